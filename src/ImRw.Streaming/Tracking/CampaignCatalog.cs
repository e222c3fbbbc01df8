using System.Collections.Immutable;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Primitives;

namespace ImRw.Streaming.Tracking;

/// <summary>The campaigns, kept in step with the configuration. A change with any error changes nothing.</summary>
internal sealed class CampaignCatalog : IDisposable
{
    private readonly IDisposable _watch;

    public CampaignCatalog(
        IConfiguration configuration,
        IOptionsFactory<TrackerOptions> options,
        Troubles troubles,
        ILogger<CampaignCatalog> log
    )
    {
        Current = CampaignSettings.Of(options.Create(Options.DefaultName));
        _watch = ChangeToken.OnChange(
            configuration.GetReloadToken,
            () =>
            {
                troubles.Forget(Trouble.Campaigns);
                try
                {
                    Current = CampaignSettings.Of(options.Create(Options.DefaultName));
                    log.CampaignsReloaded(Current.Keys);
                }
                catch (OptionsValidationException invalid)
                {
                    troubles.Track(
                        Trouble.Campaigns,
                        $"The campaigns stay as they were. Invalid settings: {string.Join(' ', invalid.Failures)}"
                    );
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
