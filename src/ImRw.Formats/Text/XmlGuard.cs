using System.Buffers;

namespace ImRw.Formats.Text;

/// <summary>
/// Looks at XML before a parser does, for the shapes that cost the parser far more than their size: deep nesting, very many attributes on
/// one element, and a very long tag or cell. It keeps none of the text, and leaves every other fault to the parser.
/// </summary>
internal sealed class XmlGuard
{
    /// <summary>Of nesting in any file. Drawings with groups and pictures go a few dozen deep.</summary>
    public const int MostDepth = 256;

    private const int MostAttributes = 1000;
    private const int MostValueChars = 16 << 20;

    private static readonly SearchValues<char> InTagMarks = SearchValues.Create("\"'>");

    private Place _place;
    private char _quote;
    private char _closer;
    private char _last;
    private char _beforeLast;
    private bool _closes;
    private int _depth;
    private int _attributes;
    private long _valueChars;

    private enum Place
    {
        Text,
        TagStart,
        AfterBang,
        Tag,
        Quoted,

        /// <summary>A comment, a CDATA section or an instruction, which ends in its closer and a bracket.</summary>
        Section,
        Declaration,
    }

    /// <summary>The depth of the elements whose whole content counts as one value, as a workbook's cells do.</summary>
    public int ValueDepth { get; init; } = MostDepth;

    /// <summary>Takes the next letters, and returns the limit that they break, or null.</summary>
    public string? Check(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty && _depth <= MostDepth + 1 && _attributes <= MostAttributes)
        {
            int mark = _place switch
            {
                Place.Text => text.IndexOf('<'),
                Place.Tag => text.IndexOfAny(InTagMarks),
                Place.Quoted => text.IndexOf(_quote),
                Place.Section or Place.Declaration => text.IndexOf('>'),
                _ => 0,
            };
            Pass(mark < 0 ? text : text[..mark]);
            if (mark >= 0)
            {
                Take(text[mark]);
                Pass(text.Slice(mark, 1));
            }

            text = mark < 0 ? [] : text[(mark + 1)..];
        }

        return _depth > MostDepth + 1 ? $"elements are nested deeper than the limit of {MostDepth}"
            : _attributes > MostAttributes ? $"an element has more attributes than the limit of {MostAttributes:N0}"
            : _valueChars > MostValueChars ? "one name or value is longer than the limit of 16 MiB"
            : null;
    }

    private void Pass(ReadOnlySpan<char> letters)
    {
        _valueChars += letters.Length;
        if (!letters.IsEmpty)
        {
            _beforeLast = letters.Length > 1 ? letters[^2] : _last;
            _last = letters[^1];
        }
    }

    private void Take(char mark)
    {
        switch (_place)
        {
            case Place.Text:
                _place = Place.TagStart;
                _attributes = 0;
                break;
            case Place.TagStart:
                _closes = mark == '/';
                _closer = '?';
                _place = mark switch
                {
                    '!' => Place.AfterBang,
                    '?' => Place.Section,
                    _ => Place.Tag,
                };
                break;
            case Place.AfterBang:
                _closer = mark == '[' ? ']' : '-';
                _place = mark is '[' or '-' ? Place.Section : Place.Declaration;
                break;
            case Place.Tag when mark == '>':
                _valueChars = (_closes ? _depth : _depth + 1) <= ValueDepth ? 0 : _valueChars;
                _depth = Math.Max(
                    0,
                    _depth
                        + (
                            _closes ? -1
                            : _last == '/' ? 0
                            : 1
                        )
                );
                _place = Place.Text;
                break;
            case Place.Tag:
                _quote = mark;
                _attributes++;
                _place = Place.Quoted;
                break;
            case Place.Quoted:
                _place = Place.Tag;
                break;
            case Place.Section:
                _place = _last == _closer && (_closer == '?' || _beforeLast == _closer) ? Place.Text : _place;
                break;
            default:
                _place = Place.Text;
                break;
        }
    }
}
