namespace ImRw.Core.Evaluation;

/// <summary>Averages a simulation over all cores. Each run has its own generator, so threads change nothing.</summary>
internal static class RepeatedRuns
{
    /// <summary>
    /// <paramref name="newRunner"/> is called for each thread, and gives a function from a generator to a cascade's size.
    /// </summary>
    public static (double Spread, double StandardError) Average(
        Func<Func<SplitMix, long>> newRunner,
        int runs,
        long randomSeed,
        Action? onRun,
        CancellationToken cancellation
    )
    {
        (long sum, UInt128 squares) = (0, 0);
        var gate = new Lock();
        Parallel.For(
            0,
            runs,
            new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount, CancellationToken = cancellation },
            newRunner,
            (number, _, run) =>
            {
                long size = run(new SplitMix(randomSeed, number));
                lock (gate)
                {
                    sum += size;
                    squares += (ulong)(size * size);
                    onRun?.Invoke();
                }

                return run;
            },
            _ => { }
        );
        double spreadOfSizes = (double)((squares * (uint)runs) - ((UInt128)sum * (UInt128)sum));
        return ((double)sum / runs, Math.Sqrt(spreadOfSizes / Math.Max(1, runs - 1)) / runs);
    }
}
