namespace ImRw.Formats.Tables;

/// <summary>SNAP's first comment, which in the files that list each pair once starts <c># Undirected graph</c>.</summary>
internal static class SnapBanner
{
    public static Banner? Read(InputFile source, TextGrid grid) =>
        source.IsLinks
        && grid.Lines.Preamble.Any(line => line.TrimStart('#', '%', ' ').StartsWith("Undirected graph", StringComparison.OrdinalIgnoreCase))
            ? new Banner("declared undirected, so each row counts both ways") { BothWays = true }
            : null;
}
