using System.Text;
using ImRw.Formats.Records;

namespace ImRw.Formats.Tests.Records;

/// <summary>Decodes records, and spells out what they became.</summary>
internal sealed class Decoded(params (string Field, string Source)[] mapping)
{
    public const long RecordTimeMs = 1_700_000_000_000;

    private readonly RecordDecoder _decoder = new(
        new EventRules(new ModelOptions { Alpha = RandomStream.TwoKinds }),
        mapping.Length == 0 ? null : new FieldMapping(mapping.ToDictionary(), Assert.Fail)
    );

    public string Of(string? value, string key = "") =>
        Of(value is null ? null : Encoding.UTF8.GetBytes(value), Encoding.UTF8.GetBytes(key));

    public string Of(byte[]? value, byte[] key)
    {
        var batch = new EventBatch();
        if (_decoder.Decode(new RawRecord(key, value, value is null, RecordTimeMs), RecordTimeMs, batch) is { } reason)
        {
            Assert.Equal(0, batch.Count);
            return $"refused: {reason}";
        }

        return string.Join("; ", Enumerable.Range(0, batch.Count).Select(index => Spell(batch[index])));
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
                        + $"cost={profile.Cost}{(profile.Eligible ? "" : " ineligible")}"
                    : "",
            }.Where(part => part != "")
        );
}
