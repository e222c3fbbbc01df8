using CsCheck;

namespace ImRw.TestKit;

/// <summary>Every way in which links and activities can age and repeat, for streams with about an event a second.</summary>
internal static class Ageing
{
    public static IReadOnlyList<ModelOptions> All { get; } =
    [
        .. from repeats in Enum.GetValues<Repeats>()
        from undirected in new[] { false, true }
        from links in new int?[] { null, 70 }
        from activities in new int?[] { null, 100 }
        from groups in new Dictionary<string, TimeSpan?>[]
        {
            [],
            new() { ["group"] = Seconds(333) },
            new() { ["group"] = null },
        }
        select new ModelOptions
        {
            Alpha = RandomStream.TwoKinds,
            Repeats = repeats,
            Undirected = undirected,
            LinkTtl = Seconds(links),
            ActivityTtl = Seconds(activities),
            ActivityTtlByKind = groups,
        },
    ];

    public static Gen<ModelOptions> Any { get; } = Gen.Int[0, All.Count - 1].Select(index => All[index]);

    /// <summary>Checks a property on each combination, with so many seeds.</summary>
    public static void ForEach(int seeds, Action<ModelOptions, int> property)
    {
        foreach ((int index, ModelOptions model) in All.Index())
        {
            Gen.Int.ForAll(seeds, seed => property(model, seed ^ index));
        }
    }

    private static TimeSpan? Seconds(int? seconds) => seconds is null ? null : TimeSpan.FromSeconds(seconds.Value);
}
