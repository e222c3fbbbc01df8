using System.Text;
using ImRw.Formats.Text;

namespace ImRw.Formats.Tables;

internal readonly record struct SourceLine(long Number, string Text, string? Problem = null)
{
    public bool IsContent => !RowText.IsBlank(Text) && !RowText.IsComment(Text);
}

/// <summary>A table's lines, the first of which can be looked at before they are read.</summary>
internal sealed class TableLines : IDisposable
{
    private const int SampleLines = 1000;
    private const int SampleChars = 4 << 20;

    private readonly LinkedList<SourceLine> _ahead = [];

    public TableLines(string path, ReadOptions options, Action<string> note)
    {
        Reader = new LineReader(path, options.Encoding, note);
        for (int skipped = 0; skipped < options.SkipLines && Reader.TryRead(out _); skipped++) { }

        try
        {
            // A long preamble of comments must not crowd the rows out of the sample.
            for ((int lines, long chars) = (0, 0); lines < SampleLines && (chars < SampleChars || lines == 0) && Next() is { } line;)
            {
                _ahead.AddLast(line);
                (lines, chars) = (lines + (line.IsContent ? 1 : 0), chars + line.Text.Length + 32);
                if (lines == 0 && _ahead.Count > SampleLines)
                {
                    _ahead.Remove(_ahead.First!.Next!);
                    chars = 0;
                }
            }
        }
        catch
        {
            Reader.Dispose();
            throw;
        }

        Sample = [.. _ahead];
    }

    public LineReader Reader { get; }

    public IReadOnlyList<SourceLine> Sample { get; }

    /// <summary>Whether the sample is the whole file.</summary>
    public bool Ended { get; private set; }

    public SourceLine? Read()
    {
        if (_ahead.First is not { Value: var line })
        {
            return Next();
        }

        _ahead.RemoveFirst();
        return line;
    }

    public void Unread(SourceLine line) => _ahead.AddFirst(line);

    public void Dispose() => Reader.Dispose();

    private SourceLine? Next()
    {
        Ended = !Reader.TryRead(out ReadOnlySpan<byte> line);
        return Ended ? null : new SourceLine(Reader.Line, Encoding.UTF8.GetString(line), Reader.Problem);
    }
}
