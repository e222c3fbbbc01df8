using System.CommandLine;
using System.Text.Json;
using ImRw.Cli.Display;
using ImRw.Cli.Hosting;
using ImRw.Core;
using ImRw.Formats;
using ImRw.Formats.Sources;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class InspectCommand : ImrwCommand
{
    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<bool> _json;

    public InspectCommand(Terminal terminal)
        : base(
            terminal,
            "inspect",
            "Show how files are understood, what network they make, and how much memory it will need. It selects no seeds."
        )
    {
        _input = new InputFlags(this, outcomes: true);
        _json = AddSwitch("--json", "Print the findings as JSON");
        _settings = new SettingFlags(this, [.. Settings.Network, Settings.WalkLength, Settings.WalksPerUser]);
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        ModelOptions model = SettingsReader.Read(configuration, ModelSettings.Read);
        List<string> notes = [];
        Inspection found;
        try
        {
            found = Inspect(_input.Read(parsed), model, notes, cancellation);
        }
        catch (TrackerException)
        {
            // How the files were understood is what explains the failure.
            notes.ForEach(Terminal.Note);
            throw;
        }

        if (parsed.GetValue(_json))
        {
            Terminal.Out.WriteLine(JsonSerializer.Serialize(found, SeedSetJson.Options));
        }
        else
        {
            found.WriteTo(Terminal.Out);
        }

        return Task.FromResult(0);
    }

    private static InspectedFile Describe(FileReport file, ModelOptions model) =>
        new(
            file.Understanding.Name,
            file.Source.Holds,
            file.Understanding.Description,
            file.Counts,
            file.Users.All.Count(),
            [.. Enumerable.Range(0, file.FirstEvents.Count).Select(index => EventSentences.Of(file.FirstEvents[index], model))]
        );

    private static SharedUsers Compare(FileReport first, FileReport second)
    {
        int shared = first.Users.All.Count(second.Users.Has);
        double ShareOf(FileReport file) => shared / Math.Max(1.0, file.Users.All.Count());

        return new SharedUsers(first.Understanding.Name, second.Understanding.Name, shared, ShareOf(first), ShareOf(second));
    }

    private Inspection Inspect(Input input, ModelOptions model, List<string> notes, CancellationToken cancellation)
    {
        using InputFiles files = input.Open(model, notes.Add);
        InfluenceTracker tracker = InputFlags.Load(files, model, Terminal, cancellation);
        FileReport[] reports = [.. input.Files.Select(source => files.Reports.First(report => report.Source == source))];
        return new Inspection(
            [.. reports.Select(report => Describe(report, model))],
            tracker.Size,
            tracker.CountDegrees(),
            [.. reports.SelectMany((first, place) => reports.Skip(place + 1).Select(second => Compare(first, second)))],
            new MemoryNeed(
                tracker.NetworkBytes,
                tracker.MemoryBytes - tracker.NetworkBytes,
                tracker.WalksPerUser,
                MemoryGuard.AvailableBytes
            ),
            [.. notes.Where(note => !reports.Any(report => note.StartsWith($"{report.Understanding.Name}: ", StringComparison.Ordinal)))]
        );
    }
}
