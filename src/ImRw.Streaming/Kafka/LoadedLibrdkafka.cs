using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace ImRw.Streaming.Kafka;

/// <summary>
/// Confluent picks one of several builds of librdkafka by what the system has installed, and direct calls must go to the one that it
/// loaded. The embedded broker compiles this file too.
/// </summary>
internal static class LoadedLibrdkafka
{
    public const string Name = "librdkafka";

    /// <summary>Once for each assembly, before its first direct call.</summary>
    public static void UseIn(Assembly assembly) => NativeLibrary.SetDllImportResolver(assembly, (name, _, _) => name == Name ? Find() : 0);

    private static nint Find()
    {
        _ = Library.VersionString;
        using var process = Process.GetCurrentProcess();
        ProcessModule? loaded = process
            .Modules.Cast<ProcessModule>()
            .FirstOrDefault(module => Path.GetFileNameWithoutExtension(module.FileName).EndsWith(Name, StringComparison.Ordinal));
        return loaded is null ? 0 : NativeLibrary.Load(loaded.FileName);
    }
}
