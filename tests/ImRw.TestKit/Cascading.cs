namespace ImRw.TestKit;

/// <summary>The models of cascades, and streams that they accept.</summary>
internal static class Cascading
{
    public static IReadOnlyList<ModelOptions> All { get; } =
    [
        new() { Diffusion = Diffusion.IndependentCascade },
        new() { Diffusion = Diffusion.IndependentCascade, Probability = LinkProbability.Given },
        new()
        {
            Diffusion = Diffusion.IndependentCascade,
            Probability = LinkProbability.Of(0.3),
            LinkTtl = TimeSpan.FromMinutes(4),
        },
        new() { Diffusion = Diffusion.LinearThreshold, Undirected = true },
        new() { Diffusion = Diffusion.LinearThreshold, Probability = LinkProbability.Given },
        new() { Diffusion = Diffusion.LinearThreshold, Probability = LinkProbability.Of(0.008) },
    ];

    /// <summary>Links, profiles with values, and erasures, among up to 120 users.</summary>
    public static IEnumerable<TestEvent> Stream(ModelOptions model, int users, int count, int seed)
    {
        double most = model.Diffusion == Diffusion.LinearThreshold ? 1.0 / users : 1;
        return new RandomStream(users)
        {
            Timed = true,
            Commercial = seed % 2 == 0,
            Removals = 0.3,
        }
            .Take(count, seed)
            .Where(e => !e.Type.IsAboutActivity)
            .Select(e =>
                e.Profile is { } profile
                    ? e with
                    {
                        Profile = new Profile(null, profile.Segments, profile.Cost).Valued(profile.Value),
                    }
                    : e with
                    {
                        Weight = model.Probability == LinkProbability.Given ? most * Math.Min(e.Weight, 1 / e.Weight) : 1,
                    }
            );
    }
}
