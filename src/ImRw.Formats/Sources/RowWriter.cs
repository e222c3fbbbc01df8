namespace ImRw.Formats.Sources;

/// <summary>
/// Takes a file's rows in order, and sends them on in chunks. A reader gives either events or the text of rows, which is then decoded
/// on all cores.
/// </summary>
/// <param name="first">The chunk to begin with.</param>
/// <param name="exchange">Takes a filled chunk, and gives an empty one when there is one.</param>
internal sealed class RowWriter(RowChunk first, Func<RowChunk, RowChunk> exchange)
{
    /// <summary>The chunk being filled. Call <see cref="EndRow"/> after each row added to it.</summary>
    public RowChunk Chunk { get; private set; } = first;

    /// <summary>Makes a decoder of <see cref="AddText"/>'s rows. It is called for each of several threads.</summary>
    public Func<RowDecoding>? NewDecoding { get; set; }

    /// <summary>In its place, for rows that depend on those before: it decodes each at once, on the reader's thread.</summary>
    public RowDecoding? DecodingInOrder { get; set; }

    /// <summary>Is called when all rows have been decoded, before the last chunk is used. It may throw.</summary>
    public Action? AtEnd { get; set; }

    public void AddBad(long line, string problem)
    {
        Chunk.AddBad(line, problem);
        EndRow();
    }

    /// <inheritdoc cref="RowChunk.AddText"/>
    public void AddText(long line, ReadOnlySpan<byte> text, string? problem)
    {
        if (DecodingInOrder is null)
        {
            Chunk.Decoding ??= NewDecoding?.Invoke();
            Chunk.AddText(line, text, problem);
        }
        else if (problem is null)
        {
            DecodingInOrder(line, text, Chunk);
        }
        else
        {
            Chunk.AddBad(line, problem);
        }

        EndRow();
    }

    public void EndRow()
    {
        if (Chunk.IsFull)
        {
            Flush();
        }
    }

    /// <summary>Sends on the rows so far.</summary>
    public void Flush() => Chunk = Chunk.IsEmpty ? Chunk : exchange(Chunk);
}
