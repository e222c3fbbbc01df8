using System.Text;

namespace ImRw.Cli.Files;

/// <summary>A file of links, or with a <see cref="Kind"/> of activities.</summary>
/// <param name="Path">The file, or - for standard input.</param>
/// <param name="Kind">Null for links.</param>
/// <param name="Columns">The user's word on the columns, if any.</param>
/// <param name="ColumnsFlag">The flag that gives it, for messages.</param>
internal sealed record TableSource(string Path, string? Kind, string? Columns, string ColumnsFlag)
{
    public bool IsLinks => Kind is null;
}

/// <summary>The files to read, and the flags that settle what their content leaves open.</summary>
internal sealed record InputOptions
{
    public IReadOnlyList<TableSource> Tables { get; init; } = [];

    public IReadOnlyList<string> EventFiles { get; init; } = [];

    public string? Delimiter { get; init; }

    public char? DecimalMark { get; init; }

    public string? TimeFormat { get; init; }

    public Encoding? Encoding { get; init; }

    public int SkipLines { get; init; }

    public bool SkipBadRows { get; init; }

    public bool IsEmpty => Tables.Count == 0 && EventFiles.Count == 0;
}
