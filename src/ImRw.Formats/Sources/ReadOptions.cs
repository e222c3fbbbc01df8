using System.Text;

namespace ImRw.Formats;

/// <summary>Settles what the content of files leaves open. Messages call each option by its flag in <c>imrw</c>.</summary>
public sealed record ReadOptions
{
    /// <summary><c>--delimiter</c>: comma, semicolon, tab, pipe, space or any text. By default it is found from the content.</summary>
    public string? Delimiter { get; init; }

    /// <summary><c>--decimal-mark</c>: a point or a comma, where 1,234 could be either.</summary>
    public char? DecimalMark { get; init; }

    /// <summary><c>--time-format</c>: dmy, mdy, or a pattern such as <c>dd/MM/yyyy HH:mm</c>.</summary>
    public string? TimeFormat { get; init; }

    /// <summary><c>--encoding</c>. UTF-8, UTF-16 and Windows-1252 are found from the content.</summary>
    public Encoding? Encoding { get; init; }

    /// <summary><c>--skip-lines</c>: how many lines to ignore at the start of each table.</summary>
    public int SkipLines { get; init; }

    /// <summary><c>--skip-bad-rows</c>: count bad rows and go on, instead of stopping at the first.</summary>
    public bool SkipBadRows { get; init; }

    /// <summary>
    /// The values of a table's <c>operation</c> column that remove a link or an activity, in any case, with <c>*</c> for any but an empty one.
    /// If there are none, the usual words do, such as unfollow and delete.
    /// </summary>
    public IReadOnlyList<string> RemoveOn { get; init; } = [];

    /// <exception cref="UsageException">An option is impossible.</exception>
    internal void Check() =>
        UsageException.ThrowIfAny([
            TimeFormat is { Length: < 2 } ? "--time-format takes dmy, mdy or a pattern" : null,
            DecimalMark is not (null or '.' or ',') ? "--decimal-mark takes a point or a comma" : null,
        ]);

    /// <summary>Whether advice names the command line's flags, and not the library's arguments.</summary>
    internal bool NamesFlags { get; init; }
}
