using System.IO.Enumeration;
using System.Text;

namespace ImRw.Formats.Records;

/// <summary>
/// What the values of a topic's own field or header of operations mean. A value may have <c>*</c> for any text, and <c>null</c> stands for
/// none.
/// </summary>
internal sealed class TypeWords
{
    public const string Add = "add";
    public const string Remove = "remove";
    public const string Ignore = "ignore";

    // The most exact first.
    private readonly (string Pattern, string Meaning)[] _words;

    public TypeWords(IReadOnlyDictionary<string, IReadOnlyList<string>> valuesByMeaning, Action<string> fail)
    {
        _words =
        [
            .. valuesByMeaning
                .SelectMany(pair => pair.Value.Select(pattern => (Pattern: pattern, Meaning: pair.Key)))
                .OrderBy(word => word.Pattern.Contains('*'))
                .ThenByDescending(word => word.Pattern.Length),
        ];
        foreach (
            string unknown in valuesByMeaning.Keys.Where(meaning =>
                meaning is not (Add or Remove or Ignore) && EventInterpreter.TypeNamed(Encoding.UTF8.GetBytes(meaning)) is null
            )
        )
        {
            fail($"'types' has {SafeText.Quote(unknown)}, which is neither {Add}, {Remove}, {Ignore} nor a type of event");
        }

        foreach (
            (string pattern, _) in _words.CountBy(word => word.Pattern, StringComparer.OrdinalIgnoreCase).Where(pair => pair.Value > 1)
        )
        {
            fail($"'types' lists {SafeText.Quote(pattern)} twice");
        }
    }

    /// <summary>
    /// Whether a Protobuf field that was not set counts as absent, and not as this default. A default that is listed by name is itself. An
    /// unset number is otherwise absent, and an unset enum or truth is if null is listed.
    /// </summary>
    public bool IsUnset(string defaultValue) => !Lists(defaultValue) && (defaultValue == "0" || Lists("null"));

    /// <summary>One of the three words above, or a type of event, or null if the value is not listed.</summary>
    public string? MeaningOf(string? value) =>
        Array
            .Find(
                _words,
                word =>
                    word.Pattern.Equals(value ?? "null", StringComparison.OrdinalIgnoreCase)
                    || (
                        value is not null
                        && word.Pattern.Contains('*')
                        && (word.Pattern == "*" || FileSystemName.MatchesSimpleExpression(word.Pattern, value))
                    )
            )
            .Meaning;

    private bool Lists(string value) => _words.Any(word => word.Pattern.Equals(value, StringComparison.OrdinalIgnoreCase));
}
