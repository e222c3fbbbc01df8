using System.Text;
using ImRw.Formats.Records;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Tests.Records;

/// <summary>Decodes records, and spells out what they became.</summary>
internal sealed class Decoded(params (string Field, string Source)[] mapping)
{
    public const long RecordTimeMs = 1_700_000_000_000;

    private readonly List<UInt128> _rows = [];
    private RecordDecoder? _decoder;

    /// <summary>Meanings, each with its values separated by spaces.</summary>
    public (string Meaning, string Values)[] Types { get; init; } = [];

    public bool? Rows { get; init; }

    public SchemaLookup? Registry { get; init; }

    public TopicContent Content { get; init; }

    public List<string> Warnings { get; } = [];

    private RecordDecoder Decoder =>
        _decoder ??= new(
            new EventRules(new ModelOptions { Alpha = RandomStream.TwoKinds }),
            mapping.Length == 0 && Types.Length == 0 && Rows is null
                ? null
                : new FieldMapping(mapping.ToDictionary(), Assert.Fail)
                {
                    Rows = Rows,
                    Types =
                        Types.Length == 0
                            ? null
                            : new(
                                Types.ToDictionary(type => type.Meaning, IReadOnlyList<string> (type) => type.Values.Split(' ')),
                                Assert.Fail
                            ),
                },
            "topic",
            Registry
        )
        {
            Content = Content,
            OnWarning = Warnings.Add,
        };

    public string Of(string? value, string key = "", params (string Name, string Value)[] headers) =>
        Of(value is null ? null : Encoding.UTF8.GetBytes(value), Encoding.UTF8.GetBytes(key), headers);

    /// <summary>Rows are numbered as they first appear.</summary>
    public string Of(byte[]? value, byte[] key, params (string Name, string Value)[] headers)
    {
        var batch = new EventBatch();
        var record = new RawRecord(key, value, value is null, RecordTimeMs) { Headers = headers.Length == 0 ? null : new Headers(headers) };
        string? reason = Decoder.Decode(record, RecordTimeMs, batch);
        List<string> parts = [];
        for (int index = 0; index < batch.Count; index++)
        {
            Utf8Event e = batch[index];
            Assert.True(reason is null || e.Type == EventType.Delete);
            _rows.AddRange(e.Row == 0 || _rows.Contains(e.Row) ? [] : [e.Row]);
            parts.Add(Spell(e) + (e.Row == 0 ? "" : $" row={_rows.IndexOf(e.Row) + 1}"));
        }

        return string.Join("; ", reason is null ? parts : [.. parts, $"refused: {reason}"]);
    }

    private static string Spell(in Utf8Event e) =>
        string.Join(
            ' ',
            new[]
            {
                $"{e.Type}",
                Encoding.UTF8.GetString(e.User),
                Encoding.UTF8.GetString(e.Target),
                Encoding.UTF8.GetString(e.Kind),
                e.Type == EventType.Rating ? $"rating={e.Rating}" : "",
                e.Weight == 1 ? "" : $"weight={e.Weight}",
                e.TimeMs == RecordTimeMs ? "" : $"time={e.TimeMs}",
                e.Profile is { IsBlank: false } profile
                    ? $"{string.Concat(profile.Alpha ?? new Dictionary<string, double>())}{string.Join('+', profile.Segments)} "
                        + $"cost={profile.Cost}{(profile.Eligible ? "" : " ineligible")}{(profile.Name is null ? "" : $" name={profile.Name}")}"
                    : "",
                e.Profile is { Unchanged: not ProfileParts.None and var parts } ? $"unchanged={parts}" : "",
            }.Where(part => part != "")
        );

    private sealed class Headers((string Name, string Value)[] headers) : IRecordHeaders
    {
        public byte[]? Find(string name) =>
            headers.LastOrDefault(header => header.Name == name).Value is { } text ? Encoding.UTF8.GetBytes(text) : null;
    }
}
