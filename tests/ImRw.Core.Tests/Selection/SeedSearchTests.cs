using CsCheck;
using ImRw.Core.Selection;
using ImRw.Core.Storage;

namespace ImRw.Core.Tests.Selection;

public sealed class SeedSearchTests
{
    [Fact]
    public void The_search_solves_a_sample_that_is_no_walks_and_its_bound_holds() => Gen.Int.ForAll(60, seed =>
        {
            var random = new Random(seed);
            var sets = new PlainSets([
                .. Enumerable.Range(0, 60).Select(_ => Enumerable.Range(1, 9).Where(_ => random.Next(5) == 0).ToArray()),
            ]);
            long best = Enumerable.Range(0, 1000).Max(digits => sets.TotalOf([digits / 100, digits / 10 % 10, digits % 10]));

            var search = new SeedSearch(new SearchSpace(), sets, new Constraints([], [], Places: 3, double.PositiveInfinity));
            search.Finish();

            Assert.Equal(sets.TotalOf(search.Seeds), search.Total);
            Assert.InRange(search.Total, 0.95 * best, best);
            Assert.InRange(search.Bound(closeEnough: 0), best - 1e-3, double.MaxValue);
        });

    /// <summary>Each client is a set of facilities, and counts in full once any of them is picked.</summary>
    private sealed class PlainSets(int[][] clients) : IFacilities
    {
        private const long One = 1 << 20;

        public int Limit => 10;

        public long MostTotal => clients.Length * One;

        public ReadOnlySpan<double> Prices => [];

        public BonusKind Bonuses => BonusKind.None;

        public long TotalOf(int[] picked) => clients.Count(client => client.Intersect(picked).Any()) * One;

        public int Compare(int one, int other) => one - other;

        public long[] GainsAlone(int[] facilities) => [.. facilities.Select(facility => TotalOf([facility]))];

        public Leaders Leaders(int count) => new([.. Enumerable.Range(0, Limit)], Rest: 0);

        public long BonusOf(int facility) => 0;

        public void WriteCaps(Span<double> caps) =>
            Enumerable.Range(0, Limit).Select(facility => (double)TotalOf([facility])).ToArray().CopyTo(caps);

        public void Split(int[] facilities, ClientRows into)
        {
            into.Reset(facilities.Length, clients.Length, clients.Sum(client => client.Length));
            Array.Fill(into.Worths, One);
            into.Rows = clients.Length;
            for (int index = 0, end = 0; index < facilities.Length; into.Starts[++index] = end)
            {
                foreach ((int row, _) in clients.Index().Where(client => client.Item.Contains(facilities[index])))
                {
                    into.Entries[end++] = row;
                }
            }
        }
    }
}
