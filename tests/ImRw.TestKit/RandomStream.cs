namespace ImRw.TestKit;

/// <summary>Seeded streams over few ids, so that the same links and activities come and go many times.</summary>
internal sealed record RandomStream(int Users = 20, int Items = 8)
{
    private static readonly double[] Weights = [1, 1, 1, 1, 0.25, 2, 9, 1e6];

    /// <summary>Adds weights, a second kind, profiles and erasures.</summary>
    public bool WholeModel { get; init; } = true;

    public bool Erasures { get; init; } = true;

    public bool Timed { get; init; }

    /// <summary>Of timed events, the share that come minutes late. A tenth as many have no time.</summary>
    public double Late { get; init; }

    public double Removals { get; init; } = 0.4;

    /// <summary>Gives profiles values, some of them 0 and some huge, and most items one of the categories c0 and c1.</summary>
    public bool Commercial { get; init; }

    public static Dictionary<string, double> TwoKinds => new() { ["rating"] = 0.3, ["group"] = 0.2 };

    public ModelOptions Settings => WholeModel ? new() { Alpha = TwoKinds } : new();

    public List<TestEvent> Take(int count, int seed)
    {
        var random = new Random(seed);
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(index => Next(random, count) with { TimeMs = Timed ? TimeOf(index, random) : Utf8Event.NoTime })
                .Select(e => Commercial ? Commercialize(e, random) : e),
        ];
    }

    private static TestEvent Commercialize(TestEvent e, Random random) =>
        e.Profile is { } profile ? e with { Profile = profile.Valued(random.GetItems<double>([0, 0.3, 1, 1, 7, 400], 1)[0]) }
        : e.Type.IsAboutActivity && e.Target[^1] % 3 is < 2 and int category ? e with { Category = $"c{category}" }
        : e;

    private long TimeOf(int index, Random random)
    {
        long timeMs = 1_600_000_000_000 + (1000L * (index + random.Next(-40, 40)));
        return Late == 0 || random.NextDouble() >= Late ? timeMs
            : random.Next(10) == 0 ? Utf8Event.NoTime
            : timeMs - random.Next(400_000);
    }

    private TestEvent Next(Random random, int count)
    {
        string user = Skewed(random, "u", Users);
        if (WholeModel && Erasures && random.Next(count) < Users / 8)
        {
            return TestEvent.Erase($"u{random.Next(Users)}");
        }

        if (WholeModel && random.Next(25) == 0)
        {
            Dictionary<string, double>? alpha =
                random.Next(3) == 0 ? null : new() { ["rating"] = random.Next(4) * 0.2, ["group"] = random.Next(3) * 0.2 };
            return TestEvent.SetProfile(user, new Profile(alpha, random.Next(3) == 0 ? [] : ["young"], random.Next(1, 5)));
        }

        bool remove = random.NextDouble() < Removals;
        double weight = WholeModel ? Weights[random.Next(Weights.Length)] : 1;
        if (random.Next(2) == 0)
        {
            return remove ? TestEvent.Unlink(user, Skewed(random, "u", Users)) : TestEvent.Link(user, Skewed(random, "u", Users), weight);
        }

        return new TestEvent(
            random.Next(2) == 0 ? EventType.Rating
                : remove ? EventType.Leave
                : EventType.Join,
            user,
            Skewed(random, "i", Items)
        )
        {
            Kind = WholeModel && random.Next(3) == 0 ? "group" : "rating",
            Rating = remove ? 2 : 3,
            Weight = weight,
        };
    }

    private static string Skewed(Random random, string prefix, int count) => $"{prefix}{(int)(count * Math.Pow(random.NextDouble(), 2))}";
}
