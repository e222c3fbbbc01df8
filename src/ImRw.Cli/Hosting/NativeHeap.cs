using System.Runtime.InteropServices;

namespace ImRw.Cli.Hosting;

/// <summary>The C library's allocator, which librdkafka and the runtime's compiler use.</summary>
internal static class NativeHeap
{
    private const int ArenaMaxOption = -8;
    private const int MostArenas = 4;

    /// <summary>
    /// glibc keeps up to eight arenas a core, each as large as it ever was. Threads that come and go wander through them all, so
    /// resident memory creeps up although no more is in use. It must be told early, and the user's own setting stands.
    /// </summary>
    public static void LimitArenas()
    {
        bool chosen =
            Environment.GetEnvironmentVariable("MALLOC_ARENA_MAX") is not null
            || Environment.GetEnvironmentVariable("GLIBC_TUNABLES")?.Contains("arena_max") == true;
        if (!chosen && OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallopt", out _))
        {
            _ = SetOption(ArenaMaxOption, MostArenas);
        }
    }

    [DllImport("libc", EntryPoint = "mallopt")]
    private static extern int SetOption(int option, int value);
}
