using ImRw.Client;

namespace ImRw.Core.Tests.Network;

public sealed class EventClockTests
{
    private static readonly DateTimeOffset Start = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly ModelOptions SixHours = new() { LinkTtl = TimeSpan.FromHours(6), WalksPerUser = 4 };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void One_event_far_ahead_moves_nothing_however_often_it_is_sent_and_a_second_does(bool restarted)
    {
        InfluenceTracker tracker = WithLinks(100);
        InfluenceEvent ahead = InfluenceEvent.Link("x", "y").At(Start.AddHours(8));

        tracker.Apply(ahead);
        tracker = restarted ? Reloaded(tracker) : tracker;
        tracker.Apply(ahead);
        tracker.Apply(InfluenceEvent.Link("y", "x").At(Start.AddHours(8)));

        Assert.Equal(EventOutcome.Applied, tracker.Apply(InfluenceEvent.Link("next", "star").At(Start.AddMinutes(2))));
        Assert.Equal(103, tracker.Size.Links);
        Assert.Contains("One event is dated 2020-01-01 08:00:00Z", Assert.Single(tracker.Select(new Campaign { K = 1 }).Warnings));

        tracker.Apply(InfluenceEvent.Link("z", "y").At(Start.AddHours(20)));

        Assert.Equal(1, tracker.Size.Links);
        Assert.Empty(tracker.Select(new Campaign { K = 1 }).Warnings);
    }

    [Fact]
    public void A_waiting_time_counts_once_the_present_is_near_it()
    {
        InfluenceTracker tracker = WithLinks(100);
        tracker.Apply(InfluenceEvent.Link("x", "y").At(Start.AddHours(6.5)));

        for (int minutes = 30; minutes <= 330; minutes += 30)
        {
            tracker.Apply(InfluenceEvent.Link("a", "b").At(Start.AddMinutes(minutes)));
        }

        Assert.Equal(102, tracker.Size.Links);
        tracker.Apply(InfluenceEvent.Link("a", "b").At(Start.AddMinutes(350)));
        Assert.Equal(2, tracker.Size.Links);
    }

    [Fact]
    public void In_a_sparse_stream_every_time_counts_at_once()
    {
        InfluenceTracker tracker = WithLinks(5);

        tracker.Apply(InfluenceEvent.Link("x", "y").At(Start.AddHours(8)));

        Assert.Equal(1, tracker.Size.Links);
    }

    [Fact]
    public void An_event_may_lie_ahead_of_the_machine_by_an_eighth_of_the_time_to_live()
    {
        var tracker = new InfluenceTracker(SixHours, new Microsoft.Extensions.Time.Testing.FakeTimeProvider(Start));

        Assert.Equal(EventOutcome.Applied, tracker.Apply(InfluenceEvent.Link("a", "b").At(Start.AddMinutes(45))));
        Assert.Contains(
            "more than 45m past this machine's clock",
            Assert.Throws<UsageException>(() => tracker.Apply(InfluenceEvent.Link("a", "c").At(Start.AddMinutes(46)))).Message
        );
    }

    private static InfluenceTracker WithLinks(int count)
    {
        var tracker = new InfluenceTracker(SixHours);
        for (int fan = 0; fan < count; fan++)
        {
            tracker.Apply(InfluenceEvent.Link($"{fan}", "star").At(Start.AddSeconds(fan)));
        }

        return tracker;
    }

    private static InfluenceTracker Reloaded(InfluenceTracker tracker)
    {
        using var file = new MemoryStream();
        tracker.Save(file);
        file.Position = 0;
        return InfluenceTracker.Load(file, tracker.Model);
    }
}
