using System.Collections.Immutable;
using ImRw.Core.Selection;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Primitives;

namespace ImRw.Streaming.Tracking;

/// <summary>The campaigns, kept in step with the configuration. A change with any error changes nothing.</summary>
internal sealed class CampaignCatalog : IDisposable
{
    private readonly IDisposable _watch;

    public CampaignCatalog(IConfiguration configuration, WorkerStatus status, ILogger<CampaignCatalog> log)
    {
        Current = SettingsReader.Read(configuration, CampaignSettings.Read);
        _watch = ChangeToken.OnChange(
            configuration.GetReloadToken,
            () =>
            {
                try
                {
                    Current = SettingsReader.Read(configuration, CampaignSettings.Read);
                    status.Clear(Trouble.Campaigns);
                    log.CampaignsReloaded(Current.Keys);
                }
                catch (UsageException invalid)
                {
                    string message = $"The campaigns stay as they were. {invalid.Message.ReplaceLineEndings("")}";
                    status.Report(Trouble.Campaigns, message);
                    log.TroubleBegan(Trouble.Campaigns, message);
                }
            }
        );
    }

    /// <summary>A new object after each reload.</summary>
    public ImmutableSortedDictionary<string, Campaign> Current
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    }

    public void Dispose() => _watch.Dispose();
}
