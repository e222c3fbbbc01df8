using System.CommandLine;
using System.Reactive.Linq;
using ImRw.Cli.Display;
using ImRw.Client;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class WatchCommand : ImrwCommand
{
    private readonly SettingFlags _settings;
    private readonly Option<bool> _json;
    private readonly Option<string> _campaign;
    private readonly Option<int?> _count;

    public WatchCommand(Terminal terminal)
        : base(terminal, "watch", "Follow the seed sets, starting from each campaign's latest.")
    {
        _settings = new SettingFlags(this, [Settings.BootstrapServers, Settings.Client, Settings.SeedsTopic]);
        _json = AddSwitch("--json", "Print each seed set as a line of JSON");
        _campaign = AddText("--campaign", "NAME", "Only this campaign");
        _count = AddNumber<int>("--count", "N", "Exit after N seed sets", "a positive whole number", count => count > 0);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        KafkaClients clients = ClientsFor(SettingsReader.Read(configuration, KafkaSettings.Read));
        using (var brokers = new Brokers(clients))
        {
            await brokers.ConnectAsync(cancellation);
        }

        var display = new SeedDisplay(Terminal, parsed.GetValue(_json));
        var throttle = new LogThrottle(TimeProvider.System, perMinute: 2);
        var subscriber = new SeedSubscriber(
            clients.ForSubscriber(warning =>
            {
                if (throttle.TryPass(out _))
                {
                    Terminal.Note($"Warning: {warning}");
                }
            })
        );
        string? campaign = parsed.GetValue(_campaign);
        long left = parsed.GetValue(_count) ?? long.MaxValue;
        IObservable<SeedRecord> records = subscriber
            .ObserveRecords()
            .Where(record => campaign is null || record.Campaign == campaign)
            .TakeUntil(record => record.Set is not null && --left == 0);
        await display.DuringAsync(() => records.TakeUntil(cancellation).ForEachAsync(display.Show, CancellationToken.None));
        return 0;
    }
}
