using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Primitives;

namespace ImRw.Streaming.Campaigns;

/// <summary>
/// The campaigns, kept in step with the configuration, the files of ids that it names, and the store. A configuration with any error
/// changes nothing.
/// </summary>
internal sealed class CampaignCatalog : IDisposable
{
    private static readonly TimeSpan FileInterval = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly IConfiguration _configuration;
    private readonly IOptionsFactory<TrackerOptions> _options;
    private readonly Troubles _troubles;
    private readonly ILogger _log;
    private readonly IDisposable _watch;
    private readonly ITimer _fileTimer;
    private (string Read, string Seen) _stamps;

    public CampaignCatalog(
        IConfiguration configuration,
        IOptionsFactory<TrackerOptions> options,
        Troubles troubles,
        TimeProvider time,
        ILogger<CampaignCatalog> log
    )
    {
        _configuration = configuration;
        _options = options;
        _troubles = troubles;
        _log = log;
        _stamps = (CampaignSettings.StampOfFiles(configuration), "");
        Current = new CampaignList(CampaignSettings.Of(options.Create(Options.DefaultName)), CampaignLedger.Empty);
        _watch = ChangeToken.OnChange(configuration.GetReloadToken, Reload);
        _fileTimer = time.CreateTimer(_ => LookAtFiles(), null, FileInterval, FileInterval);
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

    public void Dispose()
    {
        _watch.Dispose();
        _fileTimer.Dispose();
    }

    /// <summary>A file is read once it has stopped changing, since half a list would let the others be picked.</summary>
    private void LookAtFiles()
    {
        string stamp = CampaignSettings.StampOfFiles(_configuration);
        bool isDue = stamp == _stamps.Seen && stamp != _stamps.Read;
        _stamps = (isDue ? stamp : _stamps.Read, stamp);
        if (isDue)
        {
            Reload();
        }
    }

    private void Reload()
    {
        _troubles.Forget(Trouble.Campaigns);
        try
        {
            Change(present => new CampaignList(CampaignSettings.Of(_options.Create(Options.DefaultName)), present.Ledger));
            _log.CampaignsReloaded(Current.Configured.Keys);
        }
        catch (OptionsValidationException invalid)
        {
            _troubles.Track(Trouble.Campaigns, $"The campaigns stay as they were. Invalid settings: {string.Join(' ', invalid.Failures)}");
        }
        catch (ObjectDisposedException)
        {
            // The host is stopping.
        }
    }

    private void Change(Func<CampaignList, CampaignList> change)
    {
        lock (_gate)
        {
            Current = change(Current);
        }

        Changed?.Invoke();
    }
}
