using ImRw.Clustering;
using ImRw.Clustering.Configuration;
using ImRw.Streaming.Configuration;

namespace ImRw.EndToEnd.Tests;

/// <summary>
/// What <c>imrw run</c> with these flags would host, but in this process and with short timeouts. It starts in a fraction of the time, and
/// serves wherever a test needs no signal.
/// </summary>
internal sealed class HostedWorker : RunningProgram
{
    private static readonly Setting[] Known =
    [
        .. Settings.Model,
        .. Settings.Selection,
        .. Settings.Kafka,
        .. Settings.Worker,
        .. ClusterSettings.Flags,
    ];

    private readonly TestWorker _worker;

    public HostedWorker(TestKafka kafka, Dictionary<string, string?> settings, string[] flags)
    {
        for (int at = 0; at < flags.Length; at++)
        {
            Setting setting = Known.First(known => known.Flag == flags[at]);
            settings[setting.Key] = setting.Shape == SettingShape.Switch ? "true" : flags[++at];
        }

        _worker = Task.Run(() =>
            TestWorker.StartAsync(
                kafka,
                (services, configuration) => services.AddInfluenceTrackerCluster(configuration),
                [.. settings.Select(pair => (pair.Key, pair.Value))]
            )
        ).Result;
    }

    public override string Log => _worker.Log;

    public override Task<Uri> Url() => Task.FromResult(_worker.Http.BaseAddress!);

    public override async Task<int> Exit(TimeSpan? within = null)
    {
        await Logs("Critical: ");
        await _worker.Fails();
        await _worker.DisposeAsync();
        return _worker.Status.Failure is UsageException ? 2 : 1;
    }

    public override async Task Stop()
    {
        await _worker.DisposeAsync();
        Assert.Null(_worker.Status.Failure);
    }

    public override void Dispose() => Task.Run(() => _worker.DisposeAsync().AsTask()).Wait();
}
