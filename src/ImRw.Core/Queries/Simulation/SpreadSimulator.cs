using System.Collections.Concurrent;

namespace ImRw.Core.Queries;

/// <summary>Averages a model of spread over all cores. Each cascade has its own generator, so threads change nothing.</summary>
internal abstract class SpreadSimulator
{
    private const int CascadesPerRun = 1 << 16;

    /// <summary>The mean weight of the users activated, seeds included.</summary>
    public (double Spread, double StandardError) Simulate(
        int[] seeds,
        Func<int, double> weightOf,
        int cascades,
        long randomSeed,
        Action? onCascade = null,
        CancellationToken cancellation = default
    )
    {
        // Sizes are summed in their order, a run at a time, so that rounding does not depend on the threads.
        double[] sizes = new double[Math.Min(cascades, CascadesPerRun)];
        var runners = new ConcurrentBag<Func<SplitMix, double>>();
        var gate = new Lock();
        double mean = 0;
        double squares = 0;
        for (int done = 0; done < cascades;)
        {
            int first = done;
            int count = Math.Min(sizes.Length, cascades - done);
            Parallel.For(
                0,
                count,
                new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount, CancellationToken = cancellation },
                () => runners.TryTake(out Func<SplitMix, double>? idle) ? idle : NewRunner(seeds, weightOf),
                (number, _, run) =>
                {
                    sizes[number] = run(new SplitMix(randomSeed, first + number));
                    lock (gate)
                    {
                        onCascade?.Invoke();
                    }

                    return run;
                },
                runners.Add
            );
            foreach (double size in sizes.AsSpan(0, count))
            {
                double step = size - mean;
                mean += step / ++done;
                squares += step * (size - mean);
            }
        }

        return (mean, Math.Sqrt(squares / Math.Max(1, cascades - 1) / cascades));
    }

    /// <summary>For one thread, a function from a generator to a cascade's size.</summary>
    protected abstract Func<SplitMix, double> NewRunner(int[] seeds, Func<int, double> weightOf);
}
