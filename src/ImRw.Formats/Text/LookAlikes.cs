using System.Globalization;
using System.Text;

namespace ImRw.Formats.Text;

/// <summary>Finds the plain spelling of a text that looks the same as another, as texts do that were pasted from pages and documents.</summary>
internal static class LookAlikes
{
    private const string Cyrillic = "аеорсухАВЕКМНОРСТХ";
    private const string Latin = "aeopcyxABEKMHOPCTX";

    /// <summary>For each combining mark, the letters that have a composed form with it, and those forms.</summary>
    private static readonly Dictionary<char, (string Bare, string Composed)> Accents = new()
    {
        ['\u0300'] = ("aeiouAEIOU", "àèìòùÀÈÌÒÙ"),
        ['\u0301'] = ("aeiouycnszAEIOUYCNSZ", "áéíóúýćńśźÁÉÍÓÚÝĆŃŚŹ"),
        ['\u0302'] = ("aeiouAEIOU", "âêîôûÂÊÎÔÛ"),
        ['\u0303'] = ("anoANO", "ãñõÃÑÕ"),
        ['\u0308'] = ("aeiouyAEIOU", "äëïöüÿÄËÏÖÜ"),
        ['\u030A'] = ("auAU", "åůÅŮ"),
        ['\u030C'] = ("cenrszCENRSZ", "čěňřšžČĚŇŘŠŽ"),
        ['\u0327'] = ("csCS", "çşÇŞ"),
    };

    /// <summary>With ordinary spaces, dashes and letters, accents composed, and nothing invisible.</summary>
    public static string Plain(string text)
    {
        bool hasLatin = text.Any(char.IsAsciiLetter);
        var plain = new StringBuilder(text.Length);
        foreach (char letter in text.Where(letter => char.GetUnicodeCategory(letter) != UnicodeCategory.Format))
        {
            if (
                plain.Length > 0
                && Accents.TryGetValue(letter, out (string Bare, string Composed) accent)
                && accent.Bare.IndexOf(plain[^1]) is >= 0 and int bare
            )
            {
                plain[^1] = accent.Composed[bare];
                continue;
            }

            plain.Append(
                letter switch
                {
                    >= '\uFF01' and <= '\uFF5E' => (char)(letter - '\uFF01' + '!'),
                    (>= '\u2010' and <= '\u2015') or '\u2212' => '-',
                    '\u2018' or '\u2019' => '\'',
                    _ when char.GetUnicodeCategory(letter) == UnicodeCategory.SpaceSeparator => ' ',
                    _ when hasLatin && Cyrillic.IndexOf(letter) is >= 0 and int twin => Latin[twin],
                    _ => letter,
                }
            );
        }

        return plain.ToString().Trim();
    }

    /// <summary>In quotes, with all but ASCII escaped, so that the difference shows.</summary>
    public static string Spell(string text) =>
        SafeText.Quote(string.Concat(text.Select(letter => char.IsAscii(letter) ? $"{letter}" : $"\\u{(int)letter:x4}")));
}
