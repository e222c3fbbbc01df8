using CsCheck;
using ImRw.Core.Storage;

namespace ImRw.Core.Tests.Storage;

public sealed class DueQueueTests
{
    [Fact]
    public void Entries_come_once_each_in_order_and_as_soon_as_they_are_due() =>
        Gen.Select(Gen.Int, Gen.Int[0, 3].Select(index => new[] { 1, 700, 100_000, 3_000_000_000_000 }[index]))
            .ForAll(
                40,
                scenario =>
                {
                    (int seed, long spanMs) = scenario;
                    var random = new Random(seed);
                    var queue = new DueQueue(spanMs);
                    var waiting = new SortedSet<(long TimeMs, int, int)>();
                    long nowMs = -2 * spanMs;
                    for (int round = 0; round < 300; round++)
                    {
                        long burstMs = nowMs + random.NextInt64(spanMs);
                        for (int left = random.Next(200); left > 0; left--)
                        {
                            long timeMs = round % 7 == 0 ? burstMs : nowMs + random.NextInt64(-spanMs / 8, spanMs + 1);
                            var due = new Due(timeMs, random.Next(1, 9), int.MaxValue - random.Next(9));
                            queue.Add(due);
                            waiting.Add((due.TimeMs, due.First, due.Second));
                        }

                        nowMs += round == 299 ? 2 * spanMs : random.NextInt64(2 + (spanMs >> random.Next(1, 14)));
                        while (queue.TryTake(nowMs, out Due due))
                        {
                            Assert.Equal(waiting.Min, (Math.Min(due.TimeMs, nowMs), due.First, due.Second));
                            waiting.Remove(waiting.Min);
                        }

                        Assert.True(waiting.Count == 0 || waiting.Min.TimeMs > nowMs);
                    }

                    Assert.Equal(0, queue.Count);
                }
            );
}
