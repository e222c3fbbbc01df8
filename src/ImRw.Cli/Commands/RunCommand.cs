using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Cli.Hosting;
using ImRw.Clustering.Configuration;
using ImRw.Streaming.Configuration;
using ImRw.Web.Access;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;

namespace ImRw.Cli.Commands;

internal sealed class RunCommand : ImrwCommand
{
    private readonly SettingFlags _settings;
    private readonly Option<bool> _jsonLogs;

    public RunCommand(Terminal terminal)
        : base(terminal, "run", "Run the worker: read events from Kafka, publish seed sets, and serve the API and dashboard.")
    {
        _settings = new SettingFlags(
            this,
            [
                .. Settings.Kafka,
                .. Settings.Worker,
                .. HttpSettings.Flags,
                .. ClusterSettings.Flags,
                .. Settings.Selection,
                .. Settings.Model,
            ]
        );
        _jsonLogs = AddSwitch("--json-logs", "Log one JSON object on each line");
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        await using WorkerHost host = await WorkerHost.StartAsync(
            configuration,
            logging =>
            {
                const string Timestamp = "yyyy-MM-ddTHH:mm:ss.fffZ";
                _ = parsed.GetValue(_jsonLogs)
                    ? logging.AddJsonConsole(format => (format.UseUtcTimestamp, format.TimestampFormat) = (true, Timestamp))
                    : logging.AddSimpleConsole(format =>
                        (format.SingleLine, format.UseUtcTimestamp, format.TimestampFormat) = (true, true, $"{Timestamp} ")
                    );
                logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
            }
        );
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, host.Stopping);
        await Task.Delay(Timeout.Infinite, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return await host.StopAsync();
    }
}
