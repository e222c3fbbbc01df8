using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Selection;

/// <summary>
/// What the first visits to one user are expected to be worth, where walks often come back and the stored ones are too few to tell how
/// often. A walk's first visit is worth the sum, over all its visits, of each one's worth less the next one's. The worth of all visits
/// is known exactly, and what follows a visit does not depend on what came before, so fresh walks from the user give the rest.
/// </summary>
/// <param name="graph">The network.</param>
/// <param name="settings">Of the walks.</param>
/// <param name="starts">Who starts them.</param>
/// <param name="upTo">For each position and user, the exact worth of the visits from 1 to there.</param>
internal sealed class FirstVisits(Hypergraph graph, WalkSettings settings, WalkStarts starts, double[][] upTo)
{
    private readonly StepKernel _kernel = new(graph, new StepHash(~settings.RandomSeed));
    private readonly Dictionary<int, double> _known = [];

    /// <summary>From each user. A multiple of the kernel's lanes.</summary>
    public int FreshWalks { get; init; } = Tuning.FreshWalks;

    /// <summary>After position 0, and for one walk from each start.</summary>
    public double Of(int user)
    {
        if (!_known.TryGetValue(user, out double worth))
        {
            worth = upTo[^1][user];
            foreach ((int index, int returns) in CountReturns(user).Index())
            {
                worth -=
                    Math.Pow(settings.Decay, index + 1)
                    * returns
                    / FreshWalks
                    * ((settings.IgnoreSelf ? 0 : starts.WeightOf(user)) + upTo[^(index + 2)][user]);
            }

            _known[user] = worth;
        }

        return worth;
    }

    /// <summary>How many walks from the user first come back after 1, 2, … steps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] CountReturns(int user)
    {
        StepKernel kernel = _kernel;
        int[] returns = new int[settings.WalkLength];
        for (int done = 0, positionBits = settings.PositionBits; done < FreshWalks; done += StepKernel.Lanes)
        {
            int lanes = StepKernel.Lanes;
            for (int lane = 0; lane < lanes; lane++)
            {
                kernel.Cells[lane] = ((user * FreshWalks) + done + lane) << positionBits;
                kernel.Users[lane] = user;
            }

            for (int step = 0; step < returns.Length && lanes > 0; step++)
            {
                kernel.Advance(lanes, ref kernel.Cells);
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
