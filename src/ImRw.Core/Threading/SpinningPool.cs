using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace ImRw.Core.Threading;

/// <summary>
/// Runs the parts of a job side by side, on the caller's thread and on helpers from the thread pool. A refresh is several jobs of under a
/// millisecond, and waking a thread takes a good part of that, so a helper lingers briefly for the caller's next job. Nobody waits for a
/// helper to arrive: whoever is there takes the next part. A job within a job runs on one thread.
/// </summary>
internal sealed class SpinningPool : IThreadPoolWorkItem
{
    private static readonly long LingerTicks = Stopwatch.Frequency / 4000;

    [ThreadStatic]
    private static SpinningPool? Own;

    [ThreadStatic]
    private static bool Working;

    private Job? _job;
    private int _helpers;

    /// <summary>Whether a job started now would have only this thread.</summary>
    public static bool IsBusy => Working;

    /// <summary>Each part runs once, and has ended on return. A part's failure is thrown as it is.</summary>
    public static void Run(int parts, Action<int> work)
    {
        if (parts == 1 || Working)
        {
            for (int part = 0; part < parts; part++)
            {
                work(part);
            }
        }
        else
        {
            (Own ??= new SpinningPool()).Lead(new Job(parts, work));
        }
    }

    void IThreadPoolWorkItem.Execute()
    {
        for (long until = Stopwatch.GetTimestamp() + LingerTicks; Stopwatch.GetTimestamp() < until; Thread.SpinWait(4))
        {
            if (Volatile.Read(ref _job)?.Work() == true)
            {
                until = Stopwatch.GetTimestamp() + LingerTicks;
            }
        }

        Interlocked.Decrement(ref _helpers);
    }

    private void Lead(Job job)
    {
        Volatile.Write(ref _job, job);
        for (int missing = job.Parts - 1 - Volatile.Read(ref _helpers); missing > 0; missing--)
        {
            Interlocked.Increment(ref _helpers);
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        job.Work();
        Volatile.Write(ref _job, null);
        job.Finish();
    }

    private sealed class Job(int parts, Action<int> work)
    {
        private int _taken;
        private int _done;
        private ExceptionDispatchInfo? _failure;

        public int Parts => parts;

        /// <summary>Returns whether there was any part left to take.</summary>
        public bool Work()
        {
            bool any = false;
            while (Volatile.Read(ref _taken) < parts && Interlocked.Increment(ref _taken) is var next && next <= parts)
            {
                any = Working = true;
                try
                {
                    work(next - 1);
                }
                catch (Exception failure)
                {
                    _failure ??= ExceptionDispatchInfo.Capture(failure);
                }

                Working = false;
                Interlocked.Increment(ref _done);
            }

            return any;
        }

        public void Finish()
        {
            var spinner = new SpinWait();
            for (long sleepFrom = Stopwatch.GetTimestamp() + (16 * LingerTicks); Volatile.Read(ref _done) < parts;)
            {
                spinner.SpinOnce(sleep1Threshold: Stopwatch.GetTimestamp() < sleepFrom ? -1 : 0);
            }

            _failure?.Throw();
        }
    }
}
