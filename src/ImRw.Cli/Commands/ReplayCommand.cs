using System.Collections.Immutable;
using System.CommandLine;
using System.Globalization;
using ImRw.Cli.Display;
using ImRw.Cli.Hosting;
using ImRw.Client;
using ImRw.Core;
using ImRw.Formats;
using ImRw.Formats.Sources;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class ReplayCommand : ImrwCommand
{
    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<string> _every;
    private readonly Option<string> _until;
    private readonly Option<bool> _csv;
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
        _every = AddText(
            "--every",
            "N|DURATION",
            "Also give a seed set after every N events, or for every such span of their times, as in 7d"
        );
        _until = AddText("--until", "TIME", "Leave out the events after this time, in ISO 8601 or as a Unix time");
        _campaign = AddText(
            "--campaign",
            "NAME",
            "Select for this campaign alone, on its outcomes. The flags give its options unless --config does"
        );
        _json = AddSwitch("--json", "Print each seed set as a line of JSON");
        _csv = AddSwitch("--csv", "Print the seeds as CSV, with a row for each seed of each set");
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

        (long every, TimeSpan? period) = EveryIn(parsed.GetValue(_every));
        long? untilMs = parsed.GetValue(_until) is { } until ? TimeOf(_until.Name, until).ToUnixTimeMilliseconds() : null;
        bool csv = parsed.GetValue(_csv);
        UsageException.ThrowIfAny([
            csv && (parsed.GetValue(_json) || parsed.GetValue(_explain)) ? "--csv cannot go with --json or --explain" : null,
        ]);
        using InputFiles files = _input.Read(parsed).Open(model, Terminal.Note);
        bool forProgram = csv || parsed.GetValue(_json);
        var display = new SeedDisplay(Terminal, forProgram, live: parsed.GetValue(_every) is not null) { AsCsv = csv };
        InfluenceTracker tracker = InputFlags.NewTracker(model, Terminal);
        var memory = new MemoryGuard(tracker, needsWalks: true);
        var latest = new Dictionary<string, SeedSet>();
        var times = new TimeSpread();
        long events = 0;
        WorkTotals reported = default;

        void Publish(long? asOfMs = null)
        {
            cancellation.ThrowIfCancellationRequested();
            memory.CheckWalks();
            WorkTotals totals = tracker.Refresh(campaigns.Values);
            var round = new SelectOptions { Explain = parsed.GetValue(_explain), Work = totals.Since(reported) };
            reported = totals;
            foreach ((string name, Campaign campaign) in campaigns)
            {
                latest[name] = tracker.Select(campaign, round with { Name = name, Previous = latest.GetValueOrDefault(name) });
                latest[name].AsOf = asOfMs is { } ms ? DateTime.UnixEpoch.AddMilliseconds(ms) : null;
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
            Action<EventBatch> take = new Stretches(every, Take).Take;
            ReplayClock? clock = untilMs is null && period is null ? null : new ReplayClock(untilMs, period, take, endMs => Publish(endMs));
            display.WithProgress("Replaying", progress =>
                files.Read(clock is null ? take : clock.Take, memory.Watching(progress), cancellation)
            );
            NoteTimes(clock);
            InputFlags.NoteAdvice(tracker, Terminal);
            if (times.IsWide && ModelSettings.Timeless(model) is { } note)
            {
                Terminal.Note($"Note: {note}");
            }

            if (events == 0 || events % every != 0)
            {
                Publish(untilMs ?? clock?.LatestMs);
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

        // Beside JSON or CSV, which a program reads, a person is told too.
        foreach ((string name, SeedSet set) in forProgram ? latest : [])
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

    private static (long Events, TimeSpan? Period) EveryIn(string? text) =>
        text is null ? (long.MaxValue, null)
        : long.TryParse(text, CultureInfo.InvariantCulture, out long events) && events > 0 ? (events, null)
        : Quantities.ParseDuration(text) is { } period && Limit.TimeToLive.Allows(period.TotalMilliseconds) ? (long.MaxValue, period)
        : throw new UsageException($"--every is {SafeText.Quote(text)}, but must be a positive whole number, or a duration such as 7d.");

    private void NoteTimes(ReplayClock? clock)
    {
        if (clock is { LatestMs: null, LeftOut: 0 })
        {
            throw new UsageException(
                "--until and --every DURATION go by the events' times, and none has one. Name their column, as in --link-columns from,to,time."
            );
        }

        string?[] notes =
        [
            clock?.LeftOut > 0 ? $"Left out {clock.LeftOut:N0} events after {_until.Name}. Those without a time all count." : null,
            clock?.Late > 0
                ? $"Warning: {clock.Late:N0} events came after later ones, and are missing from the sets of their own time. Sort the input by time."
                : null,
        ];
        notes.OfType<string>().ToList().ForEach(Terminal.Note);
    }
}
