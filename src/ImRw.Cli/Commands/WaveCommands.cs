using System.CommandLine;
using System.Text.Json;
using ImRw.Cli.Display;
using ImRw.Client;
using ImRw.Formats;
using ImRw.Formats.Text;

namespace ImRw.Cli.Commands;

internal sealed class CampaignSeedsCommand : TrackerCommand
{
    private readonly Argument<string> _name;

    public CampaignSeedsCommand(Terminal terminal)
        : base(
            terminal,
            "seeds",
            "Show a campaign's next wave, and print it as JSON for 'invite'. For example: imrw campaign seeds spring > wave.json"
        ) => _name = AddName();

    protected override async Task AskAsync(TrackerClient tracker, ParseResult parsed, CancellationToken cancellation)
    {
        // Straight after a change of options or outcomes, the published set is not yet the next wave.
        string name = parsed.GetRequiredValue(_name);
        CampaignInfo campaign = await tracker.GetCampaignAsync(name, cancellation)
            ?? throw new UsageException($"There is no campaign {SafeText.Quote(name)}.");
        SeedSet set = await tracker.WhatIfAsync(campaign.Options with { Name = name }, cancellation);
        var table = new StringWriter();
        SeedText.WriteTable(table, set.Seeds);
        Terminal.Note(
            string.Join('\n', [$"{SafeText.Escape(name)}: {SeedText.Figures(set)}", .. SeedText.Warnings(set), table.ToString().TrimEnd()])
        );
        Terminal.Out.WriteLine(set.ToJson());
    }
}

internal sealed class InviteCommand : TrackerCommand
{
    private readonly Argument<string> _name;
    private readonly Option<string> _seeds;
    private readonly Option<double?> _holdOut;

    public InviteCommand(Terminal terminal)
        : base(terminal, "invite", "Invite a wave, and print the people to contact as CSV. It is safe to repeat.")
    {
        _name = AddName();
        _seeds = AddText(
            "--seeds",
            "FILE",
            "Whom to invite: a seed set, a table with a column of users, or an id on each line",
            required: true
        );
        _holdOut = AddNumber<double>(
            "--hold-out",
            "SHARE",
            "The share to hold back at random as a control, such as 0.25; without one, no report can tell the wave's effect",
            Limit.HoldOut.Expected,
            Limit.HoldOut.Allows
        );
    }

    protected override async Task AskAsync(TrackerClient tracker, ParseResult parsed, CancellationToken cancellation)
    {
        string name = parsed.GetRequiredValue(_name);
        IReadOnlyList<string> users = SeedsFile.Read(parsed.GetRequiredValue(_seeds), null, Terminal.Note);
        Wave wave = await tracker.InviteAsync(name, users, parsed.GetValue(_holdOut) ?? 0, cancellation);
        UserOutcome.CsvOf(name, wave.Invited).ToList().ForEach(Terminal.Out.WriteLine);
        Terminal.Note(
            $"Wave {wave.Number} of {SafeText.Escape(name)}: {wave.Invited.Count} invited, {wave.HeldOut.Count} held out."
                + (wave.Repeated ? " It had been invited before, so nothing has changed." : "")
        );
    }
}

internal sealed class RecordCommand : TrackerCommand
{
    private const int OutcomesARequest = 1000;

    private readonly Argument<string> _name;
    private readonly Option<string> _outcomes;

    public RecordCommand(Terminal terminal)
        : base(terminal, "record", "Record who has accepted, declined or adopted. The status none takes a user's outcomes back.")
    {
        _name = AddName();
        _outcomes = AddText(
            "--outcomes",
            "FILE",
            "A table with the columns user and status, and perhaps time. - is standard input",
            required: true
        );
    }

    protected override async Task AskAsync(TrackerClient tracker, ParseResult parsed, CancellationToken cancellation)
    {
        string name = parsed.GetRequiredValue(_name);
        using var file = new OutcomesFile(new OpenedFile(parsed.GetRequiredValue(_outcomes)), new ReadOptions(), Terminal.Note, name);
        List<InfluenceEvent> outcomes = file.ReadAll();
        List<string> unknown = [];
        foreach (InfluenceEvent[] some in outcomes.Chunk(OutcomesARequest))
        {
            unknown.AddRange(await tracker.RecordAsync(some, cancellation));
        }

        Terminal.Out.WriteLine($"Recorded {outcomes.Count:N0} outcomes of {SafeText.Escape(name)}.");
        if (unknown.Count > 0)
        {
            Terminal.Note($"Warning: no user has such an id: {CampaignWarnings.Name(unknown)}. Their outcomes count if they arrive.");
        }
    }
}

internal sealed class ReportCommand : TrackerCommand
{
    private readonly Argument<string> _name;
    private readonly Option<bool> _json;

    public ReportCommand(Terminal terminal)
        : base(terminal, "report", "Say how each wave of a campaign has gone, and what it added.")
    {
        _name = AddName();
        _json = AddSwitch("--json", "Print the report as JSON");
    }

    protected override async Task AskAsync(TrackerClient tracker, ParseResult parsed, CancellationToken cancellation)
    {
        CampaignReport report = await tracker.GetReportAsync(parsed.GetRequiredValue(_name), cancellation);
        if (parsed.GetValue(_json))
        {
            Terminal.Out.WriteLine(JsonSerializer.Serialize(report, SeedSetJson.Options));
        }
        else
        {
            CampaignText.WriteReport(Terminal.Out, report);
        }
    }
}
