using System.Text;
using System.Text.Json;
using ImRw.Formats.Text;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Hosting;

/// <summary>
/// The <c>--config</c> file, read again each second. The standard provider empties the configuration when a file is
/// malformed or caught half written, which would remove every campaign; this one keeps what it had. Polling also follows
/// the swapped links by which Kubernetes updates a file.
/// </summary>
internal sealed class SettingsFile(string path, Action<string> note) : ConfigurationProvider, IConfigurationSource, IDisposable
{
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private Timer? _timer;
    private string? _text;
    private string? _complaint;

    public IConfigurationProvider Build(IConfigurationBuilder builder) => this;

    public override void Load()
    {
        if (_text is null)
        {
            ReadIfChanged();
            _timer = OpenedFile.SizeOf(path) == 0 ? null : new Timer(_ => Check(), null, CheckInterval, CheckInterval);
        }
    }

    public void Dispose() => _timer?.Dispose();

    private void Check()
    {
        lock (_gate)
        {
            try
            {
                if (ReadIfChanged())
                {
                    OnReload();
                }

                _complaint = null;
            }
            catch (UsageException unreadable)
            {
                if (_complaint != unreadable.Message)
                {
                    note($"Warning: the settings stay as they were. {_complaint = unreadable.Message}");
                }
            }
        }
    }

    private bool ReadIfChanged()
    {
        using var reader = new LineReader(path, null, _ => { });
        var lines = new StringBuilder();
        while (reader.TryRead(out ReadOnlySpan<byte> line))
        {
            lines.AppendLine(Encoding.UTF8.GetString(line));
        }

        string text = lines.ToString();
        if (text == _text)
        {
            return false;
        }

        try
        {
            IConfiguration parsed = new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(text))).Build();
            string[] sections =
            [
                "Model",
                "Selection",
                "Campaigns",
                "Kafka",
                "Inputs",
                "Worker",
                "Webhooks",
                "Cluster",
                "Http",
                "Logging",
                "Kestrel",
                "$schema",
            ];
            if (
                parsed
                    .GetChildren()
                    .FirstOrDefault(section =>
                        !sections.Contains(section.Key, StringComparer.OrdinalIgnoreCase)
                        && !section.Key.StartsWith("OTEL_", StringComparison.Ordinal)
                    ) is
                { } unknown
            )
            {
                throw new UsageException(
                    $"{reader.Name}: {SafeText.Quote(unknown.Key)} is not a section. " + $"There are {string.Join(", ", sections[..^1])}."
                );
            }

            Data = parsed.AsEnumerable().ToDictionary(StringComparer.OrdinalIgnoreCase);
            _text = text;
            return true;
        }
        catch (Exception malformed) when (malformed is JsonException or FormatException)
        {
            // The parser's own message quotes the text, which may be a secret.
            throw new UsageException(
                malformed is JsonException json
                    ? $"{reader.Name}, line {json.LineNumber + 1}, column {json.BytePositionInLine + 1}: this is not valid JSON."
                    : $"{reader.Name}: {malformed.Message}"
            );
        }
    }
}
