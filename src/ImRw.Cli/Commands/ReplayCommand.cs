using System.Collections.Immutable;
using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Cli.Files;
using ImRw.Client;
using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class ReplayCommand : ImrwCommand
{
    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<long?> _every;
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
        _input = new InputFlags(this);
        _every = AddNumber<long>(
            "--every",
            "N",
            "Also give a seed set after every N events",
            "a positive whole number",
            every => every > 0
        );
        _json = AddSwitch("--json", "Print each seed set as a line of JSON");
        _explain = AddSwitch("--explain", "Say how much of each seed's gain comes by links, by each kind, and through which items");
        _settings = new SettingFlags(this, [.. Settings.Selection, .. Settings.Model]);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        (ModelSettings model, ImmutableSortedDictionary<string, Campaign> campaigns) = SettingsReader.Read(
            configuration,
            reader => (ModelSettings.Read(reader), CampaignSettings.Read(reader))
        );
        using var files = new InputFiles(_input.Read(parsed), model.Network, Terminal.Note);
        (long every, bool explain) = (parsed.GetValue(_every) ?? long.MaxValue, parsed.GetValue(_explain));
        var display = new SeedDisplay(Terminal, parsed.GetValue(_json), live: every != long.MaxValue);
        var tracker = new Tracker(new LiveNetwork(model.Network), model.Walks, TimeProvider.System);
        tracker.KeepAudiences(campaigns.Values);
        var latest = new Dictionary<string, SeedSet>();
        (long events, long sequence, WorkTotals reported) = (0, 0, default);

        void Publish()
        {
            cancellation.ThrowIfCancellationRequested();
            WorkTotals totals = tracker.Repair();
            (WorkTotals work, reported, sequence) = (totals.Since(reported), totals, sequence + 1);
            foreach ((string name, Campaign campaign) in campaigns)
            {
                display.Show(latest[name] = tracker.Select(name, campaign, sequence, latest.GetValueOrDefault(name), work, explain));
            }
        }

        void Take(in NetworkEvent e)
        {
            tracker.Apply(e);
            if (++events % every == 0)
            {
                Publish();
            }
        }

        await display.DuringAsync(() =>
        {
            display.WithProgress("Replaying", progress => files.Read(Take, progress, cancellation));
            if (events == 0 || events % every != 0)
            {
                Publish();
            }

            return Task.CompletedTask;
        });
        foreach ((string name, Campaign campaign) in campaigns)
        {
            // Beside JSON, which a program reads, a person is told too.
            Warn(name, campaign, parsed.GetValue(_json) ? latest[name].Warnings : [], tracker.Network.Graph);
        }

        return 0;
    }

    /// <summary>On a stream it is usual to exclude users who have yet to appear, but in a whole file it is more likely a typo.</summary>
    private void Warn(string name, Campaign campaign, IEnumerable<string> warnings, Hypergraph graph)
    {
        foreach (string warning in warnings)
        {
            Terminal.Note($"Warning: campaign {name}: {warning}");
        }

        if (campaign.Exclude.Where(id => graph.Users.Find(id) == 0).ToArray() is [_, ..] unknown)
        {
            Terminal.Note($"Warning: campaign {name} excludes users who are not in the network: {SeedText.Ids(unknown)}.");
        }
    }
}
