using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Primitives;

namespace ImRw.Cli.Hosting;

/// <summary>
/// The user's settings less all that could tie the demo to a real deployment. With a production file or environment it
/// would otherwise try that cluster's credentials on the embedded broker, and write over that worker's snapshots.
/// </summary>
internal sealed class DemoSettings(IConfiguration given, string broker) : ConfigurationProvider, IConfigurationSource
{
    private static readonly string[] Withheld = ["Kafka", Settings.InputsSection, Settings.StateDirectory.Key];

    public static ConfigurationRoot Confine(IConfiguration given, string broker) => (ConfigurationRoot)new ConfigurationBuilder().Add(new DemoSettings(given, broker)).Build();

    public IConfigurationProvider Build(IConfigurationBuilder builder)
    {
        ChangeToken.OnChange(given.GetReloadToken, () =>
        {
            Load();
            OnReload();
        });
        return this;
    }

    public override void Load() => Data = given.AsEnumerable()
        .Where(pair => !Withheld.Any(key => $"{pair.Key}:".StartsWith($"{key}:", StringComparison.OrdinalIgnoreCase)))
        .Append(new(Settings.BootstrapServers.Key, broker))
        .ToDictionary(StringComparer.OrdinalIgnoreCase);
}
