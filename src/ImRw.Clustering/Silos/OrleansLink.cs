using System.IO.Hashing;
using System.Net.Sockets;
using System.Text;
using ImRw.Clustering.Configuration;
using ImRw.Streaming;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Sharing;
using Microsoft.Extensions.Logging;
using StackExchange.Redis;

namespace ImRw.Clustering.Silos;

/// <summary>
/// Keeps this worker in an Orleans cluster, stay after stay, and says in its health when it is not, or cannot reach Redis.
/// </summary>
internal sealed partial class OrleansLink(
    ClusterSettings settings,
    KafkaSettings kafka,
    Troubles troubles,
    Timeouts timeouts,
    TimeProvider time,
    ILoggerFactory logs
) : IClusterLink
{
    private readonly ILogger _log = logs.CreateLogger<OrleansLink>();
    private volatile Stay? _stay;
    private volatile string? _distrust;

    public string? Self => _stay?.Name;

    public IReadOnlyList<string> Members =>
        _stay is { } stay
            ?
            [
                .. stay
                    .Membership.CurrentSnapshot.Members.Values.Where(member => member.Status == SiloStatus.Active)
                    .Select(member => member.SiloAddress.ToParsableString()),
            ]
            : [];

    /// <summary>Workers that elect one publisher are one cluster, so trackers may share a Redis.</summary>
    private string ClusterId => $"imrw-{XxHash3.HashToUInt64(Encoding.UTF8.GetBytes($"{kafka.Group}\n{kafka.SeedsTopic}")):x16}";

    public async Task RunAsync(Func<string, byte[], Task<byte[]>> serve, CancellationToken cancellation)
    {
        CheckAddress();
        ConfigurationOptions options = RedisAddress.Parse(settings.Redis);
        options.AbortOnConnectFail = false;
        options.BacklogPolicy = BacklogPolicy.FailFast;
        options.ReconnectRetryPolicy = new LinearRetry((int)timeouts.Retry.TotalMilliseconds);
        await using ConnectionMultiplexer redis = await ConnectionMultiplexer.ConnectAsync(options).WaitAsync(cancellation);
        while (true)
        {
            if (await FailureOfAsync(Task.Run(() => redis.GetDatabase().PingAsync(), cancellation), cancellation) is { } failure)
            {
                troubles.Track(Trouble.Membership, $"{Unreachable(redis, failure)} This worker cannot join its cluster.");
            }
            else
            {
                await StayAsync(
                    new SiloHost(settings, timeouts, ClusterId, redis, new Serve(serve), logs, fault => _distrust = fault),
                    redis,
                    cancellation
                );
            }

            await Task.Delay(timeouts.Retry, time, cancellation);
        }
    }

    public async Task<byte[]> CallAsync(string member, byte[] request, CancellationToken cancellation)
    {
        string cause = "it or this worker has left the cluster";
        try
        {
            Stay? stay = _stay;
            Task<byte[]>? call = stay?.Client.CallAsync(stay.Name, SiloAddress.FromParsableString(member), request);
            while (call is not null && _stay == stay && Members.Contains(member))
            {
                await ((Task)call.WaitAsync(timeouts.Retry / 4, cancellation)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                cancellation.ThrowIfCancellationRequested();
                if (call.IsCompleted)
                {
                    return await call;
                }
            }
        }
        catch (Exception failure) when (!cancellation.IsCancellationRequested)
        {
            cause = failure is OrleansException or TimeoutException
                ? "it cannot be reached"
                : SafeText.Escape(failure.Message.TrimEnd('.'));
        }

        throw TrackerUnavailableException.Because($"Worker {MemberCalls.AddressOf(member)} did not answer: {cause}.");
    }

    private async Task<Exception?> FailureOfAsync(Task request, CancellationToken cancellation)
    {
        try
        {
            await request.WaitAsync(timeouts.Redis, time, cancellation);
            return null;
        }
        catch (Exception failure) when (!cancellation.IsCancellationRequested)
        {
            return failure;
        }
    }

    /// <summary>The client's own messages are long, and may quote its settings.</summary>
    private static string Unreachable(IConnectionMultiplexer redis, Exception failure) =>
        $"Redis at {string.Join(", ", redis.GetEndPoints().Select(EndPointCollection.ToString))} "
        + (
            failure.ToString().Contains("AUTH", StringComparison.OrdinalIgnoreCase) ? "refuses this worker's password."
            : failure is RedisServerException refusal ? $"refuses: {SafeText.Escape(refusal.Message.TrimEnd('.'))}."
            : "does not answer."
        );

    [LoggerMessage(60, LogLevel.Information, "Joined the cluster as {Member}.")]
    private static partial void LogJoined(ILogger log, string member);

    /// <summary>Otherwise a taken port would look like any other failure to join, and be tried for ever.</summary>
    private void CheckAddress()
    {
        try
        {
            using var probe = new TcpListener(settings.Address);
            probe.Start();
        }
        catch (SocketException taken)
        {
            throw new TrackerException(
                $"Cannot listen on {settings.Address}: {taken.Message}. Choose another {ClusterSettings.AddressSetting.Flag}."
            );
        }
    }

    private async Task StayAsync(SiloHost silo, IConnectionMultiplexer redis, CancellationToken cancellation)
    {
        string Hint() =>
            _distrust is { } fault
                ? $"A member's certificate was refused: {fault}."
                : "Check that the workers reach each other at their cluster addresses, and that all or none use TLS, from one authority.";

        try
        {
            Task joining = silo.StartAsync(cancellation);
            if (await Task.WhenAny(joining, Task.Delay(timeouts.ClusterJoin, time, cancellation)) != joining)
            {
                cancellation.ThrowIfCancellationRequested();
                troubles.Track(Trouble.Membership, $"This worker has not yet been able to join its cluster. {Hint()}");
            }

            await joining;
            _stay = new Stay(silo.Address.ToParsableString(), silo.Get<IClusterMembershipService>(), silo.Get<MemberClient>());
            LogJoined(_log, _stay.Name);
            troubles.Track(
                Trouble.Membership,
                $"This worker has lost its place in the cluster, and is joining again: {await WatchAsync(silo, redis, cancellation)}."
            );
        }
        catch (Exception failure) when (!cancellation.IsCancellationRequested)
        {
            troubles.Track(
                Trouble.Membership,
                $"This worker could not join its cluster ({failure.GetBaseException().GetType().Name}), and is trying again. {Hint()}"
            );
        }
        finally
        {
            _stay = null;
            await silo.LeaveAsync(timeouts.ClusterLeave);
        }
    }

    /// <summary>Returns why the stay is over.</summary>
    private async Task<string> WatchAsync(SiloHost silo, IConnectionMultiplexer redis, CancellationToken cancellation)
    {
        while (true)
        {
            Task<MembershipTableData> reading = silo.Get<IMembershipTable>().ReadAllAsync(cancellation);
            Exception? failure = await FailureOfAsync(reading, cancellation);

            // A table without even its version cannot be read.
            if (
                failure is null
                    ? (await reading).TryGet(silo.Address) is null
                    : redis.IsConnected && failure is not (RedisException or TimeoutException)
            )
            {
                return "Redis has forgotten it";
            }

            if (silo.Fault is not null || silo.Membership.GetSiloStatus(silo.Address) != SiloStatus.Active)
            {
                return "the others took it for dead, as after a pause";
            }

            troubles.Track(
                Trouble.Membership,
                failure is null ? null : $"{Unreachable(redis, failure)} The members go on, but none can join or be replaced."
            );
            await Task.Delay(timeouts.Retry, time, cancellation);
        }
    }

    private sealed record Stay(string Name, IClusterMembershipService Membership, MemberClient Client);
}
