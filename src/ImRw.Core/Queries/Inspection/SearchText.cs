using System.Collections.Frozen;
using System.Globalization;

namespace ImRw.Core.Queries;

/// <summary>
/// A text as a search compares it: its letters and digits in lower case, with no accents, spaces or punctuation, and where its words start.
/// It can be loaded again and again without allocating.
/// </summary>
internal sealed class SearchText
{
    // A program that runs without culture data cannot decompose letters, so they are listed.
    private static readonly FrozenDictionary<char, string> PlainLetters = new (string Plain, string Letters)[]
    {
        ("a", "àáâãäåāăąǎǟǡǻȁȃȧḁạảấầẩẫậắằẳẵặ"),
        ("ae", "æǣǽ"),
        ("b", "ḃḅḇ"),
        ("c", "çćĉċčḉ"),
        ("d", "ďḋḍḏḑḓđð"),
        ("e", "èéêëēĕėęěȅȇȩḕḗḙḛḝẹẻẽếềểễệ"),
        ("f", "ḟ"),
        ("g", "ĝğġģǧǵḡ"),
        ("h", "ĥȟḣḥḧḩḫẖħ"),
        ("i", "ìíîïĩīĭįǐȉȋḭḯỉịıİ"),
        ("j", "ĵǰ"),
        ("k", "ķǩḱḳḵ"),
        ("l", "ĺļľḷḹḻḽłŀ"),
        ("m", "ḿṁṃ"),
        ("n", "ñńņňǹṅṇṉṋ"),
        ("o", "òóôõöōŏőơǒǫǭȍȏȫȭȯȱṍṏṑṓọỏốồổỗộớờởỡợøǿ"),
        ("oe", "œ"),
        ("p", "ṕṗ"),
        ("r", "ŕŗřȑȓṙṛṝṟ"),
        ("s", "śŝşšșṡṣṥṧṩ"),
        ("ss", "ß"),
        ("t", "ţťțṫṭṯṱẗŧ"),
        ("th", "þ"),
        ("u", "ùúûüũūŭůűųưǔǖǘǚǜȕȗṳṵṷṹṻụủứừửữự"),
        ("v", "ṽṿ"),
        ("w", "ŵẁẃẅẇẉẘ"),
        ("x", "ẋẍ"),
        ("y", "ýÿŷȳẏẙỳỵỷỹ"),
        ("z", "źżžẑẓẕ"),
        ("α", "ά"),
        ("ε", "έ"),
        ("η", "ή"),
        ("ι", "ΐίϊ"),
        ("ο", "ό"),
        ("σ", "ς"),
        ("υ", "ΰϋύ"),
        ("ω", "ώ"),
        ("е", "ѐё"),
        ("и", "ѝ"),
    }
        .SelectMany(row => row.Letters.Select(letter => KeyValuePair.Create(letter, row.Plain)))
        .ToFrozenDictionary();

    private char[] _letters = [];
    private bool[] _startsWord = [];
    private int _length;

    public ReadOnlySpan<char> Letters => _letters.AsSpan(0, _length);

    public void Load(ReadOnlySpan<char> text)
    {
        Buffers.EnsureLength(ref _letters, 2 * text.Length);
        Buffers.EnsureLength(ref _startsWord, 2 * text.Length);
        _length = 0;
        bool startsWord = true;
        foreach (char given in text)
        {
            char letter = char.ToLowerInvariant(given);
            if (!char.IsAscii(letter) && char.GetUnicodeCategory(letter) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format)
            {
                continue;
            }

            // Some keyboards write the apostrophe with a letter.
            if (letter is 'ʼ' or 'ʻ' || !(char.IsLetterOrDigit(letter) || char.IsSurrogate(letter)))
            {
                startsWord = true;
                continue;
            }

            foreach (
                char plain in !char.IsAscii(letter) && PlainLetters.TryGetValue(letter, out string? letters)
                    ? letters
                    : new ReadOnlySpan<char>(in letter)
            )
            {
                _startsWord[_length] = startsWord;
                _letters[_length++] = plain;
                startsWord = false;
            }
        }
    }

    public string[] Words()
    {
        int[] starts = [.. Enumerable.Range(0, _length).Where(at => _startsWord[at]), _length];
        return [.. starts.Zip(starts[1..], (start, end) => new string(Letters[start..end]))];
    }

    /// <summary>Whether these letters stand anywhere at the start of a word.</summary>
    public bool HasWordStarting(string letters)
    {
        for (int at = 0; at < _length; at++)
        {
            if (_startsWord[at] && Letters[at..].StartsWith(letters))
            {
                return true;
            }
        }

        return false;
    }
}
