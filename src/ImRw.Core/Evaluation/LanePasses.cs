namespace ImRw.Core.Evaluation;

/// <summary>
/// Equation (4) for up to eight questions at once, each in one pass over the network for each step. Scratch space of 128 bytes a user;
/// what a method returns is valid until the next call.
/// </summary>
internal sealed class LanePasses(Transitions transitions, double decay, int walkLength, CancellationToken cancellation)
{
    private Lanes[] _current = new Lanes[transitions.Graph.Users.Limit];
    private Lanes[] _next = new Lanes[transitions.Graph.Users.Limit];

    /// <summary>The influence of each set on these users.</summary>
    public Lanes Influence(IReadOnlyList<ArraySegment<int>> sets, int[] audience)
    {
        Lanes[] hitting = Backward(values =>
        {
            foreach ((int lane, ArraySegment<int> set) in sets.Index())
            {
                foreach (int seed in set)
                {
                    values[seed] = values[seed].WithOne(lane);
                }
            }
        });
        return audience.Aggregate(default(Lanes), (sum, user) => sum + hitting[user]);
    }

    /// <summary>By user, the worth of their walks that meet each of <paramref name="some"/> before any other of the seeds.</summary>
    public Lanes[] FromSeeds(int[] some, int[] seeds) =>
        Backward(values =>
        {
            Array.ForEach(seeds, seed => values[seed] = default);
            Mark(values, some);
        });

    /// <summary>The same worths from the other end: by a seed's place, those of each of these users, who are no seeds.</summary>
    public Lanes[] ToSeeds(int[] users, int[] seeds)
    {
        var arrived = new Lanes[seeds.Length];
        Array.Clear(_current);
        Mark(_current, users);
        for (int step = 1; step <= walkLength; step++)
        {
            transitions.Spread<Lanes>(_current, _next);
            EndStep();
            foreach ((int place, int seed) in seeds.Index())
            {
                arrived[place] += _current[seed];
                _current[seed] = default;
            }
        }

        return arrived;
    }

    private static void Mark(Lanes[] values, int[] users)
    {
        foreach ((int lane, int user) in users.Index())
        {
            values[user] = default(Lanes).WithOne(lane);
        }
    }

    private Lanes[] Backward(Action<Lanes[]> setSeeds)
    {
        Array.Clear(_current);
        setSeeds(_current);
        for (int step = 1; step <= walkLength; step++)
        {
            transitions.Expect<Lanes>(_current, _next);
            EndStep();
            setSeeds(_current);
        }

        return _current;
    }

    private void EndStep()
    {
        cancellation.ThrowIfCancellationRequested();
        (_current, _next) = (_next, _current);
        foreach (ref Lanes value in _current.AsSpan())
        {
            value *= decay;
        }
    }
}
