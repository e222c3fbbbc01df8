using System.CommandLine;
using System.Text;
using ImRw.Cli.Display;
using ImRw.Cli.Hosting;
using ImRw.Core;
using ImRw.Formats;
using ImRw.Streaming.Configuration;

namespace ImRw.Cli.Commands;

/// <summary>The files that the flags name, and how to read them.</summary>
internal sealed record Input(IReadOnlyList<InputFile> Files, ReadOptions Options)
{
    public bool IsEmpty => Files.Count == 0;

    public InputFiles Open(ModelOptions? model, Action<string> note) => new(Files, model, note, Options with { NamesFlags = true });
}

/// <summary>The flags of every command that reads a network from files.</summary>
internal sealed class InputFlags
{
    private readonly Option<string[]> _links = Many(
        "--links",
        "FILE",
        "Links, as a table of from and to or in another format. The first follows the second. - is standard input"
    );
    private readonly Option<string[]> _ratings = Many(
        "--ratings",
        "FILE",
        "Ratings, as a table of user, item and rating or in another format"
    );
    private readonly Option<string[]> _activities = Many(
        "--activities",
        "KIND=FILE",
        "A table of another kind of activity; without a rating column, each row is a join"
    );
    private readonly Option<string[]> _profiles = Many("--profiles", "FILE", "A table of user, name, cost, value and segments");
    private readonly Option<string[]> _events = Many("--events", "FILE", "Events, one JSON object on each line");
    private readonly Option<string[]> _outcomes = Many("--outcomes", "FILE", "A table of campaign, user and status, and perhaps time");
    private readonly FileSetting _columns = new(
        "columns",
        "COLUMNS",
        "By position (from,to,weight,time; - ignores one) or by header (from=uid,to=fid)",
        "By position (user,item,-,rating,-,time) or by header (item=isbn,weight=plays)",
        "tagging=item=tagID",
        "By position (user,name,cost,segments,eligible,value) or by header (cost=fee,segments=country,segments=tier)"
    );
    private readonly FileSetting _format = new(
        "format",
        "FORMAT",
        $"{FormatNames}; by default found from the content",
        "The same for --ratings",
        "tagging=lists",
        "table, parquet or excel"
    );
    private readonly FileSetting _sheet = new(
        "sheet",
        "SHEET",
        "The name or number of the workbook's sheet that holds the links",
        "The same for --ratings",
        "tagging=Tags",
        "The same for --profiles"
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
    private readonly Option<string[]> _removeOn = Many(
        "--remove-on",
        "WORD",
        "A value of a log's operation column that removes; by default unfollow, delete and their like"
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

    /// <param name="command">Gets the flags.</param>
    /// <param name="outcomes">Whether it has a use for outcomes.</param>
    public InputFlags(Command command, bool outcomes = false)
    {
        Option[] options =
        [
            _links,
            _ratings,
            _activities,
            _profiles,
            _events,
            .. outcomes ? [_outcomes] : (Option[])[],
            .. _columns.Options,
            .. _format.Options,
            .. _sheet.Options,
            _timeFormat,
            _delimiter,
            _decimalMark,
            _encoding,
            _removeOn,
            _skipLines,
            _skipBadRows,
        ];
        Array.ForEach(options, command.Add);
    }

    private static string FormatNames => string.Join(", ", Enum.GetNames<FileFormat>()).ToLowerInvariant();

    /// <summary>A tracker whose first few warnings are shown.</summary>
    public static InfluenceTracker NewTracker(ModelOptions model, Terminal terminal)
    {
        const int WarningsShown = 5;
        int warnings = 0;
        return new InfluenceTracker(model)
        {
            OnWarning = warning =>
            {
                if (++warnings <= WarningsShown + 1)
                {
                    terminal.Note(
                        warnings <= WarningsShown ? $"Warning: {warning}" : "Warning: there are more such events, which are not listed."
                    );
                }
            },
        };
    }

    public static InfluenceTracker Load(Input input, ModelOptions model, Terminal terminal, CancellationToken cancellation)
    {
        using InputFiles files = input.Open(model, terminal.Note);
        return Load(files, model, terminal, cancellation);
    }

    public static InfluenceTracker Load(InputFiles files, ModelOptions model, Terminal terminal, CancellationToken cancellation)
    {
        InfluenceTracker tracker = NewTracker(model, terminal);
        var memory = new MemoryGuard(tracker, needsWalks: false);
        memory.Run(() => terminal.WithProgress("Reading", progress => files.Read(tracker.Apply, memory.Watching(progress), cancellation)));
        NoteAdvice(tracker, terminal);
        return tracker;
    }

    public static void NoteAdvice(InfluenceTracker tracker, Terminal terminal)
    {
        foreach (string note in ModelSettings.Advice(tracker))
        {
            terminal.Note($"Note: {note}");
        }
    }

    public Input Read(ParseResult parsed, bool required = true)
    {
        InputFile[] files = FilesOf(parsed);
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
            RemoveOn = parsed.GetValue(_removeOn) ?? [],
        };
        return required && files.Length == 0
            ? throw new UsageException(
                "There is no input. Give any of --links FILE, --ratings FILE, --activities KIND=FILE, --profiles FILE and --events FILE."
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

    private static FileFormat? FormatNamed(string? name) =>
        name is null ? null
        : name.All(char.IsAsciiLetter) && Enum.TryParse(name, ignoreCase: true, out FileFormat format) ? format
        : throw new UsageException($"{SafeText.Quote(name)} is no format. The formats are {FormatNames}.");

    private InputFile[] FilesOf(ParseResult parsed)
    {
        string[] All(Option<string[]> option) => parsed.GetValue(option) ?? [];
        (string Kind, string Path)[] activities = FileSetting.PairsOf(parsed, _activities);
        Func<string, string?> ByKind(FileSetting setting) =>
            setting.ByKind(parsed, activities.Select(table => table.Kind), All(_ratings).Length > 0);

        Func<string, string?> columns = ByKind(_columns);
        Func<string, string?> format = ByKind(_format);
        Func<string, string?> sheet = ByKind(_sheet);
        return
        [
            .. All(_links)
                .Select(path =>
                    InputFile
                        .Links(path, parsed.GetValue(_columns.Links))
                        .As(FormatNamed(parsed.GetValue(_format.Links)))
                        .OnSheet(parsed.GetValue(_sheet.Links))
                ),
            .. All(_ratings)
                .Select(path =>
                    InputFile
                        .Ratings(path, parsed.GetValue(_columns.Ratings))
                        .As(FormatNamed(parsed.GetValue(_format.Ratings)))
                        .OnSheet(parsed.GetValue(_sheet.Ratings))
                ),
            .. activities.Select(table =>
                InputFile
                    .Activities(table.Kind, table.Path, columns(table.Kind))
                    .As(FormatNamed(format(table.Kind)))
                    .OnSheet(sheet(table.Kind))
            ),
            .. All(_profiles)
                .Select(path =>
                    InputFile
                        .Profiles(path, parsed.GetValue(_columns.Profiles))
                        .As(FormatNamed(parsed.GetValue(_format.Profiles)))
                        .OnSheet(parsed.GetValue(_sheet.Profiles))
                ),
            .. All(_events).Select(InputFile.Events),
            .. All(_outcomes).Select(InputFile.Outcomes),
        ];
    }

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
