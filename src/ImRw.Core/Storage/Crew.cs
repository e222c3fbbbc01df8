using System.Runtime.ExceptionServices;

namespace ImRw.Core.Storage;

/// <summary>Runs some parts of a job side by side.</summary>
internal static class Crew
{
    /// <summary>One part runs on the caller's thread alone. A part's failure is thrown as it is.</summary>
    public static void Run(int parts, Action<int> work)
    {
        if (parts == 1)
        {
            work(0);
            return;
        }

        try
        {
            Parallel.For(0, parts, work);
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
