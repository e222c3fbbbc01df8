using ImRw.Streaming;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace ImRw.Web;

/// <summary>
/// Prometheus always; OTLP for each signal that the standard <c>OTEL_*</c> variables ask for, and otherwise no connection at all.
/// </summary>
internal static class TelemetryExport
{
    public static void Add(IServiceCollection services, IConfiguration configuration)
    {
        OpenTelemetryBuilder telemetry = services
            .AddOpenTelemetry()
            .ConfigureResource(resource =>
                resource
                    .AddService("imrw", serviceVersion: typeof(TelemetryExport).Assembly.GetName().Version?.ToString(3))
                    .AddEnvironmentVariableDetector()
            )
            .WithMetrics(metrics =>
            {
                metrics.AddMeter(InfluenceTrackerServices.TelemetryName).AddRuntimeInstrumentation().AddPrometheusExporter();
                if (WantsOtlp(configuration, "METRICS"))
                {
                    metrics.AddOtlpExporter();
                }
            });
        if (WantsOtlp(configuration, "TRACES"))
        {
            telemetry.WithTracing(tracing => tracing.AddSource(InfluenceTrackerServices.TelemetryName).AddOtlpExporter());
        }

        if (WantsOtlp(configuration, "LOGS"))
        {
            telemetry.WithLogging(logging => logging.AddOtlpExporter());
        }
    }

    public static bool WantsOtlp(IConfiguration configuration, string signal) =>
        configuration[$"OTEL_{signal}_EXPORTER"] is { Length: > 0 } exporters
            ? exporters.Split(',', StringSplitOptions.TrimEntries).Contains("otlp", StringComparer.OrdinalIgnoreCase)
            : !string.IsNullOrEmpty(configuration["OTEL_EXPORTER_OTLP_ENDPOINT"])
                || !string.IsNullOrEmpty(configuration[$"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT"]);
}
