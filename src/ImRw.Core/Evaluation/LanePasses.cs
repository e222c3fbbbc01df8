using System.Runtime.InteropServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Evaluation;

/// <summary>
/// Equation (4) for up to eight questions at once, each in one pass over the network for each step. Scratch space of 128 bytes a user;
/// what a method returns is valid until the next call.
/// </summary>
internal sealed class LanePasses(Transitions transitions, ModelOptions model, CancellationToken cancellation)
{
    private readonly StepPass<Lanes> _pass = new(transitions, model.Threads ?? Environment.ProcessorCount);
    private Memory<double> _current = MemoryPages.OnCacheLines<double>(checked(transitions.Graph.Users.Limit * Lanes.Count));
    private Memory<double> _next = MemoryPages.OnCacheLines<double>(transitions.Graph.Users.Limit * Lanes.Count);

    private Span<Lanes> Current => MemoryMarshal.Cast<double, Lanes>(_current.Span);

    /// <summary>The influence of each set on these users.</summary>
    public Lanes Influence(IReadOnlyList<ArraySegment<int>> sets, int[] audience)
    {
        Span<Lanes> hitting = Backward(values =>
        {
            foreach ((int lane, ArraySegment<int> set) in sets.Index())
            {
                foreach (int seed in set)
                {
                    values[seed] = values[seed].WithOne(lane);
                }
            }
        });
        Lanes sum = default;
        foreach (int user in audience)
        {
            sum += hitting[user];
        }

        return sum;
    }

    /// <summary>By user, the worth of their walks that meet each of <paramref name="some"/> before any other of the seeds.</summary>
    public Span<Lanes> FromSeeds(int[] some, int[] seeds) =>
        Backward(values =>
        {
            foreach (int seed in seeds)
            {
                values[seed] = default;
            }

            Mark(values, some);
        });

    /// <summary>The same worths from the other end: by a seed's place, those of each of these users, who are no seeds.</summary>
    public Lanes[] ToSeeds(int[] users, int[] seeds)
    {
        var arrived = new Lanes[seeds.Length];
        Current.Clear();
        Mark(Current, users);
        for (int step = 1; step <= model.WalkLength; step++)
        {
            _pass.Spread(_current, _next);
            EndStep();
            foreach ((int place, int seed) in seeds.Index())
            {
                arrived[place] += Current[seed];
                Current[seed] = default;
            }
        }

        return arrived;
    }

    private static void Mark(Span<Lanes> values, int[] users)
    {
        foreach ((int lane, int user) in users.Index())
        {
            values[user] = default(Lanes).WithOne(lane);
        }
    }

    private Span<Lanes> Backward(Action<Span<Lanes>> setSeeds)
    {
        Current.Clear();
        setSeeds(Current);
        for (int step = 1; step <= model.WalkLength; step++)
        {
            _pass.Expect(_current, _next);
            EndStep();
            setSeeds(Current);
        }

        return Current;
    }

    private void EndStep()
    {
        cancellation.ThrowIfCancellationRequested();
        (_current, _next) = (_next, _current);
        foreach (ref Lanes value in Current)
        {
            value *= model.Decay;
        }
    }
}
