using System.Runtime.CompilerServices;
using ImRw.Core.Sampling;
using ImRw.Core.Walks;

namespace ImRw.Core.Flow;

/// <summary>
/// What the first visits to one user are expected to be worth, where walks often come back and the stored ones are too few to tell how
/// often. A walk's first visit is worth the sum, over all its visits, of each one's worth less the next one's. The worth of all visits
/// is known exactly, and what follows a visit does not depend on what came before, so fresh walks from the user give the rest.
/// </summary>
internal sealed class FirstVisits
{
    public const int FreshWalks = 2 * StepKernel.Lanes;

    private readonly WalkSample _walks;
    private readonly double[][] _upTo;
    private readonly WalkTable _cells;
    private readonly StepKernel _kernel;
    private readonly Dictionary<int, double> _known = [];

    /// <summary><paramref name="upTo"/> has, for each position and user, the exact worth of the visits from 1 to there.</summary>
    public FirstVisits(WalkSample walks, double[][] upTo)
    {
        _walks = walks;
        _upTo = upTo;
        _cells = new WalkTable(walks.Settings.WalkLength);
        _kernel = new StepKernel(walks.Graph, new StepHash(~walks.Settings.RandomSeed), _cells);
    }

    /// <summary>After position 0, and for one walk from each owner.</summary>
    public double Of(int user)
    {
        if (!_known.TryGetValue(user, out double worth))
        {
            (int walkLength, int own) = (_cells.WalkLength, _walks.StartsAt(user));
            worth = _upTo[walkLength][user];
            foreach ((int index, int returns) in CountReturns(user).Index())
            {
                worth -= Math.Pow(_walks.Settings.Decay, index + 1) * returns / FreshWalks * (own + _upTo[walkLength - index - 1][user]);
            }

            _known[user] = worth;
        }

        return worth;
    }

    /// <summary>How many walks from the user first come back after 1, 2, … steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] CountReturns(int user)
    {
        (StepKernel kernel, int[] returns) = (_kernel, new int[_cells.WalkLength]);
        for (int done = 0; done < FreshWalks; done += StepKernel.Lanes)
        {
            int lanes = StepKernel.Lanes;
            for (int lane = 0; lane < lanes; lane++)
            {
                kernel.Cells[lane] = _cells.CellOf(new WalkId((user * FreshWalks) + done + lane), 0);
                kernel.Users[lane] = user;
            }

            for (int step = 0; step < returns.Length && lanes > 0; step++)
            {
                kernel.Advance(lanes);
                int going = 0;
                for (int lane = 0; lane < lanes; lane++)
                {
                    int reached = kernel.NextUsers[lane];
                    returns[step] += reached == user ? 1 : 0;
                    kernel.Cells[going] = kernel.Cells[lane] + 1;
                    kernel.Users[going] = reached;
                    going += reached != 0 & reached != user ? 1 : 0;
                }

                lanes = going;
            }
        }

        return returns;
    }
}
