using ImRw.Streaming.Ingest;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Tests.Ingest;

public sealed class ReadingPlanTests
{
    private static readonly InputPosition Read = new([new TopicPosition("t", "id", [10, 20])]);

    [Theory]
    [InlineData("id", new long[] { 10, 0 }, new long[] { 10, 99 }, new long[] { 10, 20 }, null)]
    [InlineData("id", new long[] { 0, 0, 0 }, new long[] { 50, 50, 7 }, new long[] { 10, 20, 0 }, null)]
    [InlineData("", new long[] { 0, 0 }, new long[] { 50, 50 }, new long[] { 10, 20 }, null)]
    [InlineData(
        "id",
        new long[] { 11, 0 },
        new long[] { 50, 50 },
        new long[] { 11, 20 },
        "topic t, partition 0, was read up to offset 10 but now starts at 11"
    )]
    [InlineData(
        "id",
        new long[] { 0, 0 },
        new long[] { 50, 19 },
        new long[] { 10, 0 },
        "topic t, partition 1, was read up to offset 20 but now ends at 19"
    )]
    [InlineData(
        "id",
        new long[] { 0, 0, 3 },
        new long[] { 50, 50, 7 },
        new long[] { 10, 20, 3 },
        "topic t, partition 2, was read up to offset 0 but now starts at 3"
    )]
    [InlineData(
        "other",
        new long[] { 0, 0 },
        new long[] { 50, 50 },
        new long[] { 0, 0 },
        "topic t was deleted and recreated (it was read up to offsets 10,20, and now ends at 50,50)"
    )]
    public void Reading_goes_on_where_it_was_and_every_loss_is_a_gap(string id, long[] starts, long[] ends, long[] expected, string? gap)
    {
        var plan = ReadingPlan.Make(Read, [new TopicExtent("t", id, [.. starts], [.. ends])]);
        Assert.Equal(expected, plan.Start.Of("t")!.Offsets);
        Assert.Equal(gap, plan.Gaps.SingleOrDefault());
    }

    [Fact]
    public void An_added_partition_counts_as_a_change_and_new_records_do_not()
    {
        Assert.True(ReadingPlan.HasChanged(Read.Topics[0], new TopicExtent("t", "id", [0, 0, 0], [10, 20, 0])));
        Assert.False(ReadingPlan.HasChanged(Read.Topics[0], new TopicExtent("t", "id", [0, 0], [99, 99])));
    }
}
