using CsCheck;

namespace ImRw.TestKit;

/// <summary>Every way in which fading, reverse links and the self combine with repeats, for streams with about an event a second.</summary>
internal static class Weighing
{
    public static TimeSpan HalfLife { get; } = TimeSpan.FromMinutes(1);

    public static IReadOnlyList<ModelOptions> All { get; } =
    [
        .. from fading in new (TimeSpan? HalfLife, bool LinksLast)[] { (null, false), (HalfLife, false), (HalfLife, true) }
        from repeats in Enum.GetValues<Repeats>()
        from direction in new (bool Undirected, double Reverse)[] { (false, 0), (false, 0.5), (true, 0) }
        from ttl in new TimeSpan?[] { null, TimeSpan.FromSeconds(700) }
        select new ModelOptions
        {
            Alpha = RandomStream.TwoKinds,
            HalfLife = fading.HalfLife,
            LastingLinks = fading.LinksLast,
            Repeats = repeats,
            Undirected = direction.Undirected,
            ReverseWeight = direction.Reverse,
            LinkTtl = ttl,
            IgnoreSelf = (ttl is null) == (repeats == Repeats.Add),
        },
    ];

    /// <summary>Checks a property on each combination, with so many seeds.</summary>
    public static void ForEach(int seeds, Action<ModelOptions, int> property)
    {
        foreach ((int index, ModelOptions model) in All.Index())
        {
            Gen.Int.ForAll(seeds, seed => property(model, seed ^ index));
        }
    }
}
