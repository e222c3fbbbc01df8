using System.Runtime.CompilerServices;

[assembly: CollectionBehavior(MaxParallelThreads = 6)]

namespace ImRw.Tests;

/// <summary>These projects' tests mostly wait for a broker or a worker, so more run at once than there are cores.</summary>
internal static class WaitingTests
{
    /// <summary>Many of those waits block a thread, and the pool would add others only slowly.</summary>
    [ModuleInitializer]
    public static void AddThreads() => ThreadPool.SetMinThreads(64, 1);
}
