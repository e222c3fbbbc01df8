using ImRw.Core.Walks;

namespace ImRw;

/// <summary>For the tests and the benchmarks, which repair one store by itself.</summary>
internal static class LoneStore
{
    /// <summary><see cref="WalkStore.Update"/> for a graph's only store: it consumes the change notes.</summary>
    public static long Refresh(this WalkStore store, RefreshMode mode = RefreshMode.Cheapest)
    {
        long redrawn = store.Update(mode);
        store.Graph.ResetChanges();
        return redrawn;
    }
}
