using System.Text;
using ImRw.Client;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;
using ImRw.Formats.Text;

namespace ImRw.Formats;

/// <summary>A table of outcomes, whose header names the columns campaign, user and status, and perhaps time. It is read whole.</summary>
internal sealed class OutcomesFile : INetworkFile
{
    private static readonly string[] Delimiters = [",", ";", "\t", "|"];

    private readonly List<(long Line, string Text, string? Problem)> _lines = [];
    private readonly string? _campaign;
    private readonly string? _timeFormat;
    private readonly string _delimiter;
    private readonly string[] _header;
    private readonly int _user;

    /// <param name="file">Is read now, and closed.</param>
    /// <param name="options">Settles what the content leaves open.</param>
    /// <param name="note">Is told of what looks wrong.</param>
    /// <param name="campaign">If given, every row must be of this campaign, and the file need not say so.</param>
    /// <exception cref="UsageException">It has no such header.</exception>
    public OutcomesFile(OpenedFile file, ReadOptions options, Action<string> note, string? campaign = null)
    {
        _campaign = campaign;
        _timeFormat = options.TimeFormat;
        using var reader = new LineReader(file, options.Encoding, note);
        while (reader.TryRead(out ReadOnlySpan<byte> line))
        {
            _lines.Add((reader.Line, Encoding.UTF8.GetString(line), reader.Problem));
        }

        (int place, _delimiter, _header) = (
            from at in Enumerable.Range(0, Math.Min(_lines.Count, HeaderFinder.MostTitleLines + options.SkipLines))
            from delimiter in options.Delimiter is { } given ? [given] : Delimiters
            let header = RowText.Split(_lines[at].Text, delimiter)
            where
                ColumnOf(header, "status") >= 0 && UserColumnOf(header) >= 0 && (campaign is not null || ColumnOf(header, "campaign") >= 0)
            select (at + 1, delimiter, header)
        ).FirstOrDefault();
        _user =
            place > 0
                ? UserColumnOf(_header)
                : throw new UsageException(
                    $"{reader.Name} needs a header with the columns {(campaign is null ? "campaign, " : "")}user and status, and perhaps time."
                );
        _lines.RemoveRange(0, place);
        string[] used = ["campaign", "status", "time"];
        string[] ignored =
        [
            .. _header.Where((name, column) => column != _user && name != "" && !used.Contains(ColumnNames.Normalize(name))),
        ];
        string rest = ignored.Length > 0 ? $"; ignored: {SafeText.List(ignored)}" : "";
        Understanding = new Understanding(reader.Name, $"user = {SafeText.Quote(_header[_user])}{rest}");
    }

    public Understanding Understanding { get; }

    public double ShareRead => 1;

    /// <summary>For a file that is taken whole or not at all.</summary>
    /// <exception cref="UsageException">A row is bad.</exception>
    public List<InfluenceEvent> ReadAll() =>
        [.. Rows().Select(row => row.Event ?? throw new UsageException($"{Understanding.Name}, line {row.Line}: {row.Problem}."))];

    public void Read(RowWriter rows)
    {
        foreach ((long line, InfluenceEvent? outcome, string? problem) in Rows())
        {
            if (outcome is null)
            {
                rows.Chunk.AddBad(line, problem!);
            }
            else
            {
                rows.Chunk.Add(line, outcome.ToUtf8());
            }

            rows.EndRow();
        }
    }

    public void Dispose() { }

    private static int ColumnOf(string[] header, string name) => Array.FindIndex(header, given => ColumnNames.Normalize(given) == name);

    private static int UserColumnOf(string[] header) =>
        ColumnNames.Find(header, Role.Subject, links: false) is >= 0 and int named ? named : ColumnOf(header, "id");

    /// <summary>Our own exports put an apostrophe before what a spreadsheet would run.</summary>
    private static string Unguarded(string cell) => cell is ['\'', .. var rest] && Csv.Cell(rest) is ['"', '\'', ..] ? rest : cell;

    private IEnumerable<(long Line, InfluenceEvent? Event, string? Problem)> Rows()
    {
        (long Line, string[] Cells, string? Problem)[] rows = [.. Cells()];
        int timeColumn = ColumnOf(_header, "time");
        var ids = new IdCells(rows.Select(row => row.Cells.ElementAtOrDefault(_user) ?? ""), "user");
        var times = new TimeCells([.. rows.Select(row => row.Cells.ElementAtOrDefault(timeColumn) ?? "")], _timeFormat);
        foreach ((long line, string[] cells, string? broken) in rows.Where(row => !row.Cells.SequenceEqual(_header)))
        {
            string Cell(int column) => cells.ElementAtOrDefault(column) ?? "";
            string campaign = Unguarded(Cell(ColumnOf(_header, "campaign"))) is { Length: > 0 } named ? named : _campaign ?? "";
            string word = Cell(ColumnOf(_header, "status"));
            OutcomeStatus? status = OutcomeStatuses.Parse(word);
            long timeMs = Utf8Event.NoTime;
            string? noId = ids.Read(Encoding.UTF8.GetBytes(Unguarded(Cell(_user))), out ReadOnlySpan<byte> user);
            string? problem = broken
                ?? noId
                ?? (RowText.WidthOf(cells) > _header.Length ? $"it has {cells.Length} columns, but the header has {_header.Length}" : null)
                ?? (status is null ? $"'status' is {SafeText.Quote(word)}, but must be {OutcomeStatuses.Choices}" : null)
                ?? (
                    campaign != (_campaign ?? campaign)
                        ? $"it is of campaign {SafeText.Quote(campaign)}, not {SafeText.Quote(_campaign)}"
                        : null
                )
                ?? (
                    Cell(timeColumn) == ""
                        ? null
                        : times.Read(Encoding.UTF8.GetBytes(Cell(timeColumn)), Understanding.Name, line, out timeMs)
                );
            var outcome = new Utf8Event
            {
                Type = EventType.Outcome,
                User = user,
                TimeMs = timeMs,
                Outcome = new Outcome(campaign, status ?? default),
            };
            problem ??= new EventRules(null).Check(outcome, nowMs: 0);
            InfluenceEvent? read = problem is null ? InfluenceEvent.From(outcome) : null;
            yield return (line, read, problem);
        }
    }

    /// <summary>A quoted cell may run over several lines.</summary>
    private IEnumerable<(long Line, string[] Cells, string? Problem)> Cells()
    {
        for (int first = 0, next; first < _lines.Count; first = next)
        {
            (long line, string text, string? problem) = _lines[first];
            for (
                next = first + 1;
                next < Math.Min(_lines.Count, first + RowJoiner.MostLinesInRow) && RowText.IsOpen(text, _delimiter);
                next++
            )
            {
                text = $"{text}\n{_lines[next].Text}";
            }

            string[] cells = RowText.Split(text, _delimiter);
            if (problem is not null || !(RowText.IsBlank(text) || (RowText.IsComment(text) && cells.Length < _header.Length)))
            {
                yield return (line, cells, problem ?? new RowCells(_delimiter).Split(Encoding.UTF8.GetBytes(text)));
            }
        }
    }
}
