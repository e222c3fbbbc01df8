using System.CommandLine;
using System.CommandLine.Invocation;

namespace ImRw.Cli.Display;

/// <summary>The help of <c>imrw</c> itself, with its commands by task. A command's own help is the usual one.</summary>
internal sealed class GroupedHelp(SynchronousCommandLineAction usual, (string Task, Command[] Commands)[] groups)
    : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        if (parseResult.CommandResult != parseResult.RootCommandResult)
        {
            return usual.Invoke(parseResult);
        }

        TextWriter output = parseResult.InvocationConfiguration.Output;
        output.WriteLine($"{parseResult.RootCommandResult.Command.Description}\n\nUsage: imrw COMMAND [options]");
        int width = groups.SelectMany(group => group.Commands).Max(command => command.Name.Length);
        foreach ((string task, Command[] commands) in groups)
        {
            output.WriteLine($"\n{task}:");
            foreach (Command command in commands)
            {
                output.WriteLine(
                    $"  {command.Name.PadRight(width)}  {command.Description!.Split([". ", ": "], StringSplitOptions.None)[0].TrimEnd('.')}"
                );
            }
        }

        output.WriteLine("\n'imrw COMMAND --help' lists a command's options, and 'imrw --version' gives the release.");
        return 0;
    }
}
