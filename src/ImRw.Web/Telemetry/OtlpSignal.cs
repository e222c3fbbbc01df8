using System.Globalization;
using Microsoft.Extensions.Configuration;
using OpenTelemetry.Exporter;

namespace ImRw.Web.Telemetry;

/// <summary>
/// One signal's own <c>OTEL_EXPORTER_OTLP_…</c> variables. The SDK reads those only where it exports all three signals together.
/// </summary>
/// <param name="configuration">Has the variables.</param>
/// <param name="name">METRICS, TRACES or LOGS.</param>
internal sealed class OtlpSignal(IConfiguration configuration, string name)
{
    public string Name => name;

    public bool IsWanted =>
        configuration[$"OTEL_{name}_EXPORTER"] is { Length: > 0 } exporters
            ? exporters.Split(',', StringSplitOptions.TrimEntries).Contains("otlp", StringComparer.OrdinalIgnoreCase)
            : !string.IsNullOrEmpty(configuration["OTEL_EXPORTER_OTLP_ENDPOINT"]) || Own("ENDPOINT") is not null;

    /// <summary>The variables whose values cannot be used. The specification has them ignored, with a warning.</summary>
    public IEnumerable<string> Invalid =>
        new (string Part, object? Value)[]
        {
            ("ENDPOINT", Endpoint),
            ("PROTOCOL", Protocol),
            ("TIMEOUT", TimeoutMs),
            ("COMPRESSION", Compression),
        }
            .Where(setting => setting.Value is null && Own(setting.Part) is not null)
            .Select(setting => KeyOf(setting.Part));

    private Uri? Endpoint => Uri.TryCreate(Own("ENDPOINT"), UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https" ? url : null;

    private OtlpExportProtocol? Protocol =>
        Own("PROTOCOL")?.ToLowerInvariant() switch
        {
            "grpc" => OtlpExportProtocol.Grpc,
            "http/protobuf" => OtlpExportProtocol.HttpProtobuf,
            _ => null,
        };

    private int? TimeoutMs => int.TryParse(Own("TIMEOUT"), CultureInfo.InvariantCulture, out int ms) && ms > 0 ? ms : null;

    private OtlpExportCompression? Compression =>
        Own("COMPRESSION")?.ToLowerInvariant() switch
        {
            "gzip" => OtlpExportCompression.GZip,
            "none" => OtlpExportCompression.None,
            _ => null,
        };

    /// <summary>Overrides what the variables for all signals have set.</summary>
    public void ApplyTo(OtlpExporterOptions options)
    {
        options.Protocol = Protocol ?? options.Protocol;
        options.Headers = Own("HEADERS") ?? options.Headers;
        options.TimeoutMilliseconds = TimeoutMs ?? options.TimeoutMilliseconds;
        options.Compression = Compression ?? options.Compression;

        // Once it is set, no path is added to it, which is right for a signal's own endpoint alone.
        if (Endpoint is { } endpoint)
        {
            options.Endpoint = endpoint;
        }
    }

    private string KeyOf(string part) => $"OTEL_EXPORTER_OTLP_{name}_{part}";

    private string? Own(string part) => configuration[KeyOf(part)]?.Trim() is { Length: > 0 } text ? text : null;
}
