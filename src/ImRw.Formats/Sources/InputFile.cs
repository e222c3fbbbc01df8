namespace ImRw.Formats;

/// <summary>A file, and what it holds. A path of <c>-</c> is standard input.</summary>
public sealed class InputFile
{
    private InputFile(string path, string? columns)
    {
        ArgumentNullException.ThrowIfNull(path);
        Path = path;
        Columns = columns;
    }

    internal string Path { get; }

    /// <summary>The user's word on a table's columns, if any.</summary>
    internal string? Columns { get; }

    /// <summary>The flag that gives it, for messages; empty for a file of events.</summary>
    internal string ColumnsFlag { get; private init; } = "";

    /// <summary>Of a table's activities.</summary>
    internal string? Kind { get; private init; }

    internal bool IsTable => ColumnsFlag != "";

    internal bool IsLinks => IsTable && Kind is null;

    /// <summary>A table of links, in which the first user follows the second.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columns">As <c>--link-columns</c>: by position (<c>from,to,weight</c>) or by header (<c>from=uid,to=fid</c>).</param>
    public static InputFile Links(string path, string? columns = null) => new(path, columns) { ColumnsFlag = "--link-columns " };

    /// <summary>A table of users, items and ratings.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columns">As <c>--rating-columns</c>: by position (<c>user,item,-,rating</c>) or by header (<c>item=isbn</c>).</param>
    public static InputFile Ratings(string path, string? columns = null) =>
        new(path, columns) { Kind = ModelOptions.DefaultKind, ColumnsFlag = "--rating-columns " };

    /// <summary>A table of another kind of activity. Without a rating column, each row is a join.</summary>
    /// <param name="kind">A kind that has a share in the model.</param>
    /// <param name="path">The file.</param>
    /// <param name="columns">As for <see cref="Ratings"/>.</param>
    public static InputFile Activities(string kind, string path, string? columns = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(kind);
        return new(path, columns) { Kind = kind, ColumnsFlag = $"--activity-columns {SafeText.Escape(kind)}=" };
    }

    /// <summary>Events of any type, one JSON object on each line.</summary>
    public static InputFile Events(string path) => new(path, null);
}
