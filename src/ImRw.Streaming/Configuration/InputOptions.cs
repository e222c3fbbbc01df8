namespace ImRw.Streaming;

/// <summary>How to read one topic. With nothing set, its records have our own names.</summary>
public sealed class InputOptions
{
    /// <summary>Fields of an event, such as <c>user</c>, each with a JSON path, a header as <c>$headers.name</c>, or a constant.</summary>
    public IDictionary<string, string> Fields { get; } = new Dictionary<string, string>();

    /// <summary>
    /// The values of the mapped <c>type</c>, or else of a CloudEvent's, that mean <c>add</c>, <c>remove</c>, <c>ignore</c> or a type of
    /// event.
    /// </summary>
    public IDictionary<string, IReadOnlyList<string>> Types { get; } = new Dictionary<string, IReadOnlyList<string>>();

    /// <summary>
    /// Whether each key stands for one row of a table. By default, that holds for the records that have Debezium's marks.
    /// </summary>
    public bool? Rows { get; set; }
}
