using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using ImRw.Formats.Text;

namespace ImRw.Formats.Graphs;

/// <summary>
/// The elements of an XML file, in order, with names in any case. A DTD is passed over and never fetched or applied, so a file that
/// uses one of its entities is refused.
/// </summary>
internal sealed partial class XmlElements : IDisposable
{
    private readonly LineText _text;
    private readonly XmlReader _xml;
    private readonly long _linesBefore;

    /// <summary>Moves to the root.</summary>
    public XmlElements(LineText text)
    {
        _text = text;

        // The declaration is dropped: its encoding has been dealt with, and it is refused after so much as a blank line.
        while (text.Peek() is ' ' or '\t' or '\n')
        {
            text.Read();
        }

        if (text.Ahead.StartsWith("<?xml", StringComparison.OrdinalIgnoreCase))
        {
            while (text.Read() is not ('>' or -1)) { }
        }

        _linesBefore = Math.Max(0, text.Line - 1);
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            CheckCharacters = false,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
        };
        text.Guard = new XmlGuard();
        _xml = XmlReader.Create(text, settings);
        NextInside(-1);
    }

    /// <summary>The current element's, in lower case and without its prefix.</summary>
    public string Name { get; private set; } = "";

    public int Depth => _xml.Depth;

    public long Line => _linesBefore + ((IXmlLineInfo)_xml).LineNumber;

    /// <summary>The current element's attribute, or null.</summary>
    public string? this[string name]
    {
        get
        {
            string? value = _xml.GetAttribute(name);
            while (value is null && _xml.MoveToNextAttribute())
            {
                value = _xml.Name.Equals(name, StringComparison.OrdinalIgnoreCase) ? _xml.Value : null;
            }

            _xml.MoveToElement();
            return value;
        }
    }

    /// <param name="start">The file's first letters.</param>
    /// <param name="extension">Its extension.</param>
    public static bool Recognises(string start, string extension) =>
        Opening().IsMatch(start) || (extension is ".xml" or ".graphml" or ".gexf" && start.TrimStart() is ['<', ..]);

    /// <summary>The encoding that the declaration names, unless it is one that is better found from the content.</summary>
    public static Encoding? DeclaredEncoding(string start) =>
        Declaration().Match(start).Groups[1].Value is not "" and string name
        && !name.StartsWith("utf", StringComparison.OrdinalIgnoreCase)
        && (CodePagesEncodingProvider.Instance.GetEncoding(name) is { CodePage: not 1252 } encoding)
            ? encoding
            : null;

    /// <summary>The names of the current element's children. While each is given, it is the current element.</summary>
    public IEnumerable<string> Children()
    {
        int depth = Depth;
        for (bool isOpen = !_xml.IsEmptyElement; isOpen && NextInside(depth);)
        {
            if (Depth == depth + 1)
            {
                yield return Name;
            }
        }
    }

    /// <summary>Reads the current element's own text, or that of the first element of this name inside it.</summary>
    public string Text(string? inside = null)
    {
        var text = new StringBuilder();
        int depth = Depth;
        int textDepth = inside is null ? depth + 1 : -1;
        for (bool isOpen = !_xml.IsEmptyElement; isOpen && Read() && Depth > depth;)
        {
            if (_xml.NodeType == XmlNodeType.Element && textDepth < 0 && _xml.LocalName.Equals(inside, StringComparison.OrdinalIgnoreCase))
            {
                textDepth = Depth + 1;
            }
            else if (Depth == textDepth && _xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
            {
                text.Append(Attempt(xml => xml.Value));
            }
            else if (Depth < textDepth)
            {
                textDepth = int.MaxValue;
            }
        }

        return text.ToString();
    }

    /// <summary>Reads on to the end, so that a second document joined to the first is noticed.</summary>
    public void Finish()
    {
        while (Read()) { }
    }

    public UsageException Refusal(string problem) => new($"{_text.Name}, line {Line}: {problem}.");

    public void Dispose() => _xml.Dispose();

    /// <summary>Moves to the next element that lies deeper than this, or else returns false.</summary>
    private bool NextInside(int depth)
    {
        while (Read() && Depth > depth)
        {
            if (_xml.NodeType == XmlNodeType.Element)
            {
                Name = _xml.LocalName.ToLowerInvariant();
                return true;
            }
        }

        return false;
    }

    private bool Read()
    {
        _text.BeginToken();
        return Attempt(xml => xml.Read());
    }

    private T Attempt<T>(Func<XmlReader, T> step)
    {
        try
        {
            return step(_xml);
        }
        catch (XmlException broken)
        {
            string cause = Position().Replace(broken.Message, "");
            throw new UsageException(
                $"{_text.Name}, line {_linesBefore + Math.Max(1, broken.LineNumber)}: it is not valid XML: {SafeText.Escape(cause.AsSpan(0, Math.Min(cause.Length, 200)))}"
                    + (cause.Contains("entity", StringComparison.Ordinal) ? " DTDs and their entities are never read." : "")
            );
        }
    }

    [GeneratedRegex(@"\A\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf|html)[\s>])", RegexOptions.IgnoreCase)]
    private static partial Regex Opening();

    [GeneratedRegex(@"\A\s*<\?xml[^>]*encoding\s*=\s*[""']([\w-]+)", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();

    [GeneratedRegex(@" Line [0-9]+, position [0-9]+\.$")]
    private static partial Regex Position();
}
