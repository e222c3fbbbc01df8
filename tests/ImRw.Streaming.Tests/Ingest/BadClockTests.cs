using System.Text;
using Confluent.Kafka;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace ImRw.Streaming.Tests.Ingest;

public sealed class BadClockTests : IDisposable
{
    private const long Hour = 3_600_000;

    private readonly TestKafka _kafka = new();
    private readonly long _nowMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public void Dispose() => _kafka.Dispose();

    /// <summary>In the second case, the event's time has passed by the time that it is read, as in a rebuild.</summary>
    [Theory]
    [InlineData(0, "this machine's clock")]
    [InlineData(20, "its record's timestamp")]
    public async Task An_event_dated_hours_after_its_record_is_a_dead_letter_and_the_network_stays(int hoursAgo, string clock)
    {
        long sentMs = _nowMs - (hoursAgo * Hour);
        Send([Link(0, sentMs), Link(1, sentMs + (8 * Hour)), Link(2, sentMs)], sentMs);

        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Model:LinkTtl", "6h"));

        Assert.Equal(2, (await _kafka.CurrentSet(context: () => worker.Log)).Network.Links);
        await worker.Logs($"more than 45m past {clock}");
    }

    [Fact]
    public async Task Mass_expiry_and_events_that_arrive_expired_show_in_health_until_they_are_over()
    {
        Send(Enumerable.Range(0, 50).Select(fan => Link(fan, _nowMs - (9 * Hour))), _nowMs);
        await using TestWorker worker = await TestWorker.StartAsync(_kafka, ("Model:LinkTtl", "6h"));
        await _kafka.CurrentSet();
        await worker.Healthy();

        Send([Link(100, _nowMs), Link(101, _nowMs)], _nowMs);
        await worker.Reports("Most links expired at once, leaving 2 of 5[01]");
        Send(Enumerable.Range(200, 30).Select(fan => Link(fan, _nowMs - (9 * Hour))), _nowMs);
        await worker.Reports("had expired on arrival");
        Assert.Equal(HealthStatus.Degraded, worker.Status.Health);

        Send(Enumerable.Range(300, 50).Select(fan => Link(fan, _nowMs)), _nowMs);
        await worker.Healthy();
    }

    private static TestEvent Link(int fan, long timeMs) => TestEvent.Link(fan, "star") with { TimeMs = timeMs };

    private void Send(IEnumerable<TestEvent> events, long timestampMs) =>
        _kafka.SendTo(
            events.Select(e =>
                (
                    new TopicPartition(_kafka.Links, 0),
                    new Message<byte[]?, byte[]?>
                    {
                        Value = Encoding.UTF8.GetBytes(e.ToJson()),
                        Timestamp = new Timestamp(timestampMs, TimestampType.CreateTime),
                    }
                )
            )
        );
}
