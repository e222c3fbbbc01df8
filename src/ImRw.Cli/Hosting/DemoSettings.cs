using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Primitives;

namespace ImRw.Cli.Hosting;

/// <summary>
/// The user's settings less all that could tie the demo to a real deployment. With a production file or environment it
/// would otherwise try that cluster's credentials on the embedded broker, and write over that worker's snapshots.
/// Its own go to a temporary directory, which is deleted with the configuration.
/// </summary>
internal sealed class DemoSettings(IConfiguration given, string broker) : ConfigurationProvider, IConfigurationSource, IDisposable
{
    private static readonly string[] Withheld =
    [
        "Kafka",
        "Cluster",
        Settings.InputsSection,
        Settings.WebhooksSection,
        Settings.StateDirectory.Key,
    ];

    private readonly DirectoryInfo _state = Directory.CreateTempSubdirectory("imrw-demo-");

    public static ConfigurationRoot Confine(IConfiguration given, string broker) =>
        (ConfigurationRoot)new ConfigurationBuilder().Add(new DemoSettings(given, broker)).Build();

    public IConfigurationProvider Build(IConfigurationBuilder builder)
    {
        ChangeToken.OnChange(given.GetReloadToken, () =>
        {
            Load();
            OnReload();
        });
        return this;
    }

    public override void Load() =>
        Data = given
            .AsEnumerable()
            .Where(pair => !Withheld.Any(key => $"{pair.Key}:".StartsWith($"{key}:", StringComparison.OrdinalIgnoreCase)))
            .Append(new(Settings.BootstrapServers.Key, broker))
            .Append(new(Settings.StateDirectory.Key, _state.FullName))
            .ToDictionary(StringComparer.OrdinalIgnoreCase);

    public void Dispose() => _state.Delete(recursive: true);
}
