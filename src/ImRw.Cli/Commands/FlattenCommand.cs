using System.Buffers;
using System.CommandLine;
using System.Globalization;
using ImRw.Cli.Display;
using ImRw.Core;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class FlattenCommand : ImrwCommand
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create([
        .. Enumerable
            .Range(0, char.MaxValue)
            .Select(code => (char)code)
            .Where(letter => letter == '"' || char.IsWhiteSpace(letter) || char.IsControl(letter)),
    ]);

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
        ModelOptions model = SettingsReader.Read(configuration, ModelSettings.Read);
        InfluenceTracker tracker = InputFlags.Load(_input.Read(parsed), model, Terminal, cancellation);
        long Work(Action<double> progress) => Write(tracker, progress, cancellation);

        long pairs = Terminal.Screen is null ? Terminal.WithProgress("Flattening", Work) : Work(_ => { });
        Terminal.Out.Flush();
        Terminal.Note(
            $"Wrote {pairs:N0} pairs among {tracker.Size.Users:N0} users. Each line starts with the influencer, so it is a link turned round."
        );
        return Task.FromResult(0);
    }

    /// <summary>An id that could pass for two cells, two lines or a comment goes in JSON's quotes.</summary>
    private static string Cell(string id) =>
        id[0] is '#' or '%' || id.AsSpan().ContainsAny(NeedQuotes) ? System.Text.Json.JsonSerializer.Serialize(id) : id;

    private long Write(InfluenceTracker tracker, Action<double> progress, CancellationToken cancellation)
    {
        Span<char> number = stackalloc char[32];
        double users = tracker.Size.Users;
        (string Id, string Cell) row = ("", "");
        long rows = 0;
        long pairs = 0;
        foreach ((string influencer, string influenced, double probability) in tracker.Flatten())
        {
            if (influencer != row.Id)
            {
                cancellation.ThrowIfCancellationRequested();
                progress(++rows / users);
                row = (influencer, Cell(influencer) + " ");
            }

            probability.TryFormat(number, out int length, "g12", CultureInfo.InvariantCulture);
            Terminal.Out.Write(row.Cell);
            Terminal.Out.Write(Cell(influenced));
            Terminal.Out.Write(' ');
            Terminal.Out.WriteLine(number[..length]);
            pairs++;
        }

        return pairs;
    }
}
