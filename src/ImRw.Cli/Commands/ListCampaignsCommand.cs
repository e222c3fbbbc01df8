using System.CommandLine;
using System.Text.Json;
using ImRw.Cli.Display;
using ImRw.Client;

namespace ImRw.Cli.Commands;

internal sealed class ListCampaignsCommand : TrackerCommand
{
    private readonly Option<bool> _json;

    public ListCampaignsCommand(Terminal terminal)
        : base(terminal, "list", "Show every campaign, its options and its latest influence.") =>
        _json = AddSwitch("--json", "Print the campaigns as JSON");

    protected override async Task AskAsync(TrackerClient tracker, ParseResult parsed, CancellationToken cancellation)
    {
        IReadOnlyList<CampaignInfo> campaigns = await tracker.ListCampaignsAsync(cancellation);
        if (parsed.GetValue(_json))
        {
            Terminal.Out.WriteLine(JsonSerializer.Serialize(campaigns, SeedSetJson.Options));
        }
        else
        {
            CampaignText.WriteTable(Terminal.Out, campaigns);
        }
    }
}
