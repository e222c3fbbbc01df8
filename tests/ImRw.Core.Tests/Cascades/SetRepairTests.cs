using ImRw.Client;
using ImRw.Core.Cascades;
using ImRw.Core.Queries;

namespace ImRw.Core.Tests.Cascades;

public sealed class SetRepairTests
{
    private static readonly Campaign[] Campaigns =
    [
        new() { K = 4 },
        new()
        {
            K = 3,
            Budget = 5,
            Audience = "young",
        },
    ];

    public static TheoryData<int, int> ModelsAndSeeds =>
        [.. Enumerable.Range(0, Cascading.All.Count).SelectMany(model => new[] { (model, 1), (model, 2) })];

    [Theory]
    [MemberData(nameof(ModelsAndSeeds))]
    public void Repaired_sets_equal_rebuilt_sets_member_for_member_and_give_the_same_seeds(int number, int seed)
    {
        ModelOptions model = Cascading.All[number] with { WalksPerUser = 12 };
        var tracker = new InfluenceTracker(model);
        var random = new Random(seed);
        long repairs = 0;
        foreach (TestEvent e in Cascading.Stream(model, users: 60, count: 1600, seed))
        {
            tracker.Apply(e.AsEvent);
            if (random.Next(12) == 0)
            {
                repairs += AssertAsRebuilt(tracker) ? 1 : 0;
            }
        }

        Assert.InRange(repairs, 25, 1000);
    }

    [Fact]
    public void The_number_of_sets_follows_their_size_whatever_it_was_before_and_stays_within_the_budget()
    {
        var model = new ModelOptions { Diffusion = Diffusion.IndependentCascade, Probability = LinkProbability.Of(1) };
        var tracker = new InfluenceTracker(model) { MemoryBudgetBytes = 12_000_000 };
        for (int user = 0; user < 300; user++)
        {
            tracker.Apply(InfluenceEvent.Link($"fan{user}", "relay"));
            tracker.Apply(InfluenceEvent.Link("hub", $"idol{user}"));
        }

        long[] counts = new long[3];
        foreach (
            (int turn, InfluenceEvent e) in new[]
            {
                InfluenceEvent.Unlink("relay", "hub"),
                InfluenceEvent.Link("relay", "hub"),
                InfluenceEvent.Unlink("relay", "hub"),
            }.Index()
        )
        {
            tracker.Apply(e);
            AssertAsRebuilt(tracker);
            counts[turn] = tracker.NetworkWalkCount;
            Assert.InRange(tracker.NetworkBytes + Sets(tracker).Bytes, 0, tracker.MemoryBudgetBytes);
        }

        Assert.Equal(counts[0], counts[2]);
        Assert.InRange(counts[1], 100, counts[0] / 10);
    }

    [Fact]
    public void A_new_link_redraws_only_about_the_sets_in_which_it_is_live()
    {
        var tracker = new InfluenceTracker(
            new ModelOptions
            {
                Diffusion = Diffusion.IndependentCascade,
                Probability = LinkProbability.Of(0.01),
                WalksPerUser = 4096,
            }
        );
        for (int other = 0; other < 30; other++)
        {
            tracker.Apply(InfluenceEvent.Link("fan", $"idol{other}"));
            tracker.Apply(InfluenceEvent.Link($"idol{other}", "star"));
        }

        WorkTotals before = tracker.Refresh();
        tracker.Apply(InfluenceEvent.Link("fan", "star"));

        Assert.InRange(tracker.Refresh().Since(before).WalksResampled, 20, 70);
    }

    private static StoredSets Sets(InfluenceTracker tracker) => ((SetSampler)tracker.SeedSetMaker.Sampler).Sets;

    /// <summary>Returns whether everyone's sets were repaired rather than drawn afresh.</summary>
    private static bool AssertAsRebuilt(InfluenceTracker tracker)
    {
        tracker.Refresh(Campaigns);
        var saved = new MemoryStream();
        tracker.Save(saved);
        saved.Position = 0;
        var rebuilt = InfluenceTracker.Load(saved, tracker.Model with { Threads = 1 });
        rebuilt.MemoryBudgetBytes = tracker.MemoryBudgetBytes;
        rebuilt.Refresh(Campaigns);
        SeedSet[] sets = [.. Campaigns.Select(campaign => tracker.Select(campaign))];
        foreach ((Campaign campaign, SeedSet set) in Campaigns.Zip(sets))
        {
            Assert.Equal(Contents(rebuilt, campaign.Audience), Contents(tracker, campaign.Audience));
            Assert.Equal(Figures(rebuilt.Select(campaign)), Figures(set));
        }

        return sets[0].Work.WalksResampled < sets[0].Work.Walks;
    }

    private static string Figures(SeedSet set) =>
        $"{string.Join(' ', set.Seeds.Select(seed => (seed.User, seed.Gain)))} {set.StandardError} {set.UpperBound}";

    /// <summary>Each set's members, and each user's sets.</summary>
    private static string[] Contents(InfluenceTracker tracker, string? audience)
    {
        SetStore store = Sets(tracker).Of(audience).Store;
        SetTable table = store.Table;
        string Members(int set) => string.Join(' ', table[set].ToArray().Select(member => member.User).Order());
        string Holding(int user) =>
            string.Join(' ', table.SetsWith(user).ToArray().Select(set => (table.NameOf(set).Root, table.NameOf(set).Index)).Order());

        return
        [
            $"{store.Sets} {table.Members} {store.FewerMembers}",
            .. Enumerable
                .Range(1, table.Limit - 1)
                .Where(set => table.NameOf(set).Root != 0)
                .Select(set => $"{table.NameOf(set)}: {Members(set)}")
                .Order(StringComparer.Ordinal),
            .. tracker.Network.Graph.UsersIn(null).Select(user => $"{user}: {store.LoneSetsOf(user)} {Holding(user)}"),
        ];
    }
}
