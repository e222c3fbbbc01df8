using System.Text;
using ImRw.Cli.Files;
using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Streaming;

namespace ImRw.Cli.Tests.Files;

/// <summary>Reads a table, and spells out its events as "user>target", with any rating, weight and time.</summary>
internal sealed record Table(string Events, string Notes)
{
    public static Table Links(string text, string? columns = null, InputOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), null, columns, options);

    public static Table Ratings(string text, string? columns = null, InputOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), "rating", columns, options);

    public static string Refusal(Func<Table> read) => Assert.Throws<UsageException>(read).Message;

    public static Table Read(byte[] bytes, string? kind = null, string? columns = null, InputOptions? options = null)
    {
        using var folder = new TempFolder();
        (List<string> events, List<string> notes) = ([], []);
        var source = new TableSource(
            folder.Write("table.dat", bytes),
            kind,
            columns,
            kind is null ? "--link-columns " : "--rating-columns "
        );
        using var files = new InputFiles((options ?? new()) with { Tables = [source] }, new NetworkSettings(), notes.Add);
        files.Read(
            (in e) =>
                events.Add(
                    $"{Encoding.UTF8.GetString(e.User)}>{Encoding.UTF8.GetString(e.Target)}{(e.Type == EventType.Rating ? $" {e.Rating}" : "")}{(e.Weight == 1 ? "" : $" x{e.Weight}")}"
                        + (
                            e.TimeMs == NetworkEvent.NoTime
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
