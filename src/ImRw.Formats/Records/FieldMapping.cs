using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Records;

/// <summary>
/// Where a topic with field names of its own keeps ours: each is a path such as <c>$.customer.id</c>, a header such as
/// <c>$headers.op</c>, or a constant. Only mapped fields are read, so that a record's own <c>type</c> or <c>weight</c> is never taken for
/// ours. A mapping that names no user leaves the records their own names, and only adds to them.
/// </summary>
internal sealed class FieldMapping
{
    private const string HeaderPrefix = "$headers.";

    private readonly List<Source> _sources = [];
    private readonly (string Text, string[] List)[] _firstsOnly;

    public FieldMapping(IReadOnlyDictionary<string, string> sources, Action<string> fail)
    {
        foreach ((string name, string text) in sources)
        {
            var path = JsonPath.Parse(text);
            string? header =
                text.StartsWith(HeaderPrefix, StringComparison.Ordinal) && text != HeaderPrefix ? text[HeaderPrefix.Length..] : null;
            if (text.StartsWith('$') && path is null && header is null)
            {
                fail($"{SafeText.Quote(text)} is not a path like $.a.b, $.a[0], $.a[*].b, $['a b'] or {HeaderPrefix}name");
            }
            else if (EventFields.Named(Encoding.UTF8.GetBytes(name)) is { } field)
            {
                _sources.Add(new Source(field, text, path, header));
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
            && !(Maps("user") && (TypeVaries || type is "profile" or "erase" or "opt-out" or "opt-in" or "outcome"))
        )
        {
            fail("map 'from' and 'to', or 'user' and 'item', or 'user' with the 'type' profile, opt-out, opt-in, erase or outcome");
        }

        Lists = _sources
            .Where(source => source.Field is Field.From or Field.To or Field.User or Field.Item)
            .Select(source => source.Path)
            .Where(path => path?.Depth > 0)
            .MaxBy(path => path!.Depth);
        foreach (
            Source source in _sources.Where(source =>
                source.Path is { Depth: > 0 } path && Lists?.List.AsSpan().StartsWith(path.List) != true
            )
        )
        {
            fail(
                $"{SafeText.Quote(source.Text)} goes through a list of its own. Each entry of a list is an event, so an id must be mapped into the list, and all paths with [*] must lie on the way to that one"
            );
        }

        // A list that is read at several places is a pair, and none of it is dropped.
        _firstsOnly =
        [
            .. _sources
                .Where(source => source.Field is Field.From or Field.To or Field.User or Field.Item && source.Path is { Depth: 0 })
                .Select(source => (source.Text, List: source.Path!.Steps[..Math.Max(0, Array.IndexOf(source.Path.Steps, "0"))]))
                .Where(first =>
                    first.List.Length > 0 && !_sources.Exists(other => other.Path?.Steps.AsSpan().StartsWith([.. first.List, "1"]) == true)
                ),
        ];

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

    /// <summary>The path that goes through the most lists, each of whose entries is an event; null if none goes through any.</summary>
    public JsonPath? Lists { get; }

    /// <summary>What a binary format must read for it.</summary>
    public WantedFields Wanted
    {
        get
        {
            HashSet<string> NamesOf(Func<Field, bool> test) =>
                [
                    .. _sources.Where(source => test(source.Field)).Select(source => source.Path?.LastName).OfType<string>(),
                    .. Enum.GetValues<Field>().Where(known => KeepsOwnNames && test(known)).Select(EventFields.NameOf),
                ];

            HashSet<string> neverZero = NamesOf(known => known is not (Field.Type or Field.Rating or Field.Eligible or Field.Value));
            HashSet<string> types = NamesOf(known => known is Field.Type);
            return new WantedFields(
                NamesOf(_ => true).Concat(Unwrapper.Values).ToHashSet(),
                _sources.SelectMany(source => source.Path?.Steps ?? []).Concat(Unwrapper.Parents).ToHashSet(),
                (name, defaultValue) =>
                    types.Contains(name) ? Types?.IsUnset(defaultValue) == true : defaultValue == "0" && neverZero.Contains(name)
            );
        }
    }

    public bool ReadsHeader(string name) => _sources.Exists(source => name.Equals(source.Header, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// A record's own field with a common word for its name, such as <c>status</c>, does not count: it may well say what happened.
    /// </summary>
    public bool ReadsPath(IReadOnlyList<string> steps) =>
        _sources.Exists(source => source.Path?.Steps is { } own && own.SequenceEqual(steps.Take(own.Length)))
        || (KeepsOwnNames && EventFields.Named(Encoding.UTF8.GetBytes(steps[0])) is { } field && !EventFields.IsCommonWord(field));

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
            else if (source.Path?.Follow(row, envelope.Entries) is { } value)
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

    /// <summary>Says which path reads the first entry of a list that has more in this row, or returns null.</summary>
    public string? Drops(JsonElement row)
    {
        foreach ((string text, string[] list) in _firstsOnly)
        {
            if (JsonPath.Follow(row, list) is { ValueKind: JsonValueKind.Array } entries && entries.GetArrayLength() > 1)
            {
                return $"{SafeText.Escape(text)} reads the first entry of a list that has more, and the others are dropped. To read them all, write [*] for [0].";
            }
        }

        return null;
    }

    private sealed record Source(Field Field, string Text, JsonPath? Path, string? Header)
    {
        public bool IsConstant => Path is null && Header is null;

        public byte[] Constant { get; } = Encoding.UTF8.GetBytes(Text);
    }
}
