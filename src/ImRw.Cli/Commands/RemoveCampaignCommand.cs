using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Client;

namespace ImRw.Cli.Commands;

internal sealed class RemoveCampaignCommand : TrackerCommand
{
    private readonly Argument<string> _name;

    public RemoveCampaignCommand(Terminal terminal)
        : base(terminal, "remove", "End a stored campaign. Its subscribers are told.") => _name = AddName();

    protected override async Task AskAsync(TrackerClient tracker, ParseResult parsed, CancellationToken cancellation)
    {
        string name = parsed.GetRequiredValue(_name);
        await tracker.RemoveCampaignAsync(name, cancellationToken: cancellation);
        Terminal.Out.WriteLine($"Removed {SafeText.Escape(name)}.");
    }
}
