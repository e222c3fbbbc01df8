using ImRw.Client;

namespace ImRw.Core.Tests.Walks;

/// <summary>It weighs the heap, so no other test may run meanwhile.</summary>
[CollectionDefinition(nameof(AudienceMemoryTests), DisableParallelization = true)]
[Collection(nameof(AudienceMemoryTests))]
public sealed class AudienceMemoryTests
{
    private const int Users = 6000;
    private const int Segments = 100;

    [Theory]
    [InlineData(400)]
    [InlineData(150)]
    [InlineData(70)]
    public void Many_audiences_are_all_served_within_the_budget_and_the_reported_memory_is_the_real_one(int budgetMiB)
    {
        var random = new Random(1);
        long before = GC.GetTotalMemory(forceFullCollection: true);
        var tracker = new InfluenceTracker(new ModelOptions { WalksPerUser = 64, Threads = 2 })
        {
            MemoryBudgetBytes = (long)budgetMiB << 20,
        };
        for (int user = 0; user < Users; user++)
        {
            tracker.Apply(InfluenceEvent.Profile($"{user}", segments: [$"s{user % Segments}"]));
        }

        Campaign[] campaigns = [.. Enumerable.Range(0, Segments).Select(segment => new Campaign { K = 3, Audience = $"s{segment}" })];
        foreach (int links in new[] { 5 * Users, 300, 300 })
        {
            for (int link = 0; link < links; link++)
            {
                tracker.Apply(InfluenceEvent.Link($"{random.Next(Users)}", $"{random.Next(Users)}"));
                tracker.Apply(InfluenceEvent.Join($"{random.Next(Users)}", $"{random.Next(1000)}"));
            }

            tracker.Refresh(campaigns);
            IReadOnlyList<SeedSet> sets = tracker.SelectAll(campaigns.Select(campaign => (campaign, new SelectOptions())));

            long held = GC.GetTotalMemory(forceFullCollection: true) - before;
            Assert.All(sets, set => Assert.Equal(3, set.Seeds.Count));
            Assert.InRange(tracker.MemoryBytes, 0, tracker.MemoryBudgetBytes);
            Assert.InRange((double)tracker.MemoryBytes / held, 0.85, 1.15);
            double exact = tracker
                .Evaluate(
                    sets[^1].Seeds.Select(seed => seed.User),
                    new() { Audience = campaigns[^1].Audience },
                    TestContext.Current.CancellationToken
                )
                .Influence;
            Assert.InRange(sets[^1].Influence / exact, 0.97, 1.03);
        }
    }
}
