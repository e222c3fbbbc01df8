namespace ImRw.Formats.Graphs;

/// <summary>A <c>*Matrix</c> section of a Pajek file: its values row by row, broken into lines anywhere.</summary>
internal sealed class PajekMatrix(PajekVertices vertices)
{
    private long _cells;

    // In a two-mode matrix the columns are the second mode, unless it is written out as a square.
    private long _firstColumn;

    /// <summary>Why the section may not end here, or null.</summary>
    public string? WhyUnfinished =>
        _cells == 0 || _cells == (double)Width * Height ? null : $"the matrix has {_cells:N0} values, and not {Size}";

    private long Width => vertices.Count - _firstColumn;

    private long Height => _firstColumn > 0 ? _firstColumn : vertices.Count;

    private string Size => $"{Height:N0} by {Width:N0}";

    /// <summary>Gives each value that is not 0 with its two vertices, and returns what is wrong with the line, or null.</summary>
    public string? Read(Words words, Action<long, long, double> add)
    {
        if (_cells == 0)
        {
            int values = 0;
            for (Words row = words; row.TryNext(out _); values++) { }

            _firstColumn = values == vertices.Count ? 0 : vertices.FirstMode ?? 0;
        }

        for (; words.TryNext(out ReadOnlySpan<byte> word); _cells++)
        {
            if (Words.Number(word) is not { } value || Width == 0 || _cells / Width >= Height)
            {
                return $"{SafeText.Quote(word)} is no value of a matrix of {Size}";
            }

            if (value != 0)
            {
                add((_cells / Width) + 1, (_cells % Width) + 1 + _firstColumn, value);
            }
        }

        return null;
    }
}
