using System.Text;
using Confluent.Kafka;
using ImRw.Core;
using ImRw.EmbeddedKafka;
using ImRw.Formats.Records;
using ImRw.Streaming.Health;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Kafka;
using ImRw.Streaming.Snapshots;
using ImRw.Streaming.Telemetry;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging.Abstractions;

namespace ImRw.Streaming.Tests.Ingest;

public sealed class ReadingFaultTests : IDisposable
{
    private readonly TestKafka _kafka = new(faults: true, brokers: 2);

    public void Dispose() => _kafka.Dispose();

    [Theory]
    [InlineData(ErrorCode.TopicAuthorizationFailed, "authorization failed")]
    [InlineData(ErrorCode.UnsupportedCompressionType, "compression")]
    [InlineData(ErrorCode.InvalidMsg, "Invalid message")]
    public async Task A_fetch_that_keeps_failing_shows_in_health_until_it_ends(ErrorCode error, string cause)
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        await worker.Healthy();
        _kafka.Broker.Refuse(KafkaRequest.Fetch, error);
        await worker.Reports($"Cannot read .*{cause}");
        _kafka.Send(TestEvent.Link("a", "b"));
        await worker.Until(() => worker.Status.Lag == 1, "the lag to show");
        Assert.Equal(HealthStatus.Degraded, worker.Status.Health);
        Assert.DoesNotContain("back to normal", worker.Log);

        _kafka.Broker.StopRefusing(KafkaRequest.Fetch);
        Assert.Equal(1, (await _kafka.CurrentSet(context: () => worker.Log)).Network.Links);

        // The election's consumer may have met the same error, which stays in health for a minute.
        await worker.Until(() => !worker.Status.Troubles.Has(Trouble.Reading), "reading to be mended");
    }

    [Fact]
    public async Task A_log_that_has_another_epoch_where_reading_stopped_is_a_gap()
    {
        using var state = new TempFolder();
        (string, string?) withState = ("Worker:StateDir", state.Path);
        void Send(string fan) =>
            _kafka.SendTo([(new(_kafka.Links, 0), new() { Value = Encoding.UTF8.GetBytes(TestEvent.Link(fan, "star").ToJson()) })]);

        Send("kept");
        await using (TestWorker first = await TestWorker.StartAsync(_kafka, withState))
        {
            await _kafka.CurrentSet();
        }

        _kafka.Broker.MoveLeader(_kafka.Links, 0, 1);
        _kafka.Broker.MoveLeader(_kafka.Links, 0, 2);
        Send("new");
        Send("newer");
        using (var directory = new StateDirectory(state.Path, NullLogger.Instance))
        {
            InfluenceTracker tracker = directory.Restore(new RandomStream().Settings)!;

            // The embedded broker cannot truncate. This is the state of a worker that read a second record from the old leader.
            TopicPosition links = tracker.Position.Of(_kafka.Links)!;
            Assert.True(links.LastRecordOf(0) is { IsKnown: true, Offset: 0 });
            tracker.Position = new([
                new(links.Name, links.Id, links.Offsets.SetItem(0, 2)) { LastRecords = [links.LastRecordOf(0) with { Offset = 1 }] },
            ]);
            directory.Write(tracker.Save);
        }

        await using (TestWorker refusing = await TestWorker.StartAsync(_kafka, withState))
        {
            Assert.Matches("partition 0, was read up to offset 2 but has since been truncated.*--accept-gap", await refusing.Fails());
        }

        await using TestWorker accepting = await TestWorker.StartAsync(_kafka, withState, ("Worker:AcceptGap", "true"));
        await accepting.Until(() => accepting.Status.Progress.Network.Links == 3, "the records written since");
    }

    [Fact]
    public async Task Dead_letters_that_are_refused_together_are_sent_alone_and_stay_whole()
    {
        await using TestWorker worker = await TestWorker.StartAsync(_kafka);
        using var producer = new OutputProducer(worker.Get<KafkaClients>(), new KafkaTeardown(), _kafka.DeadLetters, lingerMs: 200);
        var writer = new DeadLetterWriter(
            producer,
            new LetterScreen(new Erasures(), new PossibleIds(null), worker.Status),
            worker.Status.Troubles,
            worker.Get<TrackerMetrics>(),
            TestWorker.Quick.Retry,
            TimeProvider.System,
            NullLogger.Instance
        );
        using var stop = new CancellationTokenSource(Wait.Limit);
        for (int offset = 0; offset < 6; offset++)
        {
            writer.Send(new DeadLetter(new(_kafka.Links, 0, offset), [1], new byte[5000], [], "bad"), stop.Token);
        }

        _kafka.Broker.Refuse(KafkaRequest.Produce, ErrorCode.MsgSizeTooLarge, times: 1);
        Task writing = writer.RunAsync(stop.Token);
        await writer.FlushAsync(stop.Token);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => writing);
        Assert.Equal(Enumerable.Repeat(5000, 6), _kafka.ReadAll(_kafka.DeadLetters).Select(letter => letter.Value!.Length));
    }
}
