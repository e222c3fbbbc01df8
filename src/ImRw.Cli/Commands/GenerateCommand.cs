using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Cli.Generation;

namespace ImRw.Cli.Commands;

internal sealed class GenerateCommand : ImrwCommand
{
    private readonly Option<int?> _users;
    private readonly Option<long?> _links;
    private readonly Option<int?> _items;
    private readonly Option<long?> _ratings;
    private readonly Option<long?> _seed;
    private readonly Option<string> _directory;

    public GenerateCommand(Terminal terminal)
        : base(terminal, "generate", "Write a seeded, heavy-tailed network with communities, as links.csv and ratings.csv.")
    {
        const string Whole = "a whole number";
        _users = AddNumber<int>("--users", "N", "Users", Whole, _ => true, required: true);
        _links = AddNumber<long>("--links", "N", "Distinct links", Whole, _ => true, required: true);
        _items = AddNumber<int>("--items", "N", "Items", Whole, _ => true, required: true);
        _ratings = AddNumber<long>("--ratings", "N", "Distinct ratings, from 3 to 5", Whole, _ => true, required: true);
        _directory = AddText("--out", "DIR", "Where to write the two files, replacing any of their names", required: true);
        _seed = AddNumber<long>("--random-seed", "N", "Picks the network [default: 0]", Whole, _ => true);
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        long links = parsed.GetValue(_links) ?? 0;
        long ratings = parsed.GetValue(_ratings) ?? 0;
        var generator = new NetworkGenerator(
            parsed.GetValue(_users) ?? 0,
            links,
            parsed.GetValue(_items) ?? 0,
            ratings,
            parsed.GetValue(_seed) ?? 0
        );
        string directory = Directory.CreateDirectory(parsed.GetRequiredValue(_directory) is { Length: > 0 } path ? path : ".").FullName;
        Write(
            Path.Combine(directory, "links.csv"),
            "from,to",
            generator.Links().Select(link => $"{link.From + 1},{link.To + 1}"),
            links,
            cancellation
        );
        Write(
            Path.Combine(directory, "ratings.csv"),
            "user,item,rating",
            generator.Ratings().Select(row => $"{row.User + 1},{row.Item + 1},{row.Rating}"),
            ratings,
            cancellation
        );
        return Task.FromResult(0);
    }

    private void Write(string path, string header, IEnumerable<string> rows, long count, CancellationToken cancellation)
    {
        Terminal.WithProgress(
            Path.GetFileName(path),
            progress =>
            {
                using var file = new StreamWriter(path) { NewLine = "\n" };
                file.WriteLine(header);
                long written = 0;
                foreach (string row in rows)
                {
                    file.WriteLine(row);
                    if (++written % 65_536 == 0)
                    {
                        cancellation.ThrowIfCancellationRequested();
                        progress((double)written / count);
                    }
                }
            }
        );
        Terminal.Note($"Wrote {count:N0} rows to {path}.");
    }
}
