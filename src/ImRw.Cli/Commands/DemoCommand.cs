using System.CommandLine;
using System.Reactive.Linq;
using ImRw.Cli.Display;
using ImRw.Cli.Feeding;
using ImRw.Cli.Generation;
using ImRw.Cli.Hosting;
using ImRw.Client;
using ImRw.EmbeddedKafka;
using ImRw.Formats;
using ImRw.Streaming.Campaigns;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Threading;
using ImRw.Streaming.Tracking;
using ImRw.Web.Access;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace ImRw.Cli.Commands;

internal sealed class DemoCommand : ImrwCommand
{
    private const double ChangesPerSecond = 500;
    private const int ChangesBeforeExit = 2000;

    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<bool> _exitWhenDone;
    private readonly Option<bool> _simulate;
    private readonly Option<bool> _json;
    private readonly Option<double?> _rate;
    private readonly Option<int?> _port;

    public DemoCommand(Terminal terminal)
        : base(
            terminal,
            "demo",
            "Run everything in one process: a broker, a feeder, the worker with its dashboard, and a subscriber. With no input, "
                + "a generated network keeps changing."
        )
    {
        _exitWhenDone = AddSwitch("--exit-when-done", "Exit once a seed set reflects all the input");
        _simulate = AddSwitch(
            "--simulate-adopters",
            $"Run the campaign {SimulatedCampaign.Name}, in which simulated people answer your waves"
        );
        _json = AddSwitch("--json", "Print each seed set as a line of JSON");
        _rate = AddRate(
            $"Events a second; by default as fast as the worker takes files, or {ChangesPerSecond} changes to the generated network"
        );
        _port = AddPort();
        _input = new InputFlags(this, outcomes: true);
        _settings = new SettingFlags(this, [Settings.Interval, .. HttpSettings.Flags, .. Settings.Selection, .. Settings.Model]);
    }

    /// <summary>Sends the generated network at once, then changes at a pace: so many, or without end.</summary>
    public static void FeedGenerated(KafkaFeeder feeder, Action<InfluenceEvent> send, double? rate, int? changes, Action? between = null)
    {
        DemoStream.Network().ToList().ForEach(send);
        between?.Invoke();
        feeder.Pace(rate ?? ChangesPerSecond);
        foreach (InfluenceEvent change in changes is { } count ? DemoStream.Changes().Take(count) : DemoStream.Changes())
        {
            send(change);
        }
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using EmbeddedBroker broker = LocalBroker.Start(
            parsed.GetValue(_port) ?? 0,
            [TopicNames.Links, TopicNames.Ratings],
            LocalBroker.DefaultPartitions
        );
        using ConfigurationRoot given = _settings.Read(parsed, Terminal.Note);
        using ConfigurationRoot configuration = DemoSettings.Confine(given, broker.BootstrapServers);
        WorkerSettings settings = SettingsReader.Read(configuration, reader =>
            (WorkerSettings.Read(reader), HttpSettings.Read(reader)).Item1
        );
        Input input = _input.Read(parsed, required: false);
        if (input.IsEmpty && !settings.Model.IsCascade && !settings.Model.Alpha.ContainsKey(ModelOptions.DefaultKind))
        {
            throw new UsageException("The generated network has ratings, so --alpha must give kind 'rating' a share.");
        }

        if (input.IsEmpty && settings.Model.Probability == LinkProbability.Given)
        {
            throw new UsageException(
                "The generated links have no weights. Give --probability as weighted or a number, or give files of your own."
            );
        }

        using InputFiles? files = input.IsEmpty ? null : input.Open(settings.Model, Terminal.Note);
        await using WorkerHost host = await WorkerHost.StartAsync(configuration, logging =>
            logging.SetMinimumLevel(LogLevel.Warning).AddProvider(new NoteLogger(Terminal))
        );
        string addresses = $"Dashboard: {string.Join(' ', host.Urls)}   Kafka: {broker.BootstrapServers}";
        Terminal.Note($"{addresses}\nTo join in: kcat -b {broker.BootstrapServers} -C -t {TopicNames.Seeds}");

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, host.Stopping);
        var display = new SeedDisplay(Terminal, parsed.GetValue(_json));
        bool done = false;
        await display.DuringAsync(async () =>
        {
            try
            {
                await StreamAsync(new Demo(parsed, files, host, display, addresses), stop.Token);
                done = true;
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                // Stopped by the user, or by a failure that the worker has logged.
            }
        });
        return await host.StopAsync() is not 0 and int failed ? failed
            : done || !parsed.GetValue(_exitWhenDone) ? 0
            : 1;
    }

    /// <summary>Stored, so that the dashboard can change it. Whoever configures campaigns of their own gets just those.</summary>
    private static async Task StoreSecondCampaignAsync(WorkerHost host, CancellationToken stop)
    {
        if (
            host
                .Services.GetRequiredService<CampaignCatalog>()
                .Current.All.Keys.Any(name => name is not (Campaign.DefaultName or SimulatedCampaign.Name))
        )
        {
            return;
        }

        TrackerQueries queries = host.Services.GetRequiredService<TrackerQueries>();
        while (!await queries.LookUpAsync(tracker => tracker.HasSegment(DemoProfiles.Audience), stop))
        {
            await Task.Delay(50, stop);
        }

        await host
            .Services.GetRequiredService<CampaignStore>()
            .WriteAsync(
                DemoProfiles.CampaignName,
                all => new CampaignWish(all.StoredAs(DemoProfiles.CampaignName)?.Id, DemoProfiles.Campaign),
                "demo",
                stop
            );
    }

    /// <summary>It starts once the network has stopped growing quickly, so that the first wave is picked from most of it.</summary>
    private async Task SimulateAsync(WorkerHost host, CancellationToken stop)
    {
        for (long before = 0; !host.Status.IsReady || before == 0 || host.Status.Progress.Network.Users > 1.01 * before;)
        {
            before = host.Status.Progress.Network.Users;
            await Task.Delay(TimeSpan.FromSeconds(1), stop);
        }

        Terminal.Note(
            $"The answers and adoptions in campaign {SimulatedCampaign.Name} are simulated. See them under Waves in the dashboard."
        );
        await ActivatorUtilities.CreateInstance<SimulatedCampaign>(host.Services).RunAsync(stop);
    }

    private async Task StreamAsync(Demo demo, CancellationToken stop)
    {
        (ParseResult parsed, _, WorkerHost host, SeedDisplay display, string addresses) = demo;
        KafkaClients clients = host.Services.GetRequiredService<KafkaClients>();
        bool exit = parsed.GetValue(_exitWhenDone);
        var seen = new System.Collections.Concurrent.ConcurrentDictionary<string, SeedSet?>();
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        Task subscribing = new SeedSubscriber(clients.ForSubscriber(_ => { }))
            .ObserveRecords()
            .ForEachAsync(
                record =>
                {
                    display.Show(record);
                    seen[record.Campaign] = record.Set;
                },
                ending.Token
            );
        Task feeding = Task.Run(
            async () =>
            {
                IReadOnlyList<InputOffset> ends = [];
                await DedicatedThread.Run(() => ends = Feed(demo, ending.Token));
                display.Status = $"All sent. {addresses}{(exit ? "" : "   Ctrl+C stops.")}";
                bool Reflects(string campaign) =>
                    seen.GetValueOrDefault(campaign) is { } set
                    && ends.All(end =>
                        set.Offsets.Any(next => (next.Topic, next.Partition) == (end.Topic, end.Partition) && next.Offset >= end.Offset)
                    );

                await Polling.UntilAsync(
                    () => exit && (ends.Count == 0 || host.Services.GetRequiredService<CampaignCatalog>().Current.All.Keys.All(Reflects)),
                    ending.Token
                );
            },
            ending.Token
        );
        Task simulating = parsed.GetValue(_simulate) ? SimulateAsync(host, ending.Token) : Task.Delay(Timeout.Infinite, ending.Token);
        Task overBudget = Polling.UntilAsync(() => host.Status.OverBudget, ending.Token);
        Task first = await Task.WhenAny(subscribing, feeding, simulating, overBudget);
        await ending.CancelAsync();
        await Task.WhenAll(subscribing, feeding, simulating).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first;
        if (first == overBudget)
        {
            throw new TrackerException("The network does not fit in this machine's memory.");
        }
    }

    private IReadOnlyList<InputOffset> Feed(Demo demo, CancellationToken stop)
    {
        (ParseResult parsed, InputFiles? files, WorkerHost host, SeedDisplay display, string addresses) = demo;

        // The worker must know where the topics begin before the broker may drop anything.
        Polling.UntilAsync(() => host.Status.CaughtUp, stop).GetAwaiter().GetResult();
        using var feeder = new KafkaFeeder(host.Services.GetRequiredService<KafkaClients>(), stop);
        var paced = new PacedFeeder(feeder, host.Status, stop);
        if (files is null)
        {
            display.Status = $"{addresses}   Ctrl+C stops.";
            int? changes = parsed.GetValue(_exitWhenDone) ? ChangesBeforeExit : null;
            ModelOptions model = host.Services.GetRequiredService<WorkerSettings>().Model;
            void Send(InfluenceEvent e)
            {
                if (!(model.IsCascade && e.Type.IsAboutActivity))
                {
                    paced.Send(e);
                }
            }

            FeedGenerated(feeder, Send, parsed.GetValue(_rate), changes, () =>
                StoreSecondCampaignAsync(host, stop).GetAwaiter().GetResult()
            );
        }
        else
        {
            feeder.Pace(parsed.GetValue(_rate) ?? 0);
            display.WithProgress("Streaming", progress => files.ReadEach(paced.Send, progress, stop));
        }

        return feeder.Flush();
    }

    private sealed record Demo(ParseResult Parsed, InputFiles? Files, WorkerHost Host, SeedDisplay Display, string Addresses);
}
