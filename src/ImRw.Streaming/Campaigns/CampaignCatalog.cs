using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Primitives;

namespace ImRw.Streaming.Campaigns;

/// <summary>The campaigns, kept in step with the configuration and the store. A configuration with any error changes nothing.</summary>
internal sealed class CampaignCatalog : IDisposable
{
    private readonly Lock _gate = new();
    private readonly IDisposable _watch;

    public CampaignCatalog(
        IConfiguration configuration,
        IOptionsFactory<TrackerOptions> options,
        Troubles troubles,
        ILogger<CampaignCatalog> log
    )
    {
        Current = new CampaignList(CampaignSettings.Of(options.Create(Options.DefaultName)), CampaignLedger.Empty);
        _watch = ChangeToken.OnChange(
            configuration.GetReloadToken,
            () =>
            {
                troubles.Forget(Trouble.Campaigns);
                try
                {
                    Change(present => new CampaignList(CampaignSettings.Of(options.Create(Options.DefaultName)), present.Ledger));
                    log.CampaignsReloaded(Current.Configured.Keys);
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

    /// <summary>Raised on the thread that made the change. Handlers must not block.</summary>
    public event Action? Changed;

    /// <summary>A new object after each change.</summary>
    public CampaignList Current
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    }

    public void Take(CampaignLedger ledger)
    {
        if (!ReferenceEquals(ledger, Current.Ledger))
        {
            Change(present => new CampaignList(present.Configured, ledger));
        }
    }

    public void Dispose() => _watch.Dispose();

    private void Change(Func<CampaignList, CampaignList> change)
    {
        lock (_gate)
        {
            Current = change(Current);
        }

        Changed?.Invoke();
    }
}
