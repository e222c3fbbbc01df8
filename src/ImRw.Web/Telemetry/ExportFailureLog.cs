using System.Diagnostics.Tracing;
using System.Globalization;
using System.Text.RegularExpressions;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ImRw.Web.Telemetry;

/// <summary>Logs why OTLP exports fail, a few times a minute. The SDK tells only its event source.</summary>
internal sealed partial class ExportFailureLog(TelemetryExport export, TimeProvider time, ILogger<ExportFailureLog> log)
    : EventListener,
        IHostedService
{
    private const string SourceName = "OpenTelemetry-Exporter-OpenTelemetryProtocol";

    private readonly LogThrottle _throttle = new(time, perMinute: 3);
    private readonly Lock _gate = new();

    public Task StartAsync(CancellationToken cancellationToken)
    {
        foreach (string variable in export.Signals.SelectMany(signal => signal.Invalid))
        {
            LogInvalid(log, variable);
        }

        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    protected override void OnEventSourceCreated(EventSource eventSource)
    {
        if (eventSource.Name == SourceName && export.Signals.Count > 0)
        {
            EnableEvents(eventSource, EventLevel.Warning);
        }
    }

    protected override void OnEventWritten(EventWrittenEventArgs eventData)
    {
        lock (_gate)
        {
            if (eventData is { EventSource.Name: SourceName, Message: { } template } && _throttle.TryPass(out long skipped))
            {
                // Exceptions come with their stack traces.
                object[] firstLines = [.. (eventData.Payload ?? []).Select(part => $"{part}".Split('\n')[0].Trim())];
                string cause = SafeText.Escape(
                    Credentials().Replace(string.Format(CultureInfo.InvariantCulture, template, firstLines), "://")
                );
                LogFailure(log, cause, skipped);
            }
        }
    }

    [GeneratedRegex(@"://[^/\s]*@")]
    private static partial Regex Credentials();

    [LoggerMessage(EventId = 60, Level = LogLevel.Warning, Message = "OTLP export: {Cause} ({NotLogged} before it were not logged.)")]
    private static partial void LogFailure(ILogger log, string cause, long notLogged);

    [LoggerMessage(EventId = 61, Level = LogLevel.Warning, Message = "{Variable} has a value that cannot be used, and is ignored.")]
    private static partial void LogInvalid(ILogger log, string variable);
}
