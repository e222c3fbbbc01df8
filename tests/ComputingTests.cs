using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace ImRw.Tests;

/// <summary>Projects run side by side. Those that only compute give way to those that hold a worker to a deadline.</summary>
internal static class ComputingTests
{
    [ModuleInitializer]
    public static void GiveWay()
    {
        using var process = Process.GetCurrentProcess();
        process.PriorityClass =
            process.PriorityClass == ProcessPriorityClass.Normal ? ProcessPriorityClass.BelowNormal : process.PriorityClass;
    }
}
