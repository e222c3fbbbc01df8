using ImRw.Core.Model;

namespace ImRw.Core.Cascades;

/// <summary>
/// Decides how many sets a sample has: those of the lowest step that gives enough. That depends on the network alone, though the search for
/// it
/// starts from the last step. Sizes are in members of stored sets, which take about <see cref="BytesPerMember"/> each.
/// </summary>
/// <param name="starts">Who has sets.</param>
/// <param name="users">Of the whole network.</param>
/// <param name="setsPerUser">Null chooses by the sets' size.</param>
/// <param name="roomBytes">What the sample may take, in all members of a cluster together.</param>
internal sealed class SetSizer(WalkStarts starts, int users, int? setsPerUser, double roomBytes)
{
    /// <summary>With the users' lists, the sets' own entries and the slack of both.</summary>
    public const int BytesPerMember = 40;

    // The benchmarks' "targets --only cascades" sets these. The usual size gives seeds about as good as IMM's at ε = 0.1.
    private const long UsualMembers = 1 << 21;
    private const long UsualMembersPerUser = 16;

    // Each set takes time to draw, even if it holds only its root.
    private const double MembersPerSet = 1.0 / 4;

    // Where sets are huge, a sample grows by up to this factor to have so many. They give an error of about 1% to seeds that reach a quarter.
    private const long LeastSets = 1 << 15;
    private const long MostTimesUsual = 8;

    // A small network has no more sets than this for each user, or in all.
    private const long MostSetsPerUser = 1024;
    private const long SetsOfAnyNetwork = 1 << 16;

    // A sample grows at most sixteenfold at a time, since a small one may have missed the rare large sets.
    private const int MostStepsAtOnce = 4 * SetSample.StepsPerDoubling;

    /// <summary>A store's tables have 31 bits.</summary>
    private const long MostMembersOfAny = 1L << 29;

    /// <summary>A sample needs so many members whatever the room.</summary>
    private const long LeastRoom = 1 << 14;

    private readonly long _usual = Usual(users);

    /// <summary>Rounded to a power of two, so that it seldom moves with the network's own memory.</summary>
    public long MostMembers { get; } =
        Math.Min(
            setsPerUser is null ? MostTimesUsual * Usual(users) : MostMembersOfAny,
            1L << Math.ILogB(Math.Clamp(roomBytes / BytesPerMember, LeastRoom, MostMembersOfAny))
        );

    /// <summary>About what a sample takes unless its sets are huge.</summary>
    public static long UsualBytes(int users) => BytesPerMember * Math.Min(Usual(users), 4 * MostSetsPerUser * users);

    /// <summary>Leaves the sample at its step, and returns its census there.</summary>
    /// <param name="step">Where to start.</param>
    /// <param name="moveTo">Moves all parts of the sample to a step, unless one would then have more than so many members.</param>
    public (int Step, SetCensus Census) Settle(int step, Func<int, long, SetCensus> moveTo)
    {
        int tooFew = int.MinValue;
        int enough = int.MaxValue;
        while (true)
        {
            SetCensus census = moveTo(step, step == enough ? long.MaxValue : MostMembers + (MostMembers / 2));
            double fullness = Fullness(step, census.Members);
            if (fullness >= 1 && census.Members is not null && Fullness(step - 1, census.FewerMembers) < 1)
            {
                return (step, census);
            }

            (fullness < 1 ? ref tooFew : ref enough) = fullness < 1 || census.Members is null ? step : step - 1;

            // From far below it aims a little low, since going down again would waste what was drawn.
            double doublings = Math.Log2((fullness < 0.5 ? 0.9 : 1) / fullness);
            step += (int)Math.Clamp(Math.Round(SetSample.StepsPerDoubling * doublings), -MostStepsAtOnce, MostStepsAtOnce);
            step = Math.Clamp(step, tooFew + 1, Math.Max(tooFew + 1, census.Members is null ? enough - 1 : enough));
        }
    }

    private static long Usual(int users) => Math.Max(UsualMembers, UsualMembersPerUser * users);

    /// <summary>1 or more if a sample of this step and size is enough. It rises with both.</summary>
    private double Fullness(int step, long? members)
    {
        double sets = SetSample.RateAt(step) * starts.TotalWeight;
        double size = (members ?? (2.0 * MostMembers)) + (MembersPerSet * sets);
        double wanted = setsPerUser is { } each
            ? sets / each / starts.Count
            : Math.Max(Math.Min(size / _usual, sets / LeastSets), sets / Math.Max(SetsOfAnyNetwork, MostSetsPerUser * users));
        return Math.Max(wanted, size / MostMembers);
    }
}
