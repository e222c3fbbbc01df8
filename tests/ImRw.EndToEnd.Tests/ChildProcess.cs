using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace ImRw.EndToEnd.Tests;

/// <summary>A real process that a test started, with its output. Disposing it ends it, by its id.</summary>
internal sealed class ChildProcess : RunningProgram
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _out = new();
    private readonly ConcurrentQueue<string> _error = new();

    public ChildProcess(
        string program,
        IEnumerable<string> arguments,
        IEnumerable<KeyValuePair<string, string?>>? environment = null,
        string? input = null
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            RedirectStandardInput = true,
        };
        start
            .Environment.Keys.Where(name => name.StartsWith("OTEL_", StringComparison.Ordinal))
            .ToList()
            .ForEach(name => start.Environment.Remove(name));
        foreach ((string key, string? value) in environment ?? [])
        {
            start.Environment[key.Replace(":", "__")] = value;
        }

        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => _out.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _error.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        _process.StandardInput.Write(input);
        _process.StandardInput.Close();
    }

    public static string ImrwPath { get; } = Path.Combine(AppContext.BaseDirectory, "ImRw.Cli.dll");

    public int Id => _process.Id;

    public IReadOnlyList<string> OutLines => [.. _out.Where(line => line != "")];

    public override string Log => string.Join('\n', _error);

    public static ChildProcess Imrw(
        IEnumerable<string> arguments,
        IEnumerable<KeyValuePair<string, string?>>? environment = null,
        string? input = null
    ) => new("dotnet", [ImrwPath, .. arguments], environment, input);

    /// <summary>A worker on the cluster, configured through its environment.</summary>
    public static ChildProcess Worker(TestKafka kafka, params string[] flags) => Imrw(["run", .. flags], kafka.WorkerSettings);

    public override async Task<Uri> Url() => new((await Logs("(?:Dashboard: |API at )(http://[0-9.:]+)")).Groups[1].Value);

    public override async Task<int> Exit(TimeSpan? within = null)
    {
        Task exit = _process.WaitForExitAsync();
        Assert.True(await Task.WhenAny(exit, Task.Delay(within ?? Wait.Limit)) == exit, $"The process did not exit in time:\n{Log}");
        return _process.ExitCode;
    }

    /// <summary>Asks for a clean stop, which the worker promises within ten seconds.</summary>
    public override async Task Stop()
    {
        Signal(15);
        Assert.True(await Exit(TimeSpan.FromSeconds(10)) == 0, Log);
    }

    public void Pause() => Signal(OperatingSystem.IsLinux() ? 19 : 17);

    public void Resume() => Signal(OperatingSystem.IsLinux() ? 18 : 19);

    /// <summary>SIGKILL.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public override void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int processId, int signal);

    private void Signal(int signal)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs POSIX signals.");
        Assert.False(_process.HasExited, Log);
        Assert.Equal(0, SendSignal(_process.Id, signal));
    }
}
