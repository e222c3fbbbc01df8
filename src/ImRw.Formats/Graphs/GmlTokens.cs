using System.Buffers;
using System.Net;
using System.Text;
using ImRw.Formats.Text;

namespace ImRw.Formats.Graphs;

/// <summary>GML's syntax: keys, each followed by a number, a text in quotes, or a list of more keys in brackets.</summary>
internal sealed class GmlTokens(LineText text)
{
    private static readonly SearchValues<char> Spaces = SearchValues.Create(" \t\n\f\v\u00a0");
    private static readonly SearchValues<char> WordEnds = SearchValues.Create(" \t\n\f\v\u00a0[]\"");
    private static readonly SearchValues<char> Quote = SearchValues.Create("\"");
    private static readonly SearchValues<char> LineEnd = SearchValues.Create("\n");

    private readonly StringBuilder _token = new();
    private int _depth;

    public long Line => text.Line;

    /// <summary>The next key in the current list, in lower case; null at the list's end.</summary>
    public string? NextKey()
    {
        int next = SkipSpace();
        if (next is ']' or -1)
        {
            text.Read();
            return next == -1 && _depth > 0 ? throw Refusal("the file ends inside a list. Was it cut short?")
                : next == ']' && _depth-- == 0 ? throw Refusal("a ']' closes nothing.")
                : null;
        }

        string key = Until(WordEnds);
        return key is [char first, ..] && (char.IsLetter(first) || first == '_')
            ? key.ToLowerInvariant()
            : throw Refusal($"{SafeText.Quote(key == "" ? $"{(char)next}" : key)} stands where a key should.");
    }

    /// <summary>The value of the key last read; null if it is a list, whose keys then come next.</summary>
    public string? NextValue()
    {
        int next = SkipSpace();
        if (next is ']' or -1)
        {
            throw Refusal("a key has no value.");
        }

        if (next is not ('[' or '"'))
        {
            return Until(WordEnds);
        }

        text.Read();
        if (next == '[')
        {
            return ++_depth > XmlGuard.MostDepth ? throw Refusal($"lists are nested deeper than the limit of {XmlGuard.MostDepth}.") : null;
        }

        long opened = Line;
        string value = Until(Quote);
        return text.Read() == '"' ? WebUtility.HtmlDecode(value) : throw Refusal($"the quote opened in line {opened} is never closed.");
    }

    /// <summary>Reads on to the end of the current list.</summary>
    public void SkipList()
    {
        for (int depth = _depth; _depth >= depth;)
        {
            if (NextKey() is not null)
            {
                NextValue();
            }
        }
    }

    public UsageException Refusal(string problem) => new($"{text.Name}, line {Line}, read as GML: {problem}");

    /// <summary>Passes comments too, and returns the next letter, or -1.</summary>
    private int SkipSpace()
    {
        text.BeginToken();
        while (text.Ahead is [_, ..] ahead)
        {
            int start = ahead.IndexOfAnyExcept(Spaces);
            text.Skip(start < 0 ? ahead.Length : start);
            if (start >= 0 && ahead[start] != '#')
            {
                return ahead[start];
            }

            if (start >= 0)
            {
                Until(LineEnd);
            }
        }

        return -1;
    }

    private string Until(SearchValues<char> ends)
    {
        _token.Clear();
        for (int end = -1; end < 0 && text.Ahead is [_, ..] ahead;)
        {
            end = ahead.IndexOfAny(ends);
            _token.Append(end < 0 ? ahead : ahead[..end]);
            text.Skip(end < 0 ? ahead.Length : end);
        }

        return _token.ToString();
    }
}
