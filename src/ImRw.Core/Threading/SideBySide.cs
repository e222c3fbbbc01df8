namespace ImRw.Core.Threading;

/// <summary>Runs work that may wait for a network: the first part on the caller's thread, and the others on one each.</summary>
internal static class SideBySide
{
    /// <summary>Waits for all, so that none is still at work when one has failed.</summary>
    public static T[] Run<T>(int count, Func<int, T> work)
    {
        Task<T>[] tasks = [.. Enumerable.Range(0, count).Select(index => new Task<T>(() => work(index), TaskCreationOptions.LongRunning))];
        foreach (Task<T> task in tasks.Skip(1))
        {
            task.Start(TaskScheduler.Default);
        }

        tasks.FirstOrDefault()?.RunSynchronously(TaskScheduler.Default);
        return Task.WhenAll(tasks).GetAwaiter().GetResult();
    }
}
