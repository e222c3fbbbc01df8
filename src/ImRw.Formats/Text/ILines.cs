namespace ImRw.Formats.Text;

/// <summary>Numbered lines of UTF-8: those of a text file, or the rows of a typed table written as text.</summary>
internal interface ILines : IDisposable
{
    /// <summary>What messages call the source.</summary>
    string Name { get; }

    /// <summary>The number of the line last read, from 1.</summary>
    long Line { get; }

    /// <summary>Set if that line cannot be trusted, as when it is not in the file's encoding.</summary>
    string? Problem { get; }

    /// <summary>From 0 to 1. It stays 0 where the size is unknown.</summary>
    double ShareRead { get; }

    /// <summary>The line is valid until the next call.</summary>
    bool TryRead(out ReadOnlySpan<byte> line);
}
