using ImRw.Formats.Text;

namespace ImRw.Formats.Typed;

/// <summary>One Parquet file of an input.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Open">Gives its bytes, to be left open if <paramref name="IsShared"/>.</param>
/// <param name="IsShared">Whether it gives the same stream each time.</param>
/// <param name="Partition">The columns that its folders' names give it, as in <c>year=2024/</c>.</param>
internal sealed record ParquetPart(string Name, Func<Stream> Open, bool IsShared, IReadOnlyList<(string Column, string Value)> Partition);

/// <summary>Finds the parts in a folder, as Spark, Hive, Arrow and DuckDB write them.</summary>
internal static class ParquetParts
{
    /// <summary>In the order of their paths. Names that start with _ or . are the writer's own notes.</summary>
    /// <exception cref="UsageException">There are none, or the folder is a table whose files are not all current.</exception>
    public static List<ParquetPart> In(string folder, Action<string> note)
    {
        string name = SafeText.Escape(folder);
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = Limit.MaxDepth,
            AttributesToSkip = 0,
            IgnoreInaccessible = false,
        };
        string[][] paths =
        [
            .. Directory
                .EnumerateFiles(folder, "*", options)
                .Select(path => Path.GetRelativePath(folder, path))
                .Order(StringComparer.Ordinal)
                .Select(path => path.Split(Path.DirectorySeparatorChar)),
        ];
        if (
            paths.Any(path =>
                path.Contains("_delta_log") || path.Contains(".hoodie") || path[^1].EndsWith(".metadata.json", StringComparison.Ordinal)
            )
        )
        {
            throw new UsageException(
                $"{name} is a Delta, Iceberg or Hudi table, whose files also hold rows that were deleted. Export its current rows as Parquet."
            );
        }

        ILookup<bool, string[]> files = paths
            .Where(path => !path.Any(step => step[0] is '_' or '.' && !step.Contains('=')))
            .ToLookup(path => IsPart(Path.Combine([folder, .. path])));
        if (!files[true].Any())
        {
            throw new UsageException($"{name} is a directory, not a file, and has no Parquet parts.");
        }

        if (files[false].Any())
        {
            note(
                $"Warning: {name} also has files that are not Parquet, which are not read: {SafeText.List([.. files[false].Select(path => path[^1])])}."
            );
        }

        return [.. files[true].Select(path => PartAt(Path.Combine([folder, .. path]), path[..^1]))];
    }

    /// <summary>One that is named so but is broken must be refused, and not passed over.</summary>
    private static bool IsPart(string path)
    {
        using var file = new OpenedFile(path);
        return file.Extension == ".parquet" || FileSignatures.IsParquet(file.Start);
    }

    private static ParquetPart PartAt(string path, string[] folders) =>
        new(
            SafeText.Escape(path),
            () => File.OpenRead(path),
            IsShared: false,
            [
                .. folders
                    .Select(step => step.Split('=', 2))
                    .Where(pair => pair.Length == 2)
                    .Select(pair =>
                        (Uri.UnescapeDataString(pair[0]), pair[1] == "__HIVE_DEFAULT_PARTITION__" ? "" : Uri.UnescapeDataString(pair[1]))
                    ),
            ]
        );
}
