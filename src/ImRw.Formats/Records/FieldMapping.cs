using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace ImRw.Formats.Records;

/// <summary>
/// Where a topic with field names of its own keeps ours: each is a path such as <c>$.customer.id</c>, or a constant.
/// Only mapped fields are read, so that a record's own <c>type</c> or <c>weight</c> is never taken for ours.
/// </summary>
internal sealed partial class FieldMapping
{
    private readonly List<Source> _sources = [];
    private readonly bool _typeVaries;

    public FieldMapping(IReadOnlyDictionary<string, string> sources, Action<string> fail)
    {
        foreach ((string name, string text) in sources)
        {
            Match path = Path().Match(text);
            if (text.StartsWith('$') && !path.Success)
            {
                fail($"{SafeText.Quote(text)} is not a path like $.a.b, $.a[0] or $['a b']");
            }
            else if (EventFields.Named(Encoding.UTF8.GetBytes(name)) is { } field)
            {
                _sources.Add(new Source(field, text, path.Success ? [.. path.Groups["step"].Captures.Select(step => step.Value)] : null));
            }
        }

        string? type = sources.GetValueOrDefault("type");
        _typeVaries = type?.StartsWith('$') == true;
        if (type is not null && !_typeVaries && EventInterpreter.TypeNamed(Encoding.UTF8.GetBytes(type)) is null)
        {
            fail($"{SafeText.Quote(type)} is no event type");
        }

        bool Maps(params string[] names) => names.All(sources.ContainsKey);
        if (!Maps("from", "to") && !Maps("user", "item") && !(Maps("user") && (_typeVaries || type is "profile" or "erase")))
        {
            fail("map 'from' and 'to', or 'user' and 'item', or 'user' with the 'type' profile or erase");
        }

        foreach (Source source in _sources.Where(source => source is { Field: Field.From or Field.User, Steps: null }))
        {
            fail($"'{EventFields.NameOf(source.Field)}' must be a path, such as $.{SafeText.Escape(source.Text)}");
        }
    }

    /// <summary>Fills the fields from a row, and says which necessary one the row lacks, or returns null.</summary>
    public string? Read(JsonElement row, EventFields fields, bool subjectOnly)
    {
        fields.Clear();
        string? problem = null;
        foreach (Source source in _sources)
        {
            if (source.Steps is null)
            {
                fields.Set(source.Field, JsonTokenType.String, source.Constant);
            }
            else if (Follow(row, source.Steps) is { ValueKind: not JsonValueKind.Null } value)
            {
                fields.Set(source.Field, value);
            }
            else if (IsNecessary(source.Field, subjectOnly))
            {
                problem ??= $"there is nothing at {source.Text}, where '{EventFields.NameOf(source.Field)}' is mapped";
            }
        }

        return problem;
    }

    private static JsonElement? Follow(JsonElement at, string[] steps)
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

    // The 'step' group gathers names and indexes alike.
    [GeneratedRegex("""\A\$(?:\.(?<step>[^.\[\]*]+)|\[(?<step>[0-9]+)\]|\['(?<step>[^']*)'\]|\["(?<step>[^"]*)"\])*\z""")]
    private static partial Regex Path();

    private bool IsNecessary(Field field, bool subjectOnly) =>
        field switch
        {
            Field.Kind => !_typeVaries,
            Field.From or Field.To or Field.User or Field.Item => !_typeVaries || subjectOnly,
            Field.Rating => !_typeVaries && !subjectOnly,
            Field.Type => !subjectOnly,
            _ => false,
        };

    private sealed record Source(Field Field, string Text, string[]? Steps)
    {
        public byte[] Constant { get; } = Encoding.UTF8.GetBytes(Text);
    }
}
