using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Cli.Feeding;
using ImRw.Formats;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class FeedCommand : ImrwCommand
{
    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<double?> _rate;
    private readonly Option<bool> _demo;

    public FeedCommand(Terminal terminal)
        : base(terminal, "feed", "Send files to the input topics.")
    {
        _settings = new SettingFlags(this, [Settings.BootstrapServers, Settings.Client, Settings.LinksTopic, Settings.RatingsTopic]);
        _input = new InputFlags(this, outcomes: true);
        _rate = AddRate("Send at most N events a second");
        _demo = AddSwitch("--demo", "Instead of files, send the demo's network and keep changing it until stopped");
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        KafkaClients clients = ClientsFor(SettingsReader.Read(configuration, KafkaSettings.Read));
        bool demo = parsed.GetValue(_demo);
        Input input = _input.Read(parsed, required: !demo);
        using InputFiles files =
            demo && !input.IsEmpty ? throw new UsageException("--demo takes the place of input files.") : input.Open(null, Terminal.Note);
        using (var brokers = new Brokers(clients))
        {
            await TopicSetup.EnsureAsync(
                brokers,
                clients.Settings,
                [clients.Settings.LinksTopic, clients.Settings.RatingsTopic],
                Terminal.Note,
                cancellation
            );
        }

        using var feeder = new KafkaFeeder(clients, cancellation);
        try
        {
            if (demo)
            {
                DemoCommand.FeedGenerated(feeder, feeder.Send, parsed.GetValue(_rate), changes: null);
            }

            feeder.Pace(parsed.GetValue(_rate) ?? 0);
            Terminal.WithProgress("Feeding", progress => files.ReadEach(feeder.Send, progress, cancellation));
        }
        catch (UsageException) when (feeder.Events > 0)
        {
            feeder.Flush();
            Terminal.Note($"The {feeder.Events:N0} events before the error were sent. {KafkaFeeder.OnFeedingAgain}");
            throw;
        }
        catch (OperationCanceledException) when (demo)
        {
            return 0;
        }

        feeder.Flush();
        Terminal.Note($"Sent {feeder.Events:N0} events to {clients.Settings.BootstrapServers}.");
        return 0;
    }
}
