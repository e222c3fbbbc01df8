using System.Text;

namespace ImRw.Formats.Tables;

/// <summary>Reads a column that says, row by row, whether a link goes both ways: Gephi's <c>Type</c>, or Cytoscape's <c>directed</c>.</summary>
/// <param name="name">The column's. Only under <c>directed</c> do true and false have a meaning.</param>
internal sealed class DirectionCells(string? name)
{
    private readonly bool _takesTruths = ColumnNames.Normalize(name ?? "") == "directed";

    /// <summary>Whether the column does say that, and not what sort of link each is.</summary>
    public bool Fit(string[] sample) => sample.Any(cell => Read(Encoding.UTF8.GetBytes(cell), out _) is null);

    /// <summary>Returns why the cell is no direction, or null. An empty cell is one way, as in Gephi.</summary>
    public string? Read(ReadOnlySpan<byte> cell, out bool bothWays)
    {
        bothWays = Is(cell, "undirected"u8) || Is(cell, "mutual"u8) || (_takesTruths && (Is(cell, "false"u8) || Is(cell, "0"u8)));
        return bothWays || cell.IsEmpty || Is(cell, "directed"u8) || (_takesTruths && (Is(cell, "true"u8) || Is(cell, "1"u8)))
            ? null
            : $"'direction' is {SafeText.Quote(cell)}, which is neither Directed nor Undirected";
    }

    private static bool Is(ReadOnlySpan<byte> cell, ReadOnlySpan<byte> word) => Ascii.EqualsIgnoreCase(cell, word);
}
