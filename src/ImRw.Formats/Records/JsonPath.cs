using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace ImRw.Formats.Records;

/// <summary>A way into a record: names, indexes, and <see cref="Each"/> for every entry of a list.</summary>
internal sealed partial class JsonPath
{
    public const string Each = "[*]";

    private JsonPath(string[] steps)
    {
        Steps = steps;
        List = steps[..(Array.LastIndexOf(steps, Each) + 1)];
        Depth = List.Count(step => step == Each);
    }

    public string[] Steps { get; }

    /// <summary>The steps up to and with the last <see cref="Each"/>.</summary>
    public string[] List { get; }

    /// <summary>How many lists it goes through.</summary>
    public int Depth { get; }

    /// <summary>The name of the field that it ends in, if any.</summary>
    public string? LastName => Steps.LastOrDefault(step => step != Each && !step.All(char.IsAsciiDigit));

    /// <summary>Null if the text is no path. A record that is a list is always read entry by entry, so a first <c>[*]</c> adds nothing.</summary>
    public static JsonPath? Parse(string text) =>
        Syntax().Match(text) is { Success: true } path
            ? new([.. path.Groups["step"].Captures.Select(step => step.Value).Where((step, place) => place > 0 || step != Each)])
            : null;

    /// <summary>Null where the record has nothing.</summary>
    public static JsonElement? Follow(JsonElement at, ReadOnlySpan<string> steps)
    {
        foreach (string step in steps)
        {
            if (
                at.ValueKind == JsonValueKind.Array
                && int.TryParse(step, NumberStyles.None, CultureInfo.InvariantCulture, out int index)
                && index < at.GetArrayLength()
            )
            {
                at = at[index];
            }
            else if (at.ValueKind != JsonValueKind.Object || !at.TryGetProperty(step, out at))
            {
                return null;
            }
        }

        return at;
    }

    /// <summary>The value for one of the results of <see cref="EntriesIn"/>, of this path or of one that goes further into its lists.</summary>
    public JsonElement? Follow(JsonElement row, JsonElement[] entries) =>
        Depth == 0 ? Follow(row, Steps)
        : Depth <= entries.Length ? Follow(entries[Depth - 1], Steps.AsSpan(List.Length))
        : null;

    /// <summary>
    /// Each way through the lists, as the entry taken from each. Where a list is absent, the way ends short. A single value stands for
    /// a list of one.
    /// </summary>
    public IEnumerable<JsonElement[]> EntriesIn(JsonElement row) => EntriesFrom(row, 0, []);

    // The 'step' group gathers names and indexes alike.
    [GeneratedRegex("""\A\$(?:\.(?<step>[^.\[\]*]+)|\[(?<step>[0-9]+)\]|(?<step>\[\*\])|\['(?<step>[^']*)'\]|\["(?<step>[^"]*)"\])*\z""")]
    private static partial Regex Syntax();

    private IEnumerable<JsonElement[]> EntriesFrom(JsonElement at, int first, JsonElement[] taken)
    {
        int each = Array.IndexOf(List, Each, first);
        if (each < 0 || Follow(at, List.AsSpan(first..each)) is not { ValueKind: not JsonValueKind.Null } list)
        {
            return [taken];
        }

        IEnumerable<JsonElement> entries = list.ValueKind == JsonValueKind.Array ? list.EnumerateArray() : [list];
        return entries.SelectMany(entry => EntriesFrom(entry, each + 1, [.. taken, entry]));
    }
}
