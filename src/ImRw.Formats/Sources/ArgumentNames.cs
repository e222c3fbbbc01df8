using System.Text.RegularExpressions;

namespace ImRw.Formats.Sources;

/// <summary>Advice about a file is worded with flags that can be pasted. For a program, its own arguments take their place.</summary>
internal static partial class ArgumentNames
{
    public static string In(string message) => Flag().Replace(message, Argument);

    private static string Argument(Match flag)
    {
        string name = string.Concat(flag.Groups["name"].Value.Split('-').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
        string space = flag.Groups["space"].Success ? " " : "";
        return name switch
        {
            "Format" when Enum.TryParse(flag.Groups["word"].Value, ignoreCase: true, out FileFormat format) =>
                $"InputFile.As(FileFormat.{format})",
            "Format" => $"InputFile.As{space}{flag.Groups["word"]}",
            "Sheet" => $"InputFile.OnSheet{space}{flag.Groups["quote"]}",
            "Columns" => $"the columns argument{space}{flag.Groups["quote"]}",
            "Links" or "Ratings" or "Events" => $"InputFile.{name}",
            "Alpha" or "MinRating" or "Undirected" => $"ModelOptions.{name}",
            _ => $"ReadOptions.{name}",
        };
    }

    /// <summary>The value of an activity's flag starts with its kind, which its <see cref="InputFile"/> has already.</summary>
    [GeneratedRegex(
        """
            (?<=^|[\ (])--(?:
              (?:link|rating|profile|(?<kind>activity))-(?:
                (?<name>format)(?:(?<space>\ )(?(kind)(?:[\w-]+=)?)(?<word>\w*))?
                |(?<name>columns|sheet)(?:(?<space>[\ =])(?<quote>'?)(?(kind)(?:[\w-]+=)?))?)
              |(?<name>links|ratings|events|alpha|min-rating|undirected|decimal-mark|delimiter|encoding|remove-on|skip-bad-rows|skip-lines|time-format)\b)
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Flag();
}
