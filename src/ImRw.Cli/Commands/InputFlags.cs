using System.CommandLine;
using System.Text;
using ImRw.Cli.Display;
using ImRw.Core;
using ImRw.Formats;

namespace ImRw.Cli.Commands;

/// <summary>The files that the flags name, and how to read them.</summary>
internal sealed record Input(IReadOnlyList<InputFile> Files, ReadOptions Options)
{
    public bool IsEmpty => Files.Count == 0;

    public InputFiles Open(ModelOptions? model, Action<string> note) => new(Files, model, note, Options);
}

/// <summary>The flags of every command that reads a network from files.</summary>
internal sealed class InputFlags
{
    private readonly Option<string[]> _links = Many(
        "--links",
        "FILE",
        "A table of links: from, to. The first follows the second. - is standard input"
    );
    private readonly Option<string[]> _ratings = Many("--ratings", "FILE", "A table of ratings: user, item, rating");
    private readonly Option<string[]> _activities = Many(
        "--activities",
        "KIND=FILE",
        "A table of another kind of activity; without a rating column, each row is a join"
    );
    private readonly Option<string[]> _events = Many("--events", "FILE", "Events, one JSON object on each line");
    private readonly Option<string> _linkColumns = One(
        "--link-columns",
        "COLUMNS",
        "By position (from,to,weight,time; - ignores one) or by header (from=uid,to=fid)"
    );
    private readonly Option<string> _ratingColumns = One(
        "--rating-columns",
        "COLUMNS",
        "By position (user,item,-,rating,-,time) or by header (item=isbn,weight=plays)"
    );
    private readonly Option<string[]> _activityColumns = Many(
        "--activity-columns",
        "KIND=COLUMNS",
        "The same for one kind of --activities, as in tagging=item=tagID"
    );
    private readonly Option<string> _timeFormat = One("--time-format", "FORMAT", "dmy, mdy, or a pattern such as \"dd/MM/yyyy HH:mm\"");
    private readonly Option<string> _delimiter = One(
        "--delimiter",
        "MARK",
        "comma, semicolon, tab, pipe, space or any text; by default found from the content"
    );
    private readonly Option<string> _decimalMark = One("--decimal-mark", "MARK", "A point or a comma, where 1,234 could be either");
    private readonly Option<string> _encoding = One(
        "--encoding",
        "NAME",
        "Such as windows-1251; UTF-8, UTF-16 and Windows-1252 are found from the content"
    );
    private readonly Option<int?> _skipLines = new("--skip-lines")
    {
        HelpName = "N",
        Description = "Ignore the first N lines of each table",
    };
    private readonly Option<bool> _skipBadRows = new("--skip-bad-rows")
    {
        Description = "Count bad rows and go on, instead of stopping at the first",
    };

    public InputFlags(Command command)
    {
        Option[] options =
        [
            _links,
            _ratings,
            _activities,
            _events,
            _linkColumns,
            _ratingColumns,
            _activityColumns,
            _timeFormat,
            _delimiter,
            _decimalMark,
            _encoding,
            _skipLines,
            _skipBadRows,
        ];
        Array.ForEach(options, command.Add);
    }

    public static InfluenceTracker Load(Input input, ModelOptions model, Terminal terminal, CancellationToken cancellation)
    {
        using InputFiles files = input.Open(model, terminal.Note);
        var tracker = new InfluenceTracker(model);
        terminal.WithProgress("Reading", progress => files.Read(tracker.Apply, progress, cancellation));
        return tracker;
    }

    public Input Read(ParseResult parsed, bool required = true)
    {
        string[] All(Option<string[]> option) => parsed.GetValue(option) ?? [];

        (string Kind, string Path)[] activities = [.. All(_activities).Select(pair => Pair(_activities, pair))];
        Dictionary<string, string> columns = All(_activityColumns)
            .Select(pair => Pair(_activityColumns, pair))
            .GroupBy(pair => pair.Kind)
            .ToDictionary(kind => kind.Key, kind => kind.Last().Value);
        if (columns.Keys.Except(activities.Select(table => table.Kind)).FirstOrDefault() is { } stray)
        {
            throw new UsageException($"{_activityColumns.Name} names kind {SafeText.Quote(stray)}, but no {_activities.Name} does.");
        }

        string? ratingColumns = parsed.GetValue(_ratingColumns);
        InputFile[] files =
        [
            .. All(_links).Select(path => InputFile.Links(path, parsed.GetValue(_linkColumns))),
            .. All(_ratings).Select(path => InputFile.Ratings(path, ratingColumns)),
            .. activities.Select(table =>
                InputFile.Activities(
                    table.Kind,
                    table.Path,
                    columns.GetValueOrDefault(table.Kind) ?? (All(_ratings).Length == 0 ? ratingColumns : null)
                )
            ),
            .. All(_events).Select(InputFile.Events),
        ];
        var options = new ReadOptions
        {
            TimeFormat = parsed.GetValue(_timeFormat),
            Delimiter = parsed.GetValue(_delimiter),
            DecimalMark = parsed.GetValue(_decimalMark) switch
            {
                null => null,
                "." or "point" => '.',
                "," or "comma" => ',',
                _ => throw new UsageException($"{_decimalMark.Name} takes a point or a comma."),
            },
            Encoding = parsed.GetValue(_encoding) is { } name ? EncodingNamed(name) : null,
            SkipLines = parsed.GetValue(_skipLines) ?? 0,
            SkipBadRows = parsed.GetValue(_skipBadRows),
        };
        return required && files.Length == 0
            ? throw new UsageException(
                "There is no input. Give any of --links FILE, --ratings FILE, --activities KIND=FILE and --events FILE."
            )
            : new Input(files, options);
    }

    private static Option<string[]> Many(string name, string value, string help) =>
        new(name)
        {
            HelpName = value,
            Description = help,
            Arity = ArgumentArity.OneOrMore,
        };

    private static Option<string> One(string name, string value, string help) => new(name) { HelpName = value, Description = help };

    private static (string Kind, string Value) Pair(Option option, string text) =>
        text.Split('=', 2) is [{ Length: > 0 and <= Limit.MaxKindChars } kind, { Length: > 0 } value]
            ? (kind, value)
            : throw new UsageException($"{option.Name} takes {option.HelpName}, not {SafeText.Quote(text)}.");

    private static Encoding EncodingNamed(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw new UsageException(
                $"--encoding: {SafeText.Quote(name)} is not an encoding. Names are like utf-8, windows-1251 and shift_jis."
            );
        }
    }
}
