using ImRw.Formats.Text;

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

    internal string Name => OpenedFile.NameOf(Path);

    /// <summary>The user's word on a table's columns, if any.</summary>
    internal string? Columns { get; private set; }

    /// <summary>Whether that word says where the ids are. One on weights or times alone settles no doubt about what the file is.</summary>
    internal bool PlacesIds =>
        Columns
            ?.Split(',')
            .Select(part => part.Split('=')[0].Trim().ToLowerInvariant())
            .Any(role => role is "from" or "to" or "user" or "item") == true;

    internal FileFormat? Format { get; private set; }

    internal string? Sheet { get; private set; }

    /// <summary>Of a table's activities.</summary>
    internal string? Kind { get; private init; }

    /// <summary>Whether it holds links, activities or profiles, in whatever format, and not events.</summary>
    internal bool IsTable => FlagStem != "";

    internal bool IsLinks => FlagStem == "link";

    internal bool IsProfiles => FlagStem == "profile";

    internal bool IsOutcomes { get; private init; }

    /// <summary>What it holds, in words.</summary>
    internal string Holds =>
        IsOutcomes ? "outcomes"
        : !IsTable ? "events"
        : IsLinks ? "links"
        : IsProfiles ? "profiles"
        : $"activities of kind {SafeText.Escape(Kind)}";

    /// <summary>The flag for columns without its value, for messages.</summary>
    internal string ColumnsFlag => $"--{FlagStem}-columns";

    private string FlagStem { get; init; } = "";

    /// <summary>A table of links, in which the first user follows the second.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columns">As <c>--link-columns</c>: by position (<c>from,to,weight</c>) or by header (<c>from=uid,to=fid</c>).</param>
    public static InputFile Links(string path, string? columns = null) => new(path, columns) { FlagStem = "link" };

    /// <summary>A table of users, items and ratings.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columns">As <c>--rating-columns</c>: by position (<c>user,item,-,rating</c>) or by header (<c>item=isbn</c>).</param>
    public static InputFile Ratings(string path, string? columns = null) =>
        new(path, columns) { Kind = ModelOptions.DefaultKind, FlagStem = "rating" };

    /// <summary>A table of another kind of activity. Without a rating column, each row is a join.</summary>
    /// <param name="kind">A kind that has a share in the model.</param>
    /// <param name="path">The file.</param>
    /// <param name="columns">As for <see cref="Ratings"/>.</param>
    public static InputFile Activities(string kind, string path, string? columns = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(kind);
        return new(path, columns) { Kind = kind, FlagStem = "activity" };
    }

    /// <summary>A table of users with their names, costs and segments. The rows about one user add up, over all such tables.</summary>
    /// <param name="path">The file.</param>
    /// <param name="columns">As <c>--profile-columns</c>: by position (<c>user,name,cost,segments</c>) or by header (<c>cost=fee</c>).</param>
    public static InputFile Profiles(string path, string? columns = null) => new(path, columns) { FlagStem = "profile" };

    /// <summary>A text table whose header names the columns campaign, user and status, and perhaps time.</summary>
    public static InputFile Outcomes(string path) => new(path, null) { IsOutcomes = true };

    /// <summary>Events of any type, one JSON object on each line.</summary>
    public static InputFile Events(string path) => new(path, null);

    /// <summary>
    /// The same file, read in this format whatever it looks like, as with <c>--link-format</c>. Null lets its content say.
    /// </summary>
    public InputFile As(FileFormat? format)
    {
        var copy = (InputFile)MemberwiseClone();
        copy.Format = format is null || Enum.IsDefined(format.Value) ? format : throw new ArgumentOutOfRangeException(nameof(format));
        return copy;
    }

    /// <summary>
    /// The same workbook, read from the sheet of this name or number, as with <c>--link-sheet</c>. Null lets its content say.
    /// </summary>
    public InputFile OnSheet(string? sheet)
    {
        var copy = (InputFile)MemberwiseClone();
        copy.Sheet = sheet;
        return copy;
    }

    internal InputFile WithoutColumns()
    {
        var copy = (InputFile)MemberwiseClone();
        copy.Columns = null;
        return copy;
    }

    /// <summary>A flag for this file, as it must be typed: <paramref name="setting"/> is columns, format or sheet.</summary>
    internal string Flag(string setting, string value)
    {
        value = SafeText.Escape(FlagStem == "activity" ? $"{Kind}={value}" : value);
        if (!value.All(letter => char.IsLetterOrDigit(letter) || "_-=,.:".Contains(letter)))
        {
            value = $"'{value.Replace("'", @"'\''")}'";
        }

        // A value that starts with a hyphen would pass for a flag.
        return $"--{FlagStem}-{setting}{(value.StartsWith('-') ? '=' : ' ')}{value}";
    }

    internal string Flag(FileFormat format) => Flag("format", format.ToString().ToLowerInvariant());

    /// <summary>For a file that could be a table or have another format. It is a table if the user has placed its ids.</summary>
    /// <exception cref="UsageException">They have not.</exception>
    internal bool IsOtherThanTable(string fileName, string other, FileFormat format, string ifOther, string ifTable) =>
        PlacesIds
            ? false
            : throw new UsageException(
                $"{fileName} could be {other} or a table. If {ifOther}, use {Flag(format)}; if {ifTable}, use {Flag(FileFormat.Table)}."
            );
}
