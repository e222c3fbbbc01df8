using System.Collections.ObjectModel;

namespace ImRw;

/// <summary>What events mean, how influence spreads, and how it is sampled. These are the settings of the <c>Model</c> section.</summary>
public sealed record ModelOptions
{
    /// <summary>The kind of an activity that names none.</summary>
    public const string DefaultKind = "rating";

    /// <summary>
    /// The walk by default. The other two take links alone, and refuse the options that are about activities, walks, repeats or fading.
    /// </summary>
    public Diffusion Diffusion { get; init; }

    /// <summary>Under the independent cascade and the linear threshold; <see cref="LinkProbability.Weighted"/> by default.</summary>
    public LinkProbability? Probability { get; init; }

    /// <summary>
    /// The kinds of activity, each with its share of a user's influence. Links take the rest. By default, ratings have half.
    /// </summary>
    public IReadOnlyDictionary<string, double> Alpha
    {
        get;
        init => field = new Dictionary<string, double>(value).AsReadOnly();
    } = new Dictionary<string, double> { [DefaultKind] = 0.5 }.AsReadOnly();

    /// <summary>The share of influence that survives each step: above 0, and at most 1.</summary>
    public double Decay { get; init; } = 0.5;

    /// <summary>The lowest rating that counts as an activity.</summary>
    public double MinRating { get; init; } = 3;

    /// <summary>Whether links go both ways.</summary>
    public bool Undirected { get; init; }

    /// <summary>Links expire this long before the newest event time seen. By default they never do.</summary>
    public TimeSpan? LinkTtl { get; init; }

    /// <summary>Activities expire this long before the newest event time seen. By default they never do.</summary>
    public TimeSpan? ActivityTtl { get; init; }

    /// <summary>The kinds that have a time to live of their own, in place of <see cref="ActivityTtl"/>. Null is for ever.</summary>
    public IReadOnlyDictionary<string, TimeSpan?> ActivityTtlByKind
    {
        get;
        init => field = new Dictionary<string, TimeSpan?>(value).AsReadOnly();
    } = ReadOnlyDictionary<string, TimeSpan?>.Empty;

    /// <summary>Whether a repeated link or activity replaces its weight, as by default, or adds to it.</summary>
    public Repeats Repeats { get; init; }

    /// <summary>
    /// Links and activities lose half their weight in this time, and users count by how lately they were active. By default nothing fades.
    /// </summary>
    public TimeSpan? HalfLife { get; init; }

    /// <summary>
    /// Whether links are standing ties, such as follows. Under a half-life they then neither fade nor make anyone recent, and each weighs by
    /// how lately the user whom it leads to had activities.
    /// </summary>
    public bool LastingLinks { get; init; }

    /// <summary>A link also counts the other way, at this fraction of its weight: 0, or from 0.001 to 1.</summary>
    public double ReverseWeight { get; init; }

    /// <summary>Whether a user counts only when a walk of theirs steps onto a seed, and not for being one.</summary>
    public bool IgnoreSelf { get; init; }

    /// <summary>Steps in a walk, from 1 to 63.</summary>
    public int WalkLength { get; init; } = 5;

    /// <summary>
    /// Walks stored for each user. By default there are 4 to 1,024, for about a million in all. Under the other models it is about how many
    /// reverse-reachable sets each user has, which by default follows from their size.
    /// </summary>
    public int? WalksPerUser { get; init; }

    /// <summary>Picks the sample of walks.</summary>
    public long RandomSeed { get; init; }

    /// <summary>Threads that build walks; by default one for each core. Results do not depend on it.</summary>
    public int? Threads { get; init; }

    internal static ModelOptions Default { get; } = new();

    /// <summary>Whether the model is one of cascades along links that have probabilities.</summary>
    internal bool IsCascade => Diffusion != Diffusion.Walk;

    /// <summary>For errors.</summary>
    internal string NameOfDiffusion => $"model '{DiffusionNames.Of(Diffusion)}'";

    /// <summary>Null where users have scores.</summary>
    internal string? FaultOfScores => IsCascade ? $"Users have scores only under model 'walk', and not under {NameOfDiffusion}" : null;

    /// <summary>Whether anything has a time to live, or fades.</summary>
    internal bool Expires => (LinkTtl ?? ActivityTtl ?? HalfLife) is not null || ActivityTtlByKind.Values.Any(span => span is not null);

    /// <summary>Null if nothing expires.</summary>
    internal TimeSpan? ShortestLife =>
        ActivityTtlByKind.Keys.Select(LifeOf).Append(LifeOf(null)).Append(ActivityTtl).Append(HalfLife * Limit.HalfLivesKept).Min();

    /// <summary>How long a kind of activity lasts, or with null links, by their time to live or by fading.</summary>
    internal TimeSpan? LifeOf(string? kind) =>
        new[] { TtlOf(kind), kind is null && LastingLinks ? null : HalfLife * Limit.HalfLivesKept }.Min();

    /// <summary>Whether links last while activities fade.</summary>
    internal bool LinksOutlast => LastingLinks && HalfLife is not null;

    /// <summary>The time to live of a kind of activity, or with null of links.</summary>
    internal TimeSpan? TtlOf(string? kind) => kind is null ? LinkTtl : ActivityTtlByKind.GetValueOrDefault(kind, ActivityTtl);

    internal static ModelOptions WithRatingShare(double share) =>
        new() { Alpha = new Dictionary<string, double> { [DefaultKind] = share } };

    /// <summary>All that is wrong.</summary>
    /// <param name="nameOf">Gives what the user calls each property.</param>
    /// <param name="isGiven">Tells the properties that were set, though perhaps to their defaults.</param>
    internal IEnumerable<string> Faults(Func<string, string> nameOf, Func<string, bool>? isGiven = null)
    {
        string?[] faults =
        [
            Enum.IsDefined(Diffusion) ? null : $"{nameOf(nameof(Diffusion))} is {Diffusion}, but must be {DiffusionNames.Choices}",
            Limit.Probability.Check(nameOf(nameof(Probability)), Probability?.Fixed),
            Probability is not null && !IsCascade
                ? $"{nameOf(nameof(Probability))} has no meaning under {NameOfDiffusion}. Set {nameOf(nameof(Diffusion))} to ic or lt"
                : null,
            .. OptionsOfWalks()
                .Where(option =>
                    IsCascade && Enum.IsDefined(Diffusion) && (option.Differs || (option.IsUsed && isGiven?.Invoke(option.Name) == true))
                )
                .Select(option => $"{nameOf(option.Name)} has no meaning under {NameOfDiffusion}"),
            .. Alpha
                .Keys.Where(kind => kind.Length is 0 or > Limit.MaxKindChars)
                .Select(kind => $"{nameOf(nameof(Alpha))}: kind {SafeText.Quote(kind)} must have 1 to {Limit.MaxKindChars} characters"),
            Limit.CheckShares(Alpha) is { } problem ? $"{nameOf(nameof(Alpha))}: {problem}" : null,
            Limit.Decay.Check(nameOf(nameof(Decay)), Decay),
            Limit.Finite.Check(nameOf(nameof(MinRating)), MinRating),
            Limit.TimeToLive.Check(nameOf(nameof(ActivityTtl)), ActivityTtl),
            .. ActivityTtlByKind.Select(pair =>
                Alpha.ContainsKey(pair.Key)
                    ? Limit.TimeToLive.Check($"{nameOf(nameof(ActivityTtlByKind))} of kind {SafeText.Quote(pair.Key)}", pair.Value)
                    : $"{nameOf(nameof(ActivityTtlByKind))} names kind {SafeText.Quote(pair.Key)}, "
                        + $"which has no share in {nameOf(nameof(Alpha))}"
            ),
            Limit.TimeToLive.Check(nameOf(nameof(LinkTtl)), LinkTtl),
            Enum.IsDefined(Repeats) ? null : $"{nameOf(nameof(Repeats))} is {Repeats}, but must be replace or add",
            Limit.TimeToLive.Check(nameOf(nameof(HalfLife)), HalfLife),
            Limit.ReverseWeight.Check(nameOf(nameof(ReverseWeight)), ReverseWeight),
            Undirected && ReverseWeight > 0
                ? $"{nameOf(nameof(ReverseWeight))} has no meaning with {nameOf(nameof(Undirected))}, under which a link counts fully both ways"
                : null,
            Limit.WalkLength.Check(nameOf(nameof(WalkLength)), WalkLength),
            Limit.WalksPerUser.Check(nameOf(nameof(WalksPerUser)), WalksPerUser),
            Limit.Threads.Check(nameOf(nameof(Threads)), Threads),
        ];
        return faults.OfType<string>();
    }

    /// <exception cref="UsageException">An option is out of range.</exception>
    internal void Check() => UsageException.ThrowIfAny(Faults(name => $"{nameof(ModelOptions)}.{name}"));

    /// <summary>
    /// Each with whether it differs from its default, and whether even that would do something. An α of 0 is true of a cascade.
    /// </summary>
    private (string Name, bool Differs, bool IsUsed)[] OptionsOfWalks() =>
        [
            (nameof(Alpha), Alpha.Values.Sum() > 0 && !Alpha.SequenceEqual(Default.Alpha), Alpha.Values.Sum() > 0),
            (nameof(Decay), Decay != Default.Decay, true),
            (nameof(WalkLength), WalkLength != Default.WalkLength, true),
            (nameof(MinRating), MinRating != Default.MinRating, true),
            (nameof(ActivityTtl), ActivityTtl is not null || ActivityTtlByKind.Values.Any(span => span is not null), false),
            (nameof(Repeats), Repeats != Repeats.Replace, false),
            (nameof(HalfLife), HalfLife is not null, false),
            (nameof(LastingLinks), LastingLinks, false),
            (nameof(ReverseWeight), ReverseWeight > 0, false),
            (nameof(IgnoreSelf), IgnoreSelf, false),
        ];
}
