using System.Text;

namespace ImRw.Formats.Tests.Tables;

/// <summary>Reads a table, and spells out its events as "user>target", with any rating, weight and time.</summary>
internal sealed record Table(string Events, string Notes)
{
    public static Table Links(string text, string? columns = null, ReadOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), null, columns, options);

    public static Table Ratings(string text, string? columns = null, ReadOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), "rating", columns, options);

    public static string Refusal(Func<Table> read) => Assert.Throws<UsageException>(read).Message;

    public static Table Read(byte[] bytes, string? kind = null, string? columns = null, ReadOptions? options = null)
    {
        using var folder = new TempFolder();
        (List<string> events, List<string> notes) = ([], []);
        string path = folder.Write("table.dat", bytes);
        InputFile source = kind is null ? InputFile.Links(path, columns) : InputFile.Ratings(path, columns);
        using var files = new InputFiles([source], new ModelOptions(), notes.Add, options);
        files.ReadEach(
            (in e) =>
                events.Add(
                    $"{Encoding.UTF8.GetString(e.User)}>{Encoding.UTF8.GetString(e.Target)}{(e.Type == EventType.Rating ? $" {e.Rating}" : "")}{(e.Weight == 1 ? "" : $" x{e.Weight}")}"
                        + (
                            e.TimeMs == Utf8Event.NoTime
                                ? ""
                                : $" @{DateTimeOffset.FromUnixTimeMilliseconds(e.TimeMs):yyyy-MM-dd HH:mm:ss.FFF}"
                        )
                ),
            _ => { },
            CancellationToken.None
        );
        return new Table(string.Join('|', events), string.Join('\n', notes));
    }
}
