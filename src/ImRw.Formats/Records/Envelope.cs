using System.Text.Json;
using ImRw.Formats.Text;

namespace ImRw.Formats.Records;

/// <summary>A record with its wrappers taken off, and what they said about it.</summary>
/// <param name="Row">The data itself. Of a change event, the row after the change, if there is one.</param>
internal sealed record Envelope(JsonElement? Row)
{
    /// <summary>Debezium's <c>op</c>, from wherever it stood.</summary>
    public string? Operation { get; init; }

    public JsonElement? RowBefore { get; init; }

    /// <summary>Where the mapping goes through lists: the entry of each that is being read.</summary>
    public JsonElement[] Entries { get; init; } = [];

    public long? TimeMs { get; init; }

    /// <summary>The name of the data's type, by a schema that came with it.</summary>
    public string? SchemaName { get; init; }

    public IRecordHeaders? Headers { get; init; }

    /// <summary>A structured CloudEvent, whole.</summary>
    public JsonElement? CloudEvent { get; init; }

    /// <summary>A CloudEvent's type, in either mode.</summary>
    public string? Type => Attribute("type");

    /// <summary>A CloudEvent's attribute, in either mode. Some producers spell the headers as HTTP does.</summary>
    public string? Attribute(string name) =>
        CloudEvent is { } structured ? structured.Get(name)?.ToString()
        : Headers is null ? null
        : Headers.TextOf($"ce_{name}") ?? Headers.TextOf($"ce-{name}");

    /// <summary>A structured CloudEvent's attributes stand in for its <c>ce_</c> headers, so that one mapping reads both modes.</summary>
    public string? Header(string name) =>
        (name.StartsWith("ce_", StringComparison.Ordinal) ? Attribute(name[3..]) : null) ?? Headers.TextOf(name);
}
