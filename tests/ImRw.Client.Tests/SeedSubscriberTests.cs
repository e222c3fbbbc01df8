using System.Collections.Concurrent;

namespace ImRw.Client.Tests;

public sealed class SeedSubscriberTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task It_starts_from_each_campaigns_latest_and_drops_what_is_stale_repeated_or_unreadable()
    {
        Publish(("a", 1), ("b", 1), ("a", 3), ("a", 2), ("ended", 9), ("ended", null));
        (var seen, var warnings) = (new ConcurrentQueue<string>(), new ConcurrentQueue<string>());
        ImRwClientOptions options = _kafka.ClientOptions;
        options.OnWarning = warnings.Enqueue;
        using IDisposable subscription = new SeedSubscriber(options)
            .Observe()
            .Subscribe(set => seen.Enqueue($"{set.Campaign}{set.Sequence}"));
        await Wait.Until(() => seen.Count == 2, () => "the latest sets");

        _kafka.SendText(_kafka.Seeds, "a", """{"campaign":"a","sequence":99,"seeds":null}""");
        Publish(("a", 3), ("a", 5), ("a", 4), ("ended", 1), ("b", 2));
        await Wait.Until(() => seen.Contains("b2"), () => "the last set");
        Assert.Equal(["a3", "b1", "a5", "ended1", "b2"], seen);
        Assert.Contains(warnings, warning => warning.Contains("not a seed set"));
    }

    [Fact]
    public async Task Removals_are_those_after_subscribing_and_no_sets()
    {
        Publish(("before", 1), ("before", null), ("a", 1), ("b", 1));
        var removed = new ConcurrentQueue<string>();
        using IDisposable subscription = new SeedSubscriber(_kafka.ClientOptions).ObserveRemovals().Subscribe(removed.Enqueue);

        // Nothing tells when the subscription has reached the end of the topic, so a probe is removed until it has.
        await Wait.Until(
            () =>
            {
                Publish(("probe", 1), ("probe", null));
                return !removed.IsEmpty;
            },
            () => "a removal"
        );
        Publish(("a", 2), ("b", null));
        await Wait.Until(() => removed.Contains("b"), () => "the removal of b");
        Assert.Equal(["probe", "b"], removed.Distinct());
    }

    [Fact]
    public async Task A_slow_reader_of_one_campaign_misses_nothing()
    {
        Publish(("a", 1));
        var seen = new List<long>();
        await foreach (
            SeedSet set in new SeedSubscriber(_kafka.ClientOptions).ReadAllAsync("a", TestContext.Current.CancellationToken).Take(40)
        )
        {
            seen.Add(set.Sequence);
            Publish(
                set.Sequence == 1
                    ? [.. Enumerable.Range(2, 39).SelectMany(sequence => new (string, int?)[] { ("a", sequence), ("b", sequence) })]
                    : []
            );
        }

        Assert.Equal(Enumerable.Range(1, 40).Select(sequence => (long)sequence), seen);
    }

    private void Publish(params (string Campaign, int? Sequence)[] records)
    {
        foreach ((string campaign, int? sequence) in records)
        {
            _kafka.SendText(
                _kafka.Seeds,
                campaign,
                sequence is null
                    ? null
                    : new SeedSet
                    {
                        Campaign = campaign,
                        Sequence = sequence.Value,
                        Seeds = [],
                    }.ToJson()
            );
        }
    }
}
