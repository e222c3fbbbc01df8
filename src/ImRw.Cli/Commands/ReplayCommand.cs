using System.Collections.Immutable;
using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Cli.Hosting;
using ImRw.Client;
using ImRw.Core;
using ImRw.Formats;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class ReplayCommand : ImrwCommand
{
    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<long?> _every;
    private readonly Option<string> _campaign;
    private readonly Option<bool> _json;
    private readonly Option<bool> _explain;

    public ReplayCommand(Terminal terminal)
        : base(
            terminal,
            "replay",
            "Run the tracker over files, with no Kafka, and print the seeds. For example: "
                + "imrw replay --links links.csv --ratings ratings.csv -k 10"
        )
    {
        _input = new InputFlags(this, outcomes: true);
        _every = AddNumber<long>("--every", "N", "Also give a seed set after every N events", "a positive whole number", every =>
            every > 0
        );
        _campaign = AddText(
            "--campaign",
            "NAME",
            "Select for this campaign alone, on its outcomes. The flags give its options unless --config does"
        );
        _json = AddSwitch("--json", "Print each seed set as a line of JSON");
        _explain = AddSwitch("--explain", "Say how much of each seed's gain comes by links, by each kind, and through which items");
        _settings = new SettingFlags(this, [.. Settings.Selection, .. Settings.Model]);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        (ModelOptions model, ImmutableSortedDictionary<string, Campaign> campaigns) = SettingsReader.Read(configuration, reader =>
            (ModelSettings.Read(reader), CampaignSettings.Read(reader))
        );
        if (parsed.GetValue(_campaign) is { } only)
        {
            Campaign options = campaigns.GetValueOrDefault(only)
                ?? campaigns.GetValueOrDefault(Campaign.DefaultName)
                ?? throw new UsageException(
                    $"The configuration has no campaign {SafeText.Quote(only)}, but {SafeText.List([.. campaigns.Keys])}."
                );
            campaigns = campaigns.Clear().Add(only, options);
        }

        using InputFiles files = _input.Read(parsed).Open(model, Terminal.Note);
        long every = parsed.GetValue(_every) ?? long.MaxValue;
        var display = new SeedDisplay(Terminal, parsed.GetValue(_json), live: every != long.MaxValue);
        InfluenceTracker tracker = InputFlags.NewTracker(model, Terminal);
        var memory = new MemoryGuard(tracker, needsWalks: true);
        var latest = new Dictionary<string, SeedSet>();
        var times = new TimeSpread();
        long events = 0;
        WorkTotals reported = default;

        void Publish()
        {
            cancellation.ThrowIfCancellationRequested();
            memory.CheckWalks();
            WorkTotals totals = tracker.Refresh(campaigns.Values);
            var round = new SelectOptions { Explain = parsed.GetValue(_explain), Work = totals.Since(reported) };
            reported = totals;
            foreach ((string name, Campaign campaign) in campaigns)
            {
                latest[name] = tracker.Select(campaign, round with { Name = name, Previous = latest.GetValueOrDefault(name) });
                display.Show(latest[name]);
            }
        }

        void Take(EventBatch batch)
        {
            tracker.Apply(batch);
            times.Glance(batch);
            events += batch.Count;
            if (events % every == 0)
            {
                Publish();
            }
        }

        void Replay()
        {
            display.WithProgress("Replaying", progress => files.ReadInStretches(Take, every, memory.Watching(progress), cancellation));
            InputFlags.NoteAdvice(tracker, Terminal);
            if (times.IsWide && ModelSettings.Timeless(model) is { } note)
            {
                Terminal.Note($"Note: {note}");
            }

            if (events == 0 || events % every != 0)
            {
                Publish();
            }
        }

        await display.DuringAsync(() =>
        {
            memory.Run(Replay);
            return Task.CompletedTask;
        });
        if (tracker.CountOutcomes().Keys.Except(campaigns.Keys).ToArray() is [_, ..] others)
        {
            Terminal.Note(
                $"Warning: these seeds do not build on the outcomes of {SafeText.List(others)}. "
                    + $"To select for {(others.Length == 1 ? "it" : "one of those")}, add {_campaign.Name} {SafeText.Escape(others[0])}."
            );
        }

        // Beside JSON, which a program reads, a person is told too.
        foreach ((string name, SeedSet set) in parsed.GetValue(_json) ? latest : [])
        {
            set.Warnings.ToList().ForEach(warning => Terminal.Note($"Warning: campaign {name}: {warning}"));
        }

        if (
            campaigns
                .Values.SelectMany(campaign => campaign.Exclude.Concat(campaign.Include))
                .Any(id => (id.StartsWith('@') || id.Contains(',')) && !tracker.HasUser(id))
        )
        {
            Terminal.Note($"Hint: put spaces between ids, or read them with {Settings.ExcludeFile.Flag} or {Settings.IncludeFile.Flag}.");
        }

        return 0;
    }
}
