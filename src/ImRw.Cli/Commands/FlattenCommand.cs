using System.CommandLine;
using System.Globalization;
using ImRw.Cli.Display;
using ImRw.Core.Evaluation;
using ImRw.Core.Network;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class FlattenCommand : ImrwCommand
{
    private readonly InputFlags _input;
    private readonly SettingFlags _settings;

    public FlattenCommand(Terminal terminal)
        : base(
            terminal,
            "flatten",
            "Print the network as a weighted graph for other influence tools: a line \"u v p\" wherever u activates v with probability p."
        )
    {
        _input = new InputFlags(this);
        _settings = new SettingFlags(this, Settings.Network);
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        ModelSettings model = SettingsReader.Read(configuration, ModelSettings.Read);
        Hypergraph graph = InputFlags.Load(_input.Read(parsed), model.Network, Terminal, cancellation).Graph;
        long Work(Action<double> progress) => Write(graph, model.Walks.Decay, progress, cancellation);

        long pairs = Terminal.Screen is null ? Terminal.WithProgress("Flattening", Work) : Work(_ => { });
        Terminal.Out.Flush();
        Terminal.Note($"Wrote {pairs:N0} pairs among {graph.Counts.Users:N0} users.");
        return Task.FromResult(0);
    }

    /// <summary>An id that could pass for two cells, two lines or a comment goes in JSON's quotes.</summary>
    private static string Cell(string id) =>
        id[0] is '#' or '%' || id.Any(letter => letter == '"' || char.IsWhiteSpace(letter) || char.IsControl(letter))
            ? System.Text.Json.JsonSerializer.Serialize(id)
            : id;

    private long Write(Hypergraph graph, double decay, Action<double> progress, CancellationToken cancellation)
    {
        var row = new FlatRow(new InfluenceGraph(graph, decay));
        string[] cells =
        [
            .. Enumerable.Range(0, graph.Users.Limit).Select(user => graph.Users.IsUsed(user) ? Cell(graph.Users.NameOf(user)) + " " : ""),
        ];
        Span<char> number = stackalloc char[32];
        long pairs = 0;
        for (int influencer = 1; influencer < cells.Length; influencer++)
        {
            cancellation.ThrowIfCancellationRequested();
            progress((double)influencer / cells.Length);
            foreach (int target in row.Flatten(influencer))
            {
                row[target].TryFormat(number, out int length, "g12", CultureInfo.InvariantCulture);
                Terminal.Out.Write(cells[influencer]);
                Terminal.Out.Write(cells[target]);
                Terminal.Out.WriteLine(number[..length]);
                pairs++;
            }
        }

        return pairs;
    }
}
