using System.Text.Json.Nodes;

namespace ImRw.TestKit;

/// <summary>The forms in which Debezium sends a table's changes.</summary>
public enum ChangeForm
{
    /// <summary>With the old row whole.</summary>
    Full,

    /// <summary>With zeros for the old row's other columns, and no old row in an update.</summary>
    KeyOnly,

    /// <summary>The row alone, with <c>__deleted</c>.</summary>
    Rewritten,

    /// <summary>The row alone, and a tombstone for a delete. The mapping must say that it has rows.</summary>
    Bare,
}

/// <summary>A table of reviews over few users and items, so that many rows share a pair, and the records of its seeded changes.</summary>
internal sealed class ChangingTable(ChangeForm form, int seed)
{
    private readonly Random _random = new(seed);
    private readonly Dictionary<int, JsonObject> _rows = [];
    private int _lastId;
    private long _nowMs = 1_600_000_000_000;

    public static Dictionary<string, string> Mapping =>
        new()
        {
            ["user"] = "$.who",
            ["item"] = "$.what",
            ["rating"] = "$.stars",
            ["weight"] = "$.qty",
            ["time"] = "$.at",
        };

    /// <summary>
    /// As <see cref="PlainModel.Edges"/> spells them: each pair that a row rates 3 or more, with the newest such row's weight.
    /// </summary>
    public string[] Edges =>
        [
            .. _rows
                .Values.Where(row => (int)row["stars"]! >= 3)
                .GroupBy(row => $"{row["who"]} @ rating/{row["what"]}")
                .Select(rows => $"{rows.Key} {rows.MaxBy(row => (long)row["at"]!)!["qty"]}")
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>Inserts, updates or deletes a row. A null value is a tombstone.</summary>
    public (int Id, string Key, string? Value)[] Change()
    {
        int choice = _random.Next(10);
        int id = _rows.Count == 0 || choice < 4 ? ++_lastId : _rows.Keys.ElementAt(_random.Next(_rows.Count));
        _rows.Remove(id, out JsonObject? before);
        JsonObject? after = before is not null && choice >= 7 ? null : _rows[id] = NewRow(id, _random.Next(2) == 0 ? before : null);
        string key = $$"""{"id":{{id}}}""";
        JsonNode? old =
            form == ChangeForm.Full ? before?.DeepClone()
            : after is null ? Zeros(id)
            : null;
        JsonNode? value = form switch
        {
            ChangeForm.Bare => after,
            ChangeForm.Rewritten => new JsonObject(
                (after?.DeepClone() ?? old)!.AsObject().Select(Copy).Append(new("__deleted", after is null ? "true" : "false"))
            ),
            _ => new JsonObject
            {
                ["before"] = old,
                ["after"] = after?.DeepClone(),
                ["op"] =
                    after is null ? "d"
                    : before is null ? "c"
                    : "u",
            },
        };
        return after is null && form is ChangeForm.Full or ChangeForm.KeyOnly
            ? [(id, key, value!.ToJsonString()), (id, key, null)]
            : [(id, key, value?.ToJsonString())];
    }

    private static KeyValuePair<string, JsonNode?> Copy(KeyValuePair<string, JsonNode?> column) =>
        new(column.Key, column.Value?.DeepClone());

    private static JsonObject Zeros(int id) =>
        new()
        {
            ["id"] = id,
            ["who"] = 0,
            ["what"] = 0,
            ["stars"] = 0,
            ["qty"] = 0,
        };

    /// <summary>User 0 and item 0 exist, so that zeros in a delete name a real pair.</summary>
    private JsonObject NewRow(int id, JsonObject? samePairAs) =>
        new()
        {
            ["id"] = id,
            ["who"] = samePairAs?["who"]!.DeepClone() ?? _random.Next(5),
            ["what"] = samePairAs?["what"]!.DeepClone() ?? _random.Next(3),
            ["stars"] = _random.Next(1, 6),
            ["qty"] = _random.Next(1, 4),
            ["at"] = _nowMs += 1000,
        };
}
