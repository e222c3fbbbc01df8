using System.Collections.Concurrent;
using System.Diagnostics;

namespace ImRw.Benchmarks.Targets;

/// <summary>The real <c>imrw run</c>, in a process of its own.</summary>
internal sealed class WorkerProcess : IDisposable
{
    private readonly Process _process;
    private readonly BlockingCollection<string> _log = [];

    public WorkerProcess(string folder, string bootstrapServers, params string[] flags)
    {
        string[] arguments =
        [
            Path.Combine(folder, "ImRw.Cli.dll"),
            "run",
            "--bootstrap-servers",
            bootstrapServers,
            "--urls",
            "http://127.0.0.1:0",
            .. flags,
        ];
        _process = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardError = true })!;
        _process.ErrorDataReceived += (_, line) => _log.Add(line.Data ?? "");
        _process.BeginErrorReadLine();
    }

    /// <summary>Now, and the most so far.</summary>
    public (double Now, double Peak) ResidentMegabytes
    {
        get
        {
            _process.Refresh();
            return (_process.WorkingSet64 / 1e6, _process.PeakWorkingSet64 / 1e6);
        }
    }

    /// <summary>Returns the line.</summary>
    public string AwaitLog(string text)
    {
        string line = "";
        for (string before = ""; !line.Contains(text); before = line)
        {
            line = _log.Take() is { Length: > 0 } next ? next : throw new InvalidOperationException($"The worker ended: {before}");
        }

        return line;
    }

    /// <summary>Throws if the worker ends first.</summary>
    public void Await(Func<bool> condition)
    {
        for (; !condition(); Thread.Sleep(5))
        {
            if (_process.HasExited)
            {
                _process.WaitForExit();
                throw new InvalidOperationException($"The worker ended:\n{string.Join('\n', _log)}");
            }
        }
    }

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {_process.Id}"]);
        kill.WaitForExit();
    }

    /// <summary>Stops it cleanly, so that it leaves a snapshot and its group.</summary>
    public void Dispose()
    {
        if (!_process.HasExited)
        {
            Signal("CONT");
            Signal("TERM");
        }

        _process.WaitForExit();
        _process.Dispose();
        _log.Dispose();
    }
}
