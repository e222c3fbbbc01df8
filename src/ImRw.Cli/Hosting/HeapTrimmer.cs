using Microsoft.Extensions.Hosting;

namespace ImRw.Cli.Hosting;

/// <summary>
/// Gives back the arrays that growth leaves behind. The collector would let them pile up to about the size of the live heap,
/// though with so few objects a full collection takes only milliseconds. That is a decision for a process, not a library.
/// </summary>
internal sealed class HeapTrimmer : BackgroundService
{
    private const long LeastGrowthBytes = 24 << 20;
    private const int GrowthShare = 12;
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval);
        for (long trimmed = GC.GetTotalMemory(false); await timer.WaitForNextTickAsync(stoppingToken);)
        {
            if (GC.GetTotalMemory(false) > trimmed + Math.Max(LeastGrowthBytes, trimmed / GrowthShare))
            {
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
                trimmed = GC.GetTotalMemory(false);
            }
        }
    }
}
