using ImRw.Core.Network;

namespace ImRw.TestKit;

/// <summary>The model in dictionaries, straight from its definition. It shares no code with the engine, which is held to it.</summary>
internal sealed class PlainModel
{
    private readonly ModelOptions _settings;
    private readonly Dictionary<(string From, string To), double> _links;
    private readonly Dictionary<(string User, string Kind, string Item), double> _activities;

    // Each pair's additions since its last removal. A link has no kind.
    private readonly Dictionary<(string User, string? Kind, string Target), List<TestEvent>> _occurrences = [];
    private readonly Dictionary<string, Profile> _profiles = [];
    private readonly long _nowMs;

    // The newest time of each pair that fades: in any category, and in the one asked for.
    private readonly Dictionary<(string User, string? Kind, string Target), long> _allTimes;
    private readonly Dictionary<(string User, string? Kind, string Target), long> _times;

    /// <summary>With <paramref name="latestWaits"/>, the latest time is one that no second event has borne out, and is not the present.</summary>
    public PlainModel(IReadOnlyList<TestEvent> events, ModelOptions settings, bool latestWaits = false, string? category = null)
    {
        _settings = settings;
        HashSet<string> erased = [.. events.Where(e => e.Type == EventType.Erase).Select(e => e.User)];
        foreach (
            TestEvent e in events.Where(e =>
                !erased.Contains(e.User) && !(e.IsAboutLink && (e.User == e.Target || erased.Contains(e.Target)))
            )
        )
        {
            Apply(e);
        }

        long nowMs = _nowMs = events.Select(e => e.TimeMs).OrderDescending().ElementAtOrDefault(latestWaits ? 1 : 0);
        var live = _occurrences
            .Select(pair => (pair.Key, Weight: WeightOf(pair.Value, pair.Key.Kind, nowMs)))
            .Where(pair => pair.Weight > 0)
            .ToList();
        _allTimes = live.Where(pair => Fades(pair.Key.Kind) && TimeOf(_occurrences[pair.Key]) is not null)
            .ToDictionary(pair => pair.Key, pair => TimeOf(_occurrences[pair.Key])!.Value);
        live.RemoveAll(pair => category is not null && pair.Key.Kind is not null && _occurrences[pair.Key][^1].Category != category);
        _times = _allTimes.IntersectBy(live.Select(pair => pair.Key), pair => pair.Key).ToDictionary();
        _links = live.Where(pair => pair.Key.Kind is null).ToDictionary(pair => (pair.Key.User, pair.Key.Target), pair => pair.Weight);
        _activities = live.Where(pair => pair.Key.Kind is not null)
            .ToDictionary(pair => (pair.Key.User, pair.Key.Kind!, pair.Key.Target), pair => pair.Weight);
        Users =
        [
            .. _links
                .Keys.SelectMany(link => new[] { link.From, link.To })
                .Concat(_activities.Keys.Select(key => key.User))
                .Distinct()
                .Order(StringComparer.Ordinal),
        ];
    }

    public IReadOnlyList<string> Users { get; }

    public NetworkCounts Counts =>
        new(Users.Count, _links.Count, _activities.Keys.DistinctBy(key => (key.Kind, key.Item)).Count(), _activities.Count);

    /// <summary>Every link and activity with its weight, sorted: equal for equal networks, whatever their numbering.</summary>
    public IEnumerable<string> Edges =>
        _links
            .Select(link => $"{link.Key.From} > {link.Key.To} {link.Value}")
            .Concat(_activities.Select(pair => $"{pair.Key.User} @ {pair.Key.Kind}/{pair.Key.Item} {pair.Value}"))
            .Order(StringComparer.Ordinal);

    /// <inheritdoc cref="Edges"/>
    public static IEnumerable<string> EdgesOf(Hypergraph graph) =>
        (
            from user in Enumerable.Range(1, graph.Users.Limit - 1)
            from channel in Enumerable.Range(0, graph.Channels)
            let list = graph.ListOf(user, channel)
            from slot in Enumerable.Range(0, graph.Choices.Count(list))
            let target = channel == 0
                ? $"> {graph.Users.NameOf(graph.Choices[list][slot])}"
                : $"@ {graph.Kinds.Names[channel - 1]}/{graph.Items.NameOf(graph.Choices[list][slot])}"
            select $"{graph.Users.NameOf(user)} {target} {graph.Choices.Weights.Get(list, slot)}"
        ).Order(StringComparer.Ordinal);

    public Profile ProfileOf(string user) => _profiles.GetValueOrDefault(user, Profile.Blank);

    /// <summary>Equation (2): where a step from the user leads.</summary>
    public Dictionary<string, double> StepFrom(string user)
    {
        IReadOnlyDictionary<string, double> alpha = ProfileOf(user).Alpha ?? _settings.Alpha;
        List<(string To, double Value)> links =
        [
            .. _links.Where(link => link.Key.From == user).Select(link => (link.Key.To, link.Value)),
            .. _links
                .Where(link => link.Key.To == user && _settings.ReverseWeight > 0)
                .Select(link => (link.Key.From, link.Value * _settings.ReverseWeight)),
        ];
        links = links.ConvertAll(link => (link.To, link.Value * LevelOf(link.To)));
        var terms = links
            .Select(link => (link.To, Share: (1 - alpha.Values.Sum()) * link.Value / links.Sum(other => other.Value)))
            .ToList();
        foreach (var kind in _activities.Where(pair => pair.Key.User == user).GroupBy(pair => pair.Key.Kind))
        {
            foreach (var own in kind)
            {
                double ofItem = alpha.GetValueOrDefault(kind.Key) * own.Value / kind.Sum(pair => pair.Value);
                var others = _activities
                    .Where(pair => pair.Key.Kind == kind.Key && pair.Key.Item == own.Key.Item && pair.Key.User != user)
                    .ToList();
                terms.AddRange(others.Select(other => (other.Key.User, ofItem * other.Value / others.Sum(pair => pair.Value))));
            }
        }

        return terms.GroupBy(term => term.To).ToDictionary(group => group.Key, group => group.Sum(term => term.Share));
    }

    public double Influence(IReadOnlyCollection<string> seeds, double decay = 0.5, int walkLength = 5, string? audience = null)
    {
        var steps = Users.ToDictionary(user => user, StepFrom);
        var hitting = Users.ToDictionary(user => user, user => seeds.Contains(user) ? 1.0 : 0);
        for (int step = 0; step < walkLength; step++)
        {
            hitting = Users.ToDictionary(
                user => user,
                user =>
                    seeds.Contains(user) && !(_settings.IgnoreSelf && step == walkLength - 1)
                        ? 1
                        : decay * steps[user].Sum(to => to.Value * hitting[to.Key])
            );
        }

        return hitting
            .Where(pair => audience is null || ProfileOf(pair.Key).Segments.Contains(audience))
            .Sum(pair => pair.Value * CountsFor(pair.Key));
    }

    private static long? TimeOf(List<TestEvent> occurrences) =>
        occurrences.Exists(e => e.TimeMs == Utf8Event.NoTime) ? null : occurrences.Max(e => e.TimeMs);

    private int Power => _settings.Repeats == Repeats.Add ? 1 : 2;

    private bool Fades(string? kind) => _settings.HalfLife is not null && !(kind is null && _settings.LastingLinks);

    /// <summary>The power of two under the user's recency in the middle of the present half-life, where links last.</summary>
    private double LevelOf(string user) =>
        Fades(null)
        || _allTimes.Where(pair => pair.Key.User == user).Sum(pair => Math.Pow(Faded(pair.Value, _nowMs), Power))
            is not (> 0 and double terms)
            ? Math.Pow(2, -12 - (12 / Power))
            : Math.Pow(2, Math.Floor(Math.Log2(terms) / Power));

    private double CountsFor(string user)
    {
        double Terms(Func<(string User, string? Kind, string Target), bool> isTheirs) =>
            _times
                .Where(pair => isTheirs(pair.Key))
                .Sum(pair => Math.Pow(2, Power * (pair.Value - _nowMs) / _settings.HalfLife!.Value.TotalMilliseconds));

        return ProfileOf(user).Value
            * (
                _allTimes.Count == 0
                    ? 1
                    : Math.Pow(
                        Terms(pair => pair.User == user)
                            + (_settings.ReverseWeight * Terms(pair => pair.Kind is null && pair.Target == user)),
                        1.0 / Power
                    )
            );
    }

    /// <summary>As of the middle of the present half-life, where one without a time has its full weight. 0 if it has been dropped.</summary>
    private double Faded(long? timeMs, long nowMs)
    {
        if (_settings.HalfLife?.TotalMilliseconds is not { } halfLifeMs || timeMs is null)
        {
            return 1;
        }

        double halfLives = (timeMs.Value / halfLifeMs) - Math.Floor(nowMs / halfLifeMs);
        return halfLives < -12 ? 0 : Math.Pow(2, halfLives - 0.5);
    }

    /// <summary>0 if the pair has expired.</summary>
    private double WeightOf(List<TestEvent> occurrences, string? kind, long nowMs)
    {
        TimeSpan? span = kind is null ? _settings.LinkTtl : _settings.ActivityTtlByKind.GetValueOrDefault(kind, _settings.ActivityTtl);
        long lifeMs = (long?)span?.TotalMilliseconds ?? 0;
        bool Counts(TestEvent e, long widthMs) =>
            span is null || e.TimeMs == Utf8Event.NoTime || Math.Floor((double)e.TimeMs / widthMs) * widthMs > nowMs - lifeMs;

        TestEvent[] byBucket = [.. occurrences.Where(e => Counts(e, (long)Math.Ceiling(lifeMs / 64.0)))];
        return !occurrences.Exists(e => Counts(e, 1)) ? 0
            : _settings.Repeats == Repeats.Replace ? occurrences[^1].Weight * Faded(Fades(kind) ? TimeOf(occurrences) : null, nowMs)
            : (byBucket.Length > 0 ? byBucket : [occurrences.MaxBy(e => (e.TimeMs, e.Weight))!]).Sum(e =>
                e.Weight * Faded(Fades(kind) ? TimeOf([e]) : null, nowMs)
            );
    }

    private void Apply(TestEvent e)
    {
        if (e.Type == EventType.Profile)
        {
            _profiles[e.User] = e.Profile!;
            return;
        }

        bool adds = e.Type is EventType.Link or EventType.Join || (e.Type == EventType.Rating && e.Rating >= _settings.MinRating);
        (string, string?, string)[] pairs = [(e.User, e.IsAboutLink ? null : e.Kind, e.Target), (e.Target, null, e.User)];
        foreach ((string, string?, string) pair in pairs.Take(e.IsAboutLink && _settings.Undirected ? 2 : 1))
        {
            _occurrences[pair] = adds ? [.. _occurrences.GetValueOrDefault(pair) ?? [], e] : [];
        }
    }
}
