using System.Text.Json.Nodes;
using CsCheck;
using ImRw.Client;
using ImRw.Core.Cluster;

namespace ImRw.Core.Tests.Cluster;

public sealed class TrackerShareTests
{
    [Fact]
    public void A_fingerprint_that_has_followed_the_changes_is_that_of_the_same_network_seen_afresh() =>
        Weighing.ForEach(1, (model, seed) =>
        {
            var tracker = new InfluenceTracker(model with { WalksPerUser = 1, Threads = 1 });
            var share = new TrackerShare(tracker);
            var random = new Random(seed);
            foreach (
                TestEvent[] batch in new RandomStream(40, 10) { Timed = true, Commercial = true }
                    .Take(1200, seed)
                    .Chunk(20)
            )
            {
                Array.ForEach(batch, e => tracker.Apply(e.AsEvent));
                if (random.Next(2) == 0)
                {
                    tracker.Refresh();
                }

                var fresh = new IdHashes(tracker.Network.Graph);
                fresh.Update(events: 0);
                Assert.True(random.Next(2) == 0 || fresh.Fingerprint == share.Fingerprint());
            }
        });

    private static readonly Campaign[] Campaigns =
    [
        new() { K = 5 },
        new()
        {
            K = 4,
            Budget = 5,
            Include = ["u1"],
            Exclude = ["u2"],
        },
        new() { K = 3, Audience = "young" },
        new() { K = 3, Category = "c0" },
        new()
        {
            K = 3,
            Name = "waves",
            AdoptedItem = "i1",
        },
    ];

    [Fact]
    public void Members_that_come_and_go_give_one_tracker_s_sets_whoever_asks() =>
        Gen.Select(Gen.Int, Gen.Int[3, 70], Gen.Int[1, 7], Gen.Int[1, 12])
            .ForAll(8, scenario =>
            {
                (int seed, int users, int walkLength, int walksPerUser) = scenario;
                var stream = new RandomStream(users, 1 + (users / 3));
                var members = new Members(stream.Settings with { WalkLength = walkLength, WalksPerUser = walksPerUser });
                var random = new Random(seed);
                int[] present = [0, 1, 2];
                foreach (TestEvent[] batch in stream.Take(500, seed).Chunk(25))
                {
                    members.Apply(batch);
                    var outcome = InfluenceEvent.Outcome("waves", batch[0].User, (OutcomeStatus)random.Next(6));
                    Array.ForEach([members.Alone, .. members.Trackers], tracker => tracker.Apply(outcome));
                    present = random.Next(5) == 0 ? [.. random.GetItems([0, 1, 2, 3], 4).Distinct()] : present;
                    int asker = present[random.Next(4) == 0 ? random.Next(present.Length) : 0];
                    Assert.Equal(Figures(members.Alone), members.Ask(present, asker, Figures));
                }
            });

    [Fact]
    public void Values_fading_and_categories_give_one_tracker_s_sets_too()
    {
        var stream = new RandomStream(40, 14)
        {
            Timed = true,
            Commercial = true,
            Removals = 0.2,
        };
        var members = new Members(
            stream.Settings with
            {
                HalfLife = Weighing.HalfLife,
                ReverseWeight = 0.5,
                IgnoreSelf = true,
                WalksPerUser = 8,
                Threads = 1,
            }
        );
        foreach ((int round, TestEvent[] batch) in stream.Take(1200, 1).Chunk(100).Index())
        {
            members.Apply(batch);
            Assert.Equal(Figures(members.Alone), members.Ask([0, 1, 2], round / 6, Figures));
        }
    }

    [Theory]
    [InlineData(0, null)]
    [InlineData(2, 20)]
    [InlineData(4, 20)]
    public void Under_cascades_members_give_one_tracker_s_sets_too(int number, int? setsPerUser)
    {
        ModelOptions model = Cascading.All[number] with { WalksPerUser = setsPerUser };
        var members = new Members(model);
        foreach (
            (int round, TestEvent[] batch) in Cascading
                .Stream(model, users: 40, count: 900, seed: 2)
                .Chunk(setsPerUser is null ? 200 : 40)
                .Index()
        )
        {
            members.Apply(batch);
            Array.ForEach([members.Alone, .. members.Trackers], tracker =>
                tracker.Apply(InfluenceEvent.Outcome("waves", batch[0].User, OutcomeStatus.Adopted))
            );
            Assert.Equal(Figures(members.Alone), members.Ask(round % 5 == 4 ? [0, 1] : [0, 1, 2], round / 2 % 2, Figures));
        }
    }

    [Fact]
    public void With_values_a_member_that_once_held_more_users_follows_the_asker_s_quotas()
    {
        var members = new Members(ModelOptions.WithRatingShare(0) with { WalksPerUser = 8 });
        TestEvent[] passing = [.. Enumerable.Range(0, 500).Select(user => TestEvent.Link($"x{user}", "y"))];
        members.Apply([
            .. Enumerable.Range(0, 50).Select(fan => TestEvent.Link(fan, "star")),
            TestEvent.SetProfile(0, new Profile { Value = 9 }),
        ]);
        passing.Concat(passing.Select(e => e with { Type = EventType.Unlink })).ToList().ForEach(e => members.Trackers[1].Apply(e.AsEvent));

        Assert.Equal(Figures(members.Alone), members.Ask([0, 1], 0, Figures));
        Assert.Equal("30.000000", members.Ask([0, 1], 1, tracker => $"{tracker.Select(new Campaign { K = 1 }).Influence:F6}"));
    }

    /// <summary>
    /// Large enough for the walks to decide, with a few exact steps or none, and for changes to be a small part of the totals.
    /// </summary>
    [Fact]
    public void On_a_large_network_the_sets_are_the_same_and_a_later_round_sends_only_what_changed()
    {
        var stream = new RandomStream(60_000, 8000) { Removals = 0.02 };
        var members = new Members(stream.Settings with { WalksPerUser = 4, WalkLength = 14 }, pageBytes: 50_000);
        List<TestEvent> events = stream.Take(200_020, 1);
        members.Apply(events[..^20]);
        Assert.Equal(Figures(members.Alone), members.Ask([0, 1, 2], 1, Figures));
        long first = members.Bytes;
        members.Apply(events[^20..]);
        Assert.Equal(Figures(members.Alone), members.Ask([0, 1, 2], 1, Figures));
        Assert.InRange(members.Bytes - first, 1, first / 3);
        Assert.Equal(members.Alone.NetworkWalkCount, members.Trackers.Sum(tracker => tracker.NetworkWalkCount));
        Assert.All(members.Trackers, tracker => Assert.InRange(tracker.NetworkWalkCount, 0, 0.38 * members.Alone.NetworkWalkCount));
    }

    /// <summary>Where each user follows one other, every walk is certain, so any sample gives the same answer.</summary>
    [Fact]
    public void Members_that_number_their_users_differently_agree_while_users_leave_and_return()
    {
        var members = new Members(ModelOptions.WithRatingShare(0) with { WalksPerUser = 2 }, pageBytes: 40);
        var random = new Random(1);
        var followed = new Dictionary<int, int>();
        for (int round = 0; round < 60; round++)
        {
            TestEvent[][] moves = [.. random.GetItems([.. Enumerable.Range(0, 40)], 12).Distinct().Select(Move)];
            Array.ForEach([members.Alone, .. members.Trackers], tracker =>
                moves.OrderBy(_ => random.Next()).SelectMany(move => move).ToList().ForEach(e => tracker.Apply(e.AsEvent))
            );
            static string Best(InfluenceTracker tracker) =>
                tracker.Select(new Campaign { K = 3 }) is var set
                    ? $"{set.Influence:F9} {set.UpperBound:F9} {string.Join(' ', set.Seeds.Select(seed => seed.User))}"
                    : "";
            Assert.Equal(Best(members.Alone), members.Ask([0, 1, 2], 0, Best));
        }

        TestEvent[] Move(int user)
        {
            TestEvent[] leaving = followed.Remove(user, out int before) ? [TestEvent.Unlink(user, before)] : [];
            return random.Next(3) == 0 ? leaving : [.. leaving, TestEvent.Link(user, followed[user] = user + 1 + random.Next(9))];
        }
    }

    [Fact]
    public void A_member_gives_no_answer_from_its_share_alone_or_with_one_that_has_another_network()
    {
        var members = new Members(new ModelOptions { WalksPerUser = 4 });
        members.Apply(Enumerable.Range(0, 50).Select(fan => TestEvent.Link(fan, "star")));
        Assert.Throws<InvalidOperationException>(() =>
            members.Shares[0].Together((_, question) => question, () => Figures(members.Trackers[0]))
        );
        members.Ask([0, 1], 0, Figures);
        Assert.Throws<InvalidOperationException>(() => Figures(members.Trackers[0]));

        members.Trackers[1].Apply(InfluenceEvent.Link("1", "2"));
        members.Trackers[2].Apply(InfluenceEvent.Profile("1", segments: ["young"]));
        members.Trackers[3].Apply(InfluenceEvent.Link("1", "star", weight: 2));
        Assert.Equal(4, members.Shares.DistinctBy(share => share.Fingerprint()).Count());
        members.Trackers[1].Apply(InfluenceEvent.Link("stranger", "2"));
        Assert.Throws<TrackerException>(() =>
            members.Shares[0].Together((_, question) => members.Shares[1].Answer(question), () => Figures(members.Trackers[0]))
        );
    }

    [Fact]
    public void A_share_too_large_for_the_budget_is_refused_and_members_follow_the_asker_s_number_of_walks()
    {
        var members = new Members(new ModelOptions { WalksPerUser = 64 });
        members.Apply(
            Enumerable
                .Range(0, 1000)
                .SelectMany<int, TestEvent>(fan => [TestEvent.Link(fan, fan / 7), TestEvent.SetProfile(fan / 9, new(null, ["young"]))])
        );
        members.Trackers[1].MemoryBudgetBytes = members.Alone.MemoryBytes / 2;
        Assert.Contains("Add workers", Assert.Throws<InsufficientMemoryException>(() => members.Shares[1].Divide(["1"], "1")).Message);
        Assert.Equal(Figures(members.Alone), members.Ask([0, 1, 2], 0, Figures));
    }

    private static IEnumerable<Campaign> CampaignsOf(InfluenceTracker tracker) =>
        tracker.Model.IsCascade ? Campaigns.Select(campaign => campaign with { Category = null, AdoptedItem = null }) : Campaigns;

    private static string Figures(InfluenceTracker tracker)
    {
        IEnumerable<JsonObject> sets = tracker
            .SelectAll(CampaignsOf(tracker).Select(campaign => (campaign, new SelectOptions { Explain = true })))
            .Select(set => JsonNode.Parse(set.ToJson())!.AsObject());
        return string.Join('\n', sets.Select(set => set.Remove("work") && set.Remove("computedAt") ? set.ToJsonString() : "?"))
            + (tracker.HasUser("u3") ? tracker.Explain("u3", Campaigns[0]).Gain : 0);
    }

    private sealed class Members
    {
        private long _bytes;

        public Members(ModelOptions model, int pageBytes = 200)
        {
            Alone = new InfluenceTracker(model);
            Trackers = [.. Enumerable.Range(0, 4).Select(_ => new InfluenceTracker(model))];
            Shares = [.. Trackers.Select(tracker => new TrackerShare(tracker) { PageBytes = pageBytes })];
        }

        public InfluenceTracker Alone { get; }

        public InfluenceTracker[] Trackers { get; }

        public TrackerShare[] Shares { get; }

        public long Bytes => _bytes;

        public void Apply(IEnumerable<TestEvent> events) =>
            events.ToList().ForEach(e => Array.ForEach([Alone, .. Trackers], tracker => tracker.Apply(e.AsEvent)));

        public string Ask(int[] present, int asker, Func<InfluenceTracker, string> question)
        {
            Dictionary<string, int> places = present.ToDictionary(place => $"{place}");
            foreach ((string name, int place) in places)
            {
                Assert.Equal(Shares[asker].Fingerprint(), Shares[place].Fingerprint());
                Shares[place].Divide([.. places.Keys], name);
                Trackers[place].Refresh(CampaignsOf(Alone));
            }

            return Shares[asker]
                .Together(
                    (name, bytes) =>
                    {
                        byte[] answer = Shares[places[name]].Answer(bytes);
                        Interlocked.Add(ref _bytes, answer.Length);
                        return answer;
                    },
                    () => question(Trackers[asker])
                );
        }
    }
}
