using System.Globalization;

namespace ImRw;

/// <summary>
/// The values that a number may take, and the words for them. Each limit stands here once, for events, options, settings and requests.
/// </summary>
internal sealed record Limit(string Expected, Func<double, bool> Test)
{
    public const int MaxIdBytes = 512;
    public const int MaxKindChars = 128;
    public const int MaxSegments = 256;

    /// <summary>Of nesting in a record, whatever its format.</summary>
    public const int MaxDepth = 32;
    public const int MaxK = 10_000;
    public const int MaxWalkLength = 63;

    /// <summary>The Unix milliseconds of the years 1 to 9999.</summary>
    public const long MinTimeMs = -62_135_596_800_000;

    /// <inheritdoc cref="MinTimeMs"/>
    public const long MaxTimeMs = 253_402_300_799_999;

    /// <summary>One event may move the clock by a time to live divided by this.</summary>
    public const int ClockStepsPerTtl = 8;

    /// <summary>What has faded for so many half-lives is dropped.</summary>
    public const int HalfLivesKept = 12;

    /// <summary>Shares typed as decimals, such as 0.1, 0.2 and 0.7, may add up to a hair over 1.</summary>
    private const double ShareTolerance = 1e-9;

    public static Limit Finite { get; } = new("a finite number", _ => true);

    /// <summary>Of weights, costs and budgets.</summary>
    public static Limit Positive { get; } = new("finite and positive", value => value > 0);

    /// <summary>Of a user. The values of any number of users still add up.</summary>
    public static Limit Value { get; } = new("from 0 to 1e100", value => value is >= 0 and <= 1e100);

    public static Limit ReverseWeight { get; } = new("0, or from 0.001 to 1", weight => weight is 0 or (>= 0.001 and <= 1));

    public static Limit Decay { get; } = new("above 0 and at most 1", decay => decay is > 0 and <= 1);

    public static Limit Probability => Decay;

    public static Limit WalkLength { get; } = Count(MaxWalkLength);

    public static Limit WalksPerUser { get; } = Count(1 << 20);

    public static Limit Threads { get; } = Count(1024);

    public static Limit K { get; } = Count(MaxK);

    /// <summary>Of a backtest.</summary>
    public static Limit Cuts { get; } = Count(10_000);

    public static Limit HoldOut { get; } = new("from 0 to 0.5", share => share is >= 0 and <= 0.5);

    public static Limit ScoreChange { get; } = new("from 0.001 to 1", share => share is >= 0.001 and <= 1);

    public static Limit MinImprovement { get; } = new("0 or more", share => share >= 0);

    public static Limit Cascades { get; } = new("at least 2", cascades => cascades >= 2);

    /// <summary>Of an estimate's ε and δ.</summary>
    public static Limit Chance { get; } = new("between 0 and 1", chance => chance is > 0 and < 1);

    /// <summary>In milliseconds.</summary>
    public static Limit TimeToLive { get; } = Duration(TimeSpan.FromDays(36_500));

    /// <summary>In milliseconds.</summary>
    public static Limit Duration(TimeSpan most) =>
        new($"a duration from 1ms to {Quantities.Format(most)}", ms => ms >= 1 && ms <= most.TotalMilliseconds);

    /// <summary>Why these activity shares are impossible, or null.</summary>
    public static string? CheckShares(IReadOnlyDictionary<string, double> shares)
    {
        foreach ((string kind, double share) in shares)
        {
            if (share is not (>= 0 and <= 1))
            {
                return $"the alpha share of kind {SafeText.Quote(kind)} is {share}, but must be from 0 to 1";
            }
        }

        double total = shares.Values.Sum();
        return total > 1 + ShareTolerance ? $"the alpha shares add up to {total:G10}, but may not exceed 1" : null;
    }

    public bool Allows(double value) => double.IsFinite(value) && Test(value);

    /// <summary>Why the value of this name is refused, or null. An absent value is not.</summary>
    public string? Check(string name, double? value) =>
        value is not { } number || Allows(number)
            ? null
            : string.Create(CultureInfo.InvariantCulture, $"{name} is {number}, but must be {Expected}");

    /// <inheritdoc cref="Check(string, double?)"/>
    public string? Check(string name, TimeSpan? value) =>
        value is not { } span || Allows(span.TotalMilliseconds) ? null : $"{name} is {span}, but must be {Expected}";

    private static Limit Count(int most) => new($"a whole number from 1 to {most}", count => count >= 1 && count <= most);
}
