using System.Text;
using System.Text.RegularExpressions;

namespace ImRw.Formats.Tests;

/// <summary>Reads a file, and spells out its events as "user>target", with any rating, weight and time. A removal is "user!target".</summary>
internal sealed partial record Table(string Events, string Notes)
{
    /// <summary>The events in an order that does not depend on the file's.</summary>
    public string Sorted => string.Join('|', Events.Split('|').Order(StringComparer.Ordinal));

    public static Table Links(string text, string? columns = null, ReadOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), null, columns, options);

    public static Table Ratings(string text, string? columns = null, ReadOptions? options = null) =>
        Read(Encoding.UTF8.GetBytes(text), "rating", columns, options);

    public static string Refusal(Func<Table> read) => Assert.Throws<UsageException>(read).Message;

    public static Table Read(
        byte[] bytes,
        string? kind = null,
        string? columns = null,
        ReadOptions? options = null,
        string name = "table.dat"
    )
    {
        using var folder = new TempFolder();
        string path = folder.Write(name, bytes);
        return Of([kind is null ? InputFile.Links(path, columns) : InputFile.Ratings(path, columns)], options);
    }

    public static Table Of(IEnumerable<InputFile> sources, ReadOptions? options = null)
    {
        List<string> events = [];
        List<string> notes = [];
        using var files = new InputFiles(sources, new ModelOptions(), notes.Add, (options ?? new()) with { NamesFlags = true });
        files.ReadEach((in e) => events.Add(Spell(e)), _ => { }, CancellationToken.None);
        return new Table(string.Join('|', events), string.Join('\n', notes));
    }

    /// <summary>Reads the file, which must be refused, again with the first flag that the refusal gives.</summary>
    public static Table FollowingAdvice(byte[] bytes, bool links, string cause)
    {
        using var folder = new TempFolder();
        string path = folder.Write("table.dat", bytes);
        InputFile Source(string? columns = null) => links ? InputFile.Links(path, columns) : InputFile.Ratings(path, columns);

        string refusal = Refusal(() => Of([Source()]));
        Assert.Matches(cause, refusal);
        Assert.DoesNotContain("--skip-bad-rows", refusal);
        Match flag = Flag().Match(refusal);
        Assert.Equal(links ? "link" : "rating", flag.Groups["sort"].Value);
        string value = flag.Groups["value"].Value;
        return Of([
            flag.Groups["setting"].Value switch
            {
                "columns" => Source(value),
                "format" => Source().As(Enum.Parse<FileFormat>(value, ignoreCase: true)),
                _ => Source().OnSheet(value),
            },
        ]);
    }

    private static string Spell(in Utf8Event e) =>
        $"{Encoding.UTF8.GetString(e.User)}{(e.Type is EventType.Unlink or EventType.Leave ? '!' : '>')}{Encoding.UTF8.GetString(e.Target)}"
        + (e.Type == EventType.Rating ? $" {e.Rating}" : "")
        + (e.Weight == 1 ? "" : $" x{e.Weight}")
        + (e.TimeMs == Utf8Event.NoTime ? "" : $" @{DateTimeOffset.FromUnixTimeMilliseconds(e.TimeMs):yyyy-MM-dd HH:mm:ss.FFF}");

    [GeneratedRegex(@"--(?<sort>link|rating)-(?<setting>columns|format|sheet)[ =]('(?<value>[^']*)'|(?<value>[\w,=-]*[\w-]))")]
    private static partial Regex Flag();
}
