using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Records;

/// <summary>
/// Where a topic with field names of its own keeps ours: each is a path such as <c>$.customer.id</c>, a header such as
/// <c>$headers.op</c>, or a constant. Only mapped fields are read, so that a record's own <c>type</c> or <c>weight</c> is never taken for
/// ours. A mapping that names no user leaves the records their own names, and only adds to them.
/// </summary>
internal sealed partial class FieldMapping
{
    private const string HeaderPrefix = "$headers.";

    private readonly List<Source> _sources = [];

    public FieldMapping(IReadOnlyDictionary<string, string> sources, Action<string> fail)
    {
        foreach ((string name, string text) in sources)
        {
            Match path = Path().Match(text);
            string? header =
                text.StartsWith(HeaderPrefix, StringComparison.Ordinal) && text != HeaderPrefix ? text[HeaderPrefix.Length..] : null;
            if (text.StartsWith('$') && !path.Success && header is null)
            {
                fail($"{SafeText.Quote(text)} is not a path like $.a.b, $.a[0], $['a b'] or {HeaderPrefix}name");
            }
            else if (EventFields.Named(Encoding.UTF8.GetBytes(name)) is { } field)
            {
                _sources.Add(
                    new Source(field, text, path.Success ? [.. path.Groups["step"].Captures.Select(step => step.Value)] : null, header)
                );
            }
        }

        string? type = sources.GetValueOrDefault("type");
        TypeVaries = type?.StartsWith('$') == true;
        if (type is not null && !TypeVaries && EventInterpreter.TypeNamed(Encoding.UTF8.GetBytes(type)) is null)
        {
            fail($"{SafeText.Quote(type)} is no event type");
        }

        bool Maps(params string[] names) => names.All(sources.ContainsKey);
        KeepsOwnNames = !Maps("from") && !Maps("to") && !Maps("user") && !Maps("item");
        if (
            !KeepsOwnNames
            && !Maps("from", "to")
            && !Maps("user", "item")
            && !(Maps("user") && (TypeVaries || type is "profile" or "erase"))
        )
        {
            fail("map 'from' and 'to', or 'user' and 'item', or 'user' with the 'type' profile or erase");
        }

        foreach (Source source in _sources.Where(source => source is { Field: Field.From or Field.User, IsConstant: true }))
        {
            fail($"'{EventFields.NameOf(source.Field)}' must be a path, such as $.{SafeText.Escape(source.Text)}");
        }
    }

    /// <summary>Of a topic that has our names.</summary>
    public static FieldMapping None { get; } = new(new Dictionary<string, string>(), _ => { });

    /// <summary>What the values of the mapped <c>type</c> mean or, without one, those of a CloudEvent's.</summary>
    public TypeWords? Types { get; init; }

    /// <summary>Whether each key stands for one row of a table. Null leaves it to the marks of a change event.</summary>
    public bool? Rows { get; init; }

    public bool KeepsOwnNames { get; }

    /// <summary>Whether the type is mapped to a path or a header.</summary>
    public bool TypeVaries { get; }

    /// <summary>What a binary format must read for it.</summary>
    public WantedFields Wanted
    {
        get
        {
            HashSet<string> NamesOf(Func<Field, bool> test) =>
                [
                    .. _sources.Where(source => test(source.Field)).SelectMany(source => source.Steps?.Where(IsName).TakeLast(1) ?? []),
                    .. Enum.GetValues<Field>().Where(known => KeepsOwnNames && test(known)).Select(EventFields.NameOf),
                ];

            return new WantedFields(
                NamesOf(_ => true).Concat(Unwrapper.Values).ToHashSet(),
                _sources.SelectMany(source => source.Steps ?? []).Concat(Unwrapper.Parents).ToHashSet(),
                NamesOf(known => known is Field.Weight or Field.Time or Field.Cost)
            );
        }
    }

    public bool ReadsHeader(string name) => _sources.Exists(source => name.Equals(source.Header, StringComparison.OrdinalIgnoreCase));

    /// <summary>A record's own <c>name</c> does not count: outside a profile it is ignored, and may well say what happened.</summary>
    public bool ReadsPath(IReadOnlyList<string> steps) =>
        _sources.Exists(source => source.Steps is { } own && own.SequenceEqual(steps.Take(own.Length)))
        || (KeepsOwnNames && steps[0] != EventFields.NameOf(Field.Name) && EventFields.Names.Contains(steps[0]));

    /// <summary>Fills the fields from a row, as far as it has them.</summary>
    public void Read(JsonElement row, Envelope envelope, EventFields fields)
    {
        fields.Clear();
        if (KeepsOwnNames)
        {
            fields.ReadObject(JsonMarshal.GetRawUtf8Value(row));
        }

        foreach (Source source in _sources)
        {
            fields.Remove(source.Field);
            if (source.IsConstant)
            {
                fields.Set(source.Field, JsonTokenType.String, source.Constant);
            }
            else if (source.Header is not null && envelope.Header(source.Header) is { } header)
            {
                fields.Set(source.Field, JsonTokenType.String, Encoding.UTF8.GetBytes(header));
            }
            else if (source.Steps is not null && Follow(row, source.Steps) is { } value)
            {
                fields.Set(source.Field, value);
            }
        }

        ColumnValues.Unwrap(fields);
    }

    /// <summary>Says which of these fields is mapped but was not there, or returns null.</summary>
    public string? Lacks(EventFields fields, params ReadOnlySpan<Field> necessary)
    {
        foreach (Source source in _sources)
        {
            if (necessary.Contains(source.Field) && !fields.Has(source.Field))
            {
                return $"there is nothing at {source.Text}, where '{EventFields.NameOf(source.Field)}' is mapped";
            }
        }

        return null;
    }

    private static bool IsName(string step) => !step.All(char.IsAsciiDigit);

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

    private sealed record Source(Field Field, string Text, string[]? Steps, string? Header)
    {
        public bool IsConstant => Steps is null && Header is null;

        public byte[] Constant { get; } = Encoding.UTF8.GetBytes(Text);
    }
}
