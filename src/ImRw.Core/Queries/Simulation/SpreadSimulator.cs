using ImRw.Core.Model;

namespace ImRw.Core.Queries;

/// <summary>Averages a model of spread over all cores. Each cascade has its own generator, so threads change nothing.</summary>
internal abstract class SpreadSimulator
{
    /// <summary>The mean weight of the users activated, seeds included.</summary>
    public (double Spread, double StandardError) Simulate(
        int[] seeds,
        WalkStarts counted,
        int cascades,
        long randomSeed,
        Action? onCascade = null,
        CancellationToken cancellation = default
    )
    {
        long sum = 0;
        UInt128 squares = 0;
        var gate = new Lock();
        Parallel.For(
            0,
            cascades,
            new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount, CancellationToken = cancellation },
            () => NewRunner(seeds, counted),
            (number, _, run) =>
            {
                long size = run(new SplitMix(randomSeed, number));
                lock (gate)
                {
                    sum += size;
                    squares += (ulong)(size * size);
                    onCascade?.Invoke();
                }

                return run;
            },
            _ => { }
        );
        double spreadOfSizes = (double)((squares * (uint)cascades) - ((UInt128)sum * (UInt128)sum));
        return ((double)sum / cascades, Math.Sqrt(spreadOfSizes / Math.Max(1, cascades - 1)) / cascades);
    }

    /// <summary>For one thread, a function from a generator to a cascade's size.</summary>
    protected abstract Func<SplitMix, long> NewRunner(int[] seeds, WalkStarts counted);
}
