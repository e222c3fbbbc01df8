using System.Text;
using Microsoft.Win32.SafeHandles;
using Spectre.Console;

namespace ImRw.Cli.Display;

/// <summary>
/// Where output goes: results to <see cref="Out"/>, all else to <see cref="Note"/>. A screen is null where that stream is no
/// terminal.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter error, IAnsiConsole? screen = null, IAnsiConsole? errorScreen = null)
{
    private readonly TextWriter _error = TextWriter.Synchronized(error);

    /// <summary>Buffered: flush after anything that a reader may be waiting for.</summary>
    public TextWriter Out => output;

    public IAnsiConsole? Screen => screen;

    /// <summary>The screen on which something is being redrawn. Notes go through it, so that they appear above the drawing.</summary>
    public IAnsiConsole? Drawing { get; set; }

    public static Terminal OfProcess()
    {
        static IAnsiConsole? ScreenOn(TextWriter writer, bool redirected) =>
            !redirected
            && AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(writer), Interactive = InteractionSupport.Yes })
                is { Profile.Capabilities.Ansi: true } console
                ? console
                : null;

        return new Terminal(
            new StreamWriter(OpenOutput(), new UTF8Encoding(false), 1 << 16) { NewLine = "\n" },
            Console.Error,
            ScreenOn(Console.Out, Console.IsOutputRedirected),
            ScreenOn(Console.Error, Console.IsErrorRedirected)
        );
    }

    public void Note(string line)
    {
        if (errorScreen is not null && Drawing is { } drawing)
        {
            drawing.Write(new Text(line + "\n"));
        }
        else
        {
            _error.WriteLine(line);
        }
    }

    /// <summary>Runs work that reports the share done, under a progress bar if standard error is a terminal.</summary>
    public T WithProgress<T>(string title, Func<Action<double>, T> work)
    {
        if (errorScreen is null || Drawing is not null)
        {
            return work(_ => { });
        }

        try
        {
            return (Drawing = errorScreen)
                .Progress()
                .AutoClear(true)
                .Start(context =>
                {
                    ProgressTask task = context.AddTask(title, maxValue: 1);
                    return work(share => task.Value = share);
                });
        }
        finally
        {
            Drawing = null;
        }
    }

    /// <inheritdoc cref="WithProgress{T}"/>
    public void WithProgress(string title, Action<Action<double>> work) =>
        WithProgress(
            title,
            progress =>
            {
                work(progress);
                return true;
            }
        );

    /// <summary>
    /// The console's own stream hides that a pipe's reader has gone, which would keep <c>imrw watch | head</c> running for ever.
    /// </summary>
    private static Stream OpenOutput() =>
        !OperatingSystem.IsWindows()
        && Console.IsOutputRedirected
        && new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0) is { CanSeek: false } pipe
            ? pipe
            : Console.OpenStandardOutput();
}
