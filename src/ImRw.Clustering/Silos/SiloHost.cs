using System.Net.Security;
using ImRw.Clustering.Configuration;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Connections.Security;
using StackExchange.Redis;

namespace ImRw.Clustering.Silos;

/// <summary>
/// One stay in the cluster: an Orleans silo in a host of its own. Orleans ends the process of a silo that the others have declared dead.
/// Here it ends only the stay, so that a worker that was merely paused keeps its network and joins again.
/// </summary>
internal sealed class SiloHost : IFatalErrorHandler, IHostLifetime
{
    private readonly IHost _host;

    public SiloHost(
        ClusterSettings settings,
        Timeouts timeouts,
        string clusterId,
        IConnectionMultiplexer redis,
        Serve serve,
        ILoggerFactory logs,
        Action<string> distrust
    )
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddSingleton(logs).AddSingleton(serve).AddSingleton<MemberClient>().AddSingleton<IHostLifetime>(this);
        builder.UseOrleans(silo =>
        {
            silo.Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = clusterId)
                .ConfigureEndpoints(settings.Address.Address, settings.Address.Port, gatewayPort: 0)
                .Configure<SiloMessagingOptions>(calls => calls.ResponseTimeout = calls.SystemResponseTimeout = timeouts.SyncLease)
                .Configure<ClusterMembershipOptions>(membership => Tune(membership, timeouts.Probe))
                .AddGrainService<MemberService>()
                .UseRedisClustering(table =>
                {
                    table.ConfigurationOptions = RedisAddress.Parse(settings.Redis);
                    table.CreateMultiplexer = _ => Task.FromResult((redis, IsShared: true));
                });
            if (settings.Trust is { } trust)
            {
                silo.UseTls(tls => Secure(tls, trust, distrust));
            }
        });
        builder.Services.AddSingleton<IFatalErrorHandler>(this);
        _host = builder.Build();
    }

    /// <summary>Why Orleans cannot go on, once it cannot.</summary>
    public string? Fault { get; private set; }

    public SiloAddress Address => Get<ILocalSiloDetails>().SiloAddress;

    public ClusterMembershipSnapshot Membership => Get<IClusterMembershipService>().CurrentSnapshot;

    public T Get<T>()
        where T : notnull => _host.Services.GetRequiredService<T>();

    public Task StartAsync(CancellationToken cancellation) => _host.StartAsync(cancellation);

    /// <summary>Says goodbye if there is time, and frees the port in any case.</summary>
    public async Task LeaveAsync(TimeSpan patience)
    {
        using var deadline = new CancellationTokenSource(patience);
        await _host.StopAsync(deadline.Token).WaitAsync(2 * patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Run(() => ((IAsyncDisposable)_host).DisposeAsync().AsTask())
            .WaitAsync(patience)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    bool IFatalErrorHandler.IsUnexpected(Exception exception) => exception is not OperationCanceledException;

    void IFatalErrorHandler.OnFatalException(object? sender, string? context, Exception? exception) =>
        Fault ??= context ?? exception?.Message ?? "Orleans has failed";

    // Signals are the outer host's.
    Task IHostLifetime.WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostLifetime.StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static void Tune(ClusterMembershipOptions membership, TimeSpan probeInterval)
    {
        membership.ProbeTimeout = membership.MinProbeTimeout = probeInterval;
        membership.MaxProbeTimeout = 2 * probeInterval;
        membership.NumMissedProbesLimit = 3;
        membership.TableRefreshTimeout = probeInterval;

        // After all were killed, their entries hold up a newcomer until they are stale.
        membership.IAmAliveTablePublishTimeout = 1.5 * probeInterval;
        membership.NumMissedTableIAmAliveLimit = 3;
        membership.MaxJoinAttemptTime = TimeSpan.FromSeconds(30);
        membership.DefunctSiloExpiration = TimeSpan.FromHours(1);
    }

    private static void Secure(TlsOptions tls, MemberTrust trust, Action<string> distrust)
    {
        tls.LocalCertificate = trust.Own;
        tls.ClientCertificateMode = tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.OnAuthenticateAsClient = (_, client) => client.TargetHost = "imrw";
        tls.RemoteCertificateValidation = (certificate, _, errors) =>
        {
            string? fault = trust.FaultOf(errors.HasFlag(SslPolicyErrors.RemoteCertificateNotAvailable) ? null : certificate);
            if (fault is not null)
            {
                distrust(fault);
            }

            return fault is null;
        };
    }
}
