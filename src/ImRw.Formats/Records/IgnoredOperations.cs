using System.Text.Json;
using System.Text.RegularExpressions;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Records;

/// <summary>
/// Finds the fields and headers that look as if they said whether a record adds or removes, and that its topic's mapping does not read.
/// It is a guess for a person to judge, and decides nothing.
/// </summary>
internal sealed partial class IgnoredOperations(FieldMapping? mapping, SchemaLookup? registry)
{
    private readonly FieldMapping _mapping = mapping ?? FieldMapping.None;
    private readonly PayloadReader _values = new(registry, WantedFields.All);
    private readonly Unwrapper _unwrapper = new();

    /// <summary>For a record that was understood. Each source is as a mapping would name it.</summary>
    public List<(string Source, string Value)> In(in RawRecord record, IEnumerable<string> headerNames)
    {
        List<(string, string)> found = [];
        if (record.IsTombstone)
        {
            return found;
        }

        Envelope envelope;
        try
        {
            envelope = _unwrapper.Open(Unwrapper.Parse(_values.ToJson(record.Value, _values.FormatOf(record.Value))), record.Headers);
        }
        catch (Exception unread) when (unread is FormatException or JsonException)
        {
            // In a part that the worker skips.
            return found;
        }

        foreach (string name in headerNames.Where(name => !_mapping.ReadsHeader(name) && !Understood().IsMatch(name)))
        {
            Consider(found, $"$headers.{name}", name, record.Headers.TextOf(name) ?? "null");
        }

        if (_mapping.Types is null && envelope is { Operation: null, Type: { } type } && EventInterpreter.TypeMeant(type) is null)
        {
            Consider(found, "$headers.ce_type", "type", type);
        }

        Look(envelope.Row, [], found);
        return found;
    }

    private static void Consider(List<(string, string)> found, string source, string name, string value)
    {
        if (OperationName().IsMatch(name.Replace("_", "").Replace("-", "").Replace(".", "")) || RemovalWord().IsMatch(value))
        {
            found.Add((source, value));
        }
    }

    [GeneratedRegex(
        @"\A(__op|__deleted|content-type|ce[_-](type|iodebeziumop))\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Understood();

    [GeneratedRegex(
        @"\A(x|event|change|record|message)?(op|operation|action|verb|event|change|type|status|state)(type|name|code)?\z"
            + @"|\A(is)?(deleted|removed|revoked|cancell?ed|archived|active|unfollowed)(at|on|date|flag)?\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex OperationName();

    [GeneratedRegex(
        @"\A(\S{0,80}[._:/-])?(delete|remove|revoke|destroy|cancel|un(follow|link|like|friend|subscribe|rate))(d|ed|led)?(\.v[0-9]+)?\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex RemovalWord();

    private void Look(JsonElement? parent, string[] path, List<(string, string)> found)
    {
        if (parent is not { ValueKind: JsonValueKind.Object } fields)
        {
            return;
        }

        foreach (JsonProperty field in fields.EnumerateObject())
        {
            string[] steps = [.. path, field.Name];
            if (_mapping.ReadsPath(steps) || Understood().IsMatch(field.Name))
            {
                continue;
            }

            if (field.Value.ValueKind == JsonValueKind.Array)
            {
                string[] list = [.. steps, JsonPath.Each];
                foreach (
                    JsonElement entry in field.Value.EnumerateArray().Where(_ => _mapping.Lists?.List.AsSpan().StartsWith(list) == true)
                )
                {
                    Look(entry, list, found);
                }
            }
            else if (field.Value.ValueKind == JsonValueKind.Object)
            {
                Look(field.Value, steps, found);
            }
            else
            {
                Consider(
                    found,
                    $"$.{string.Join('.', steps)}".Replace($".{JsonPath.Each}", JsonPath.Each),
                    field.Name,
                    field.Value.GetRawText().Trim('"')
                );
            }
        }
    }
}
