using Microsoft.Extensions.Hosting;

namespace ImRw.Cli.Hosting;

/// <summary>
/// Frees the large arrays that queries leave behind, for the next to reuse. The collector would let them pile up to about the size
/// of the live heap, though with so few objects a full collection is short. That is a decision for a process, not a library.
/// </summary>
internal sealed class HeapSweeper : BackgroundService
{
    private const long LeastGrowthBytes = 24 << 20;
    private const int GrowthShare = 12;
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval);
        for (long swept = GC.GetTotalMemory(false); await timer.WaitForNextTickAsync(stoppingToken);)
        {
            if (GC.GetTotalMemory(false) > swept + Math.Max(LeastGrowthBytes, swept / GrowthShare))
            {
                // Compacting would copy the engine's tables, and take them off their huge pages.
                GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
                swept = GC.GetTotalMemory(false);
            }
        }
    }
}
