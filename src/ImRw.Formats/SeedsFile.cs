using System.Text;
using System.Text.Json;
using ImRw.Formats.Tables;
using ImRw.Formats.Text;

namespace ImRw.Formats;

/// <summary>
/// Reads a list of users: an id on each line, a table with a column of users, or a seed set, or several seed sets, of which the last counts.
/// </summary>
internal static class SeedsFile
{
    private static readonly string[] Delimiters = [",", ";", "\t", "|"];

    public static IReadOnlyList<string> Read(string path, Encoding? encoding, Action<string> note) =>
        ReadIds(path, encoding, note) is [_, ..] seeds
            ? seeds
            : throw new UsageException($"{(path == "-" ? "Standard input" : SafeText.Escape(path))} names no seeds.");

    /// <summary>The same where there may be none.</summary>
    public static IReadOnlyList<string> ReadIds(string path, Encoding? encoding, Action<string> note)
    {
        using var reader = new LineReader(path, encoding, note);
        var lines = new List<string>();
        while (reader.TryRead(out ReadOnlySpan<byte> line))
        {
            lines.Add(
                reader.Problem is null
                    ? Encoding.UTF8.GetString(line).Trim()
                    : throw new UsageException($"{reader.Name}, line {reader.Line}: {reader.Problem}.")
            );
        }

        lines.RemoveAll(line => RowText.IsBlank(line) || RowText.IsComment(line));
        IEnumerable<string> ids = lines is [['{', ..] or ['[', '"', ..] or "[", ..]
            ? FromJson(string.Join('\n', lines), reader.Name)
            : FromTable(lines, reader.Name) ?? lines.Select(line => line is ['"', .., '"'] ? line[1..^1].Replace("\"\"", "\"") : line);
        return [.. ids.Distinct()];
    }

    /// <summary>Null unless one of the first lines is a header that names a column of users.</summary>
    private static string[]? FromTable(List<string> lines, string fileName) =>
        (
            from place in Enumerable.Range(0, Math.Min(lines.Count, HeaderFinder.MostTitleLines))
            from delimiter in Delimiters
            let header = RowText.Split(lines[place], delimiter)
            let named = ColumnNames.Find(header, Role.Subject, links: false)
            let column = named >= 0 ? named : Array.FindIndex(header, name => ColumnNames.Normalize(name) == "id")
            where column >= 0 && header.Length > 1
            let rows = lines.Skip(place + 1).Select(line => RowText.Split(line, delimiter)).ToArray()
            let ids = rows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(id => id != "").ToArray()
            select ids.Length == 0 && rows.Any(row => row.Any(cell => cell != ""))
                ? throw new UsageException($"{fileName} has rows, but its column {SafeText.Quote(header[column])} is empty.")
                : ids
        ).FirstOrDefault();

    private static string[] FromJson(string text, string name)
    {
        try
        {
            var json = new Utf8JsonReader(Encoding.UTF8.GetBytes(text), new JsonReaderOptions { AllowMultipleValues = true });
            var sets = new List<JsonElement>();
            while (json.Read())
            {
                sets.Add(JsonElement.ParseValue(ref json));
            }

            if (
                sets.Select(set =>
                        set.ValueKind == JsonValueKind.Object && set.TryGetProperty("campaign", out JsonElement campaign)
                            ? campaign.ToString()
                            : ""
                    )
                    .Distinct()
                    .Count() > 1
            )
            {
                throw new UsageException($"{name} holds the seed sets of several campaigns. Keep those of one.");
            }

            JsonElement seeds = sets[^1].ValueKind == JsonValueKind.Array ? sets[^1] : sets[^1].GetProperty("seeds");
            return
            [
                .. seeds
                    .EnumerateArray()
                    .Select(seed => (seed.ValueKind == JsonValueKind.Object ? seed.GetProperty("user") : seed).ToString()),
            ];
        }
        catch (Exception failure) when (failure is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            throw new UsageException($"{name} starts like JSON, but is not a seed set with 'seeds', each with a 'user': {failure.Message}");
        }
    }
}
