using System.Text;
using CsCheck;
using ImRw.Client;
using ImRw.Core;
using ImRw.Formats.Tests.Tables;

namespace ImRw.Formats.Tests;

public sealed class EveryFormatTests : IDisposable
{
    private static readonly string Expected = new Table(
        string.Join('|', EveryFormat.Links.Select(link => $"{link.From}>{link.To}{(link.Weight == 1 ? "" : $" x{link.Weight}")}")),
        ""
    ).Sorted;

    private readonly TempFolder _folder = new();

    public static TheoryData<string> Formats => [.. EveryFormat.Files.Keys];

    public static TheoryData<string> TextFormats => [.. EveryFormat.Texts.Keys];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Formats))]
    public void One_network_gives_the_same_counts_and_exact_influence_in_every_format(string format)
    {
        var model = new ModelOptions { Repeats = Repeats.Add };
        var expected = new InfluenceTracker(model);
        Array.ForEach(EveryFormat.Links, link => expected.Apply(InfluenceEvent.Link($"{link.From}", $"{link.To}", link.Weight)));
        var read = new InfluenceTracker(model);
        List<string> notes = [];
        using (var files = new InputFiles([InputFile.Links(_folder.Write("network", EveryFormat.Files[format]))], model, notes.Add))
        {
            files.Read(read.Apply, cancellationToken: TestContext.Current.CancellationToken);
        }

        double InfluenceIn(InfluenceTracker tracker) =>
            tracker.Evaluate(["2", "7"], cancellationToken: TestContext.Current.CancellationToken).Influence;

        Assert.Equal((EveryFormat.Users, EveryFormat.Links.Length), (read.Size.Users, read.Size.Links));
        Assert.Equal(InfluenceIn(expected), InfluenceIn(read), tolerance: 1e-12);
        Assert.DoesNotContain(notes, note => note.Contains("Warning"));
    }

    [Theory]
    [MemberData(nameof(TextFormats))]
    public void A_text_format_reads_the_same_however_it_was_saved(string format)
    {
        string text = EveryFormat.Texts[format];
        string[] texts =
        [
            text.ReplaceLineEndings("\r\n"),
            text.ReplaceLineEndings("\r"),
            text.TrimEnd(),
            text.ToUpperInvariant(),
            text.ToLowerInvariant(),
            $"\n\n{text.ReplaceLineEndings("\n\n")}",
            text.ReplaceLineEndings(" \n"),
        ];
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32, Encoding.Latin1];
        Assert.All(texts, variant => Assert.Equal(Expected, Table.Links(variant).Sorted));
        Assert.All(
            encodings,
            encoding => Assert.Equal(Expected, Table.Read([.. encoding.GetPreamble(), .. encoding.GetBytes(text)]).Sorted)
        );
        Assert.Equal(Expected, Table.Read(TableFormTests.Gzip(Encoding.Unicode.GetBytes(text))).Sorted);
    }

    [Theory]
    [InlineData("table", FileFormat.Table)]
    [InlineData("lists", FileFormat.Lists)]
    [InlineData("matrix", FileFormat.Matrix)]
    [InlineData("METIS", FileFormat.Metis)]
    [InlineData("Pajek", FileFormat.Pajek)]
    [InlineData("GML", FileFormat.Gml)]
    [InlineData("GraphML", FileFormat.GraphMl)]
    [InlineData("GEXF", FileFormat.Gexf)]
    [InlineData("Parquet", FileFormat.Parquet)]
    [InlineData("Excel", FileFormat.Excel)]
    public void Each_format_can_be_named_whatever_the_extension_says(string name, FileFormat format) =>
        Assert.Equal(Expected, Table.Of([InputFile.Links(_folder.Write("network.adjlist", EveryFormat.Files[name])).As(format)]).Sorted);

    [Theory]
    [InlineData("Gephi")]
    [InlineData("Pajek")]
    public void An_undirected_edge_counts_once_where_the_model_makes_links_go_both_ways(string format)
    {
        using var files = new InputFiles(
            [InputFile.Links(_folder.Write("network", EveryFormat.Files[format]))],
            new() { Undirected = true },
            _ => { }
        );
        int events = 0;
        files.Read(batch => events += batch.Count, cancellationToken: TestContext.Current.CancellationToken);
        Assert.Equal(EveryFormat.Edges.Length, events);
    }

    /// <summary>Set IMRW_FUZZ_CASES for a longer run.</summary>
    [Theory]
    [MemberData(nameof(Formats))]
    public void Any_damage_gives_valid_events_or_a_refusal_of_one_line(string format)
    {
        string[] scraps =
        [
            "\"",
            "\n",
            "[",
            "]",
            "<",
            ">",
            "/>",
            "*",
            "*Matrix\n",
            "%",
            "#",
            ",",
            ";",
            "\t",
            " ",
            ":",
            "->",
            "{",
            "-1",
            "0",
            "1e999",
            "99999999999999999999",
            "é",
            "\0",
            "&",
            "=",
        ];
        Gen<(double At, int Cut, int Scrap)> edit = Gen.Select(
            Gen.Double.Unit,
            Gen.OneOf(0, 0, 1, 1, 3, 40, 100_000),
            Gen.Int[-1, scraps.Length - 1]
        );
        int cases = int.TryParse(Environment.GetEnvironmentVariable("IMRW_FUZZ_CASES"), out int asked) ? asked : 60;
        Gen.Select(edit.Array[1, 5], Gen.Bool, Gen.Int[-20, (int)FileFormat.Excel], Gen.Bool)
            .ForAll(
                cases,
                plan =>
                {
                    List<byte> bytes = [.. EveryFormat.Files[format]];
                    foreach ((double share, int cut, int scrap) in plan.Item1)
                    {
                        // Most of a format's rules are in its first lines.
                        int at = (int)(share * share * bytes.Count);
                        bytes.RemoveRange(at, Math.Min(cut, bytes.Count - at));
                        bytes.InsertRange(at, scrap < 0 ? [] : Encoding.UTF8.GetBytes(scraps[scrap]));
                    }

                    string path = _folder.Write("network", [.. bytes]);
                    InputFile file = (plan.Item2 ? InputFile.Links(path) : InputFile.Ratings(path)).As(
                        plan.Item3 < 0 ? null : (FileFormat)plan.Item3
                    );
                    Assert.All(OutcomeOf(file, skipBadRows: plan.Item4), line => Assert.DoesNotContain(line, char.IsControl));
                }
            );
    }

    /// <summary>The notes, and any refusal. Each event is checked afresh, by a tracker.</summary>
    private static List<string> OutcomeOf(InputFile file, bool skipBadRows)
    {
        var tracker = new InfluenceTracker();
        var events = new EventBatch();
        List<string> lines = [];
        try
        {
            using var files = new InputFiles([file], tracker.Model, lines.Add, new() { SkipBadRows = skipBadRows });
            files.ReadEach(events.Add, _ => { }, CancellationToken.None);
        }
        catch (UsageException refusal)
        {
            lines.Add(refusal.Message);
        }

        tracker.Apply(events);
        return lines;
    }
}
