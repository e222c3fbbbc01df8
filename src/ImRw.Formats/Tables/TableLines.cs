using System.Text;
using ImRw.Formats.Text;

namespace ImRw.Formats.Tables;

internal readonly record struct SourceLine(long Number, string Text, string? Problem = null)
{
    public bool IsContent => !RowText.IsBlank(Text) && !RowText.IsComment(Text);
}

/// <summary>A file's lines, the first of which can be looked at before they are read.</summary>
internal sealed class TableLines : ILines
{
    private const int SampleLines = 1000;
    private const int SampleChars = 4 << 20;

    private readonly ILines _source;
    private readonly LinkedList<SourceLine> _ahead = [];

    /// <summary>Takes the source over.</summary>
    public TableLines(ILines source, int skipLines)
    {
        _source = source;
        try
        {
            for (int skipped = 0; skipped < skipLines && source.TryRead(out _); skipped++) { }

            ReadAhead();
        }
        catch
        {
            source.Dispose();
            throw;
        }

        Sample = [.. _ahead];
    }

    public string Name => _source.Name;

    public long Line { get; private set; }

    public string? Problem { get; private set; }

    public double ShareRead => _source.ShareRead;

    public IReadOnlyList<SourceLine> Sample { get; }

    /// <summary>Whether the sample is the whole file.</summary>
    public bool IsWhole { get; private set; }

    /// <summary>The lines that are not blank, up to the first with content: where a file says what it is.</summary>
    public IEnumerable<string> Preamble =>
        Sample.TakeWhile(line => !line.IsContent).Where(line => RowText.IsComment(line.Text)).Select(line => line.Text.Trim());

    /// <summary>Opens the same lines once more, from their very start; null for a pipe.</summary>
    public Func<ILines>? OpenAgain { get; init; }

    /// <summary>How many lines of content there are in all, or null if that cannot be known ahead of reading.</summary>
    public long? CountContent()
    {
        if (IsWhole || OpenAgain is null)
        {
            return IsWhole ? Sample.Count(line => line.IsContent) : null;
        }

        using ILines again = OpenAgain();
        long count = 0;
        while (again.TryRead(out ReadOnlySpan<byte> line))
        {
            count += again.Line >= Sample[0].Number && RowText.IsContent(line) ? 1 : 0;
        }

        return count;
    }

    /// <inheritdoc cref="LineReader.BeforeWaiting"/>
    public void CallBeforeWaiting(Action action) => (_source as LineReader)?.BeforeWaiting = action;

    public bool TryRead(out ReadOnlySpan<byte> line)
    {
        if (_ahead.First is { Value: var ahead })
        {
            _ahead.RemoveFirst();
            Line = ahead.Number;
            Problem = ahead.Problem;
            line = Encoding.UTF8.GetBytes(ahead.Text);
            return true;
        }

        bool found = _source.TryRead(out line);
        Line = _source.Line;
        Problem = _source.Problem;
        return found;
    }

    public void Unread(SourceLine line) => _ahead.AddFirst(line);

    public void Dispose() => _source.Dispose();

    private void ReadAhead()
    {
        int lines = 0;
        for (long chars = 0; lines < SampleLines && (chars < SampleChars || lines == 0);)
        {
            if (!_source.TryRead(out ReadOnlySpan<byte> text))
            {
                IsWhole = true;
                return;
            }

            var line = new SourceLine(_source.Line, Encoding.UTF8.GetString(text), _source.Problem);
            _ahead.AddLast(line);
            lines += line.IsContent ? 1 : 0;
            chars += line.Text.Length + 32;

            // A long preamble of comments must not crowd the rows out of the sample. Its start and its end are kept.
            if (lines == 0 && (_ahead.Count > SampleLines || chars > SampleChars) && _ahead.Count > 2)
            {
                chars -= _ahead.Last!.Previous!.Value.Text.Length + 32;
                _ahead.Remove(_ahead.Last.Previous);
            }
        }
    }
}
