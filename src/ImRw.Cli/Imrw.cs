using System.CommandLine;
using System.CommandLine.Invocation;
using Confluent.Kafka;
using ImRw.Cli.Commands;
using ImRw.Cli.Display;
using ImRw.Cli.Hosting;

namespace ImRw.Cli;

/// <summary>The command line, and its exit codes: 0 done, 1 failed, 2 wrong usage or input.</summary>
internal static class Imrw
{
    private const int BrokenPipe = 32;

    public static async Task<int> RunAsync(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        ParseResult parsed = Root(terminal)
            .Parse(arguments.Length == 0 ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Action is ParseErrorAction)
            {
                string command = FullNameOf(parsed.CommandResult.Command);
                throw new UsageException(
                    $"{string.Join('\n', parsed.Errors.Select(error => SafeText.Escape(error.Message)))}\nSee '{command} --help'."
                );
            }

            var invocation = new InvocationConfiguration
            {
                Output = terminal.Out,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            try
            {
                return await parsed.InvokeAsync(invocation, cancellation);
            }
            finally
            {
                await terminal.Out.FlushAsync(CancellationToken.None);
            }
        }
        catch (IOException closed) when (closed.HResult == BrokenPipe)
        {
            return 0;
        }
        catch (Exception failure)
            when (failure
                    is TrackerException
                        or IOException
                        or UnauthorizedAccessException
                        or KafkaException
                        or OutOfMemoryException
                        or OperationCanceledException
            )
        {
            string message = failure switch
            {
                OperationCanceledException => "interrupted.",
                OutOfMemoryException and not InsufficientMemoryException => MemoryGuard.Exhausted,
                _ => FlagNames.In(failure.Message),
            };
            terminal.Note($"imrw: {message}");
            return failure is UsageException ? 2 : 1;
        }
    }

    // A RootCommand would take its name from the assembly.
    public static Command Root(Terminal terminal)
    {
        var campaign = new Command("campaign", "Set up the campaigns of a running tracker, invite their waves, and see how they went.")
        {
            new ListCampaignsCommand(terminal),
            new SetCampaignCommand(terminal),
            new RemoveCampaignCommand(terminal),
            new CampaignSeedsCommand(terminal),
            new InviteCommand(terminal),
            new RecordCommand(terminal),
            new ReportCommand(terminal),
        };
        (string Task, Command[] Commands)[] groups =
        [
            ("Try it out", [new DemoCommand(terminal), new GenerateCommand(terminal), new BrokerCommand(terminal)]),
            ("Pick seeds from files", [new InspectCommand(terminal), new ReplayCommand(terminal), new ScoresCommand(terminal)]),
            ("Judge seeds and settings", [new BacktestCommand(terminal), new EvaluateCommand(terminal), new FlattenCommand(terminal)]),
            ("Run it on Kafka", [new RunCommand(terminal), new FeedCommand(terminal), new WatchCommand(terminal), campaign]),
            ("Find faults", [new DoctorCommand(terminal), new DeadLettersCommand(terminal)]),
        ];
        var help = new System.CommandLine.Help.HelpOption();
        help.Action = new GroupedHelp((SynchronousCommandLineAction)help.Action!, groups);
        var root = new Command("imrw", "Finds whom to seed a campaign with, in a network that keeps changing. Start with 'imrw demo'.")
        {
            help,
            new VersionOption(),
        };
        groups.SelectMany(group => group.Commands).ToList().ForEach(root.Add);
        return root;
    }

    private static string FullNameOf(Symbol command) =>
        command.Parents.FirstOrDefault() is { } parent ? $"{FullNameOf(parent)} {command.Name}" : command.Name;
}
