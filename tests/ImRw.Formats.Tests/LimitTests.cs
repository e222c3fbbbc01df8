using System.Text;
using ImRw.Formats.Tests.Tables;
using ImRw.Formats.Tests.Typed;

namespace ImRw.Formats.Tests;

/// <summary>A file made to fill the machine is refused by name.</summary>
public sealed class LimitTests
{
    [Fact]
    public void Packed_data_may_not_expand_without_end()
    {
        string comments = string.Concat(Enumerable.Repeat($"#{new string('x', 1 << 16)}\n", 1100));
        Assert.Contains(
            "unpacks to over 250 times",
            Table.Refusal(() => Table.Read(TableFormTests.Gzip(Encoding.UTF8.GetBytes(comments), smallest: true)))
        );
        Assert.Contains("unpacks to over 250 times", Table.Refusal(() => Table.Read(Workbooks.OfXml(("A", comments)))));
        var row = new { Src = new string('a', 500), Dst = new string('b', 500) };
        Assert.Contains("unpacks to over 250 times", Table.Refusal(() => Drain(Parquets.Of([.. Enumerable.Repeat(row, 70_000)]))));
    }

    [Theory]
    [InlineData("graph [ ", "a [ ")]
    [InlineData("<graphml><graph>", "<a>")]
    [InlineData("<gexf><graph>", "<nodes>")]
    public void Nesting_is_limited(string start, string level) =>
        Assert.Contains(
            "nested deeper than the limit of 256",
            Table.Refusal(() => Table.Links(start + string.Concat(Enumerable.Repeat(level, 100_000))))
        );

    [Theory]
    [InlineData("graph [ label \"")]
    [InlineData("<graphml><graph><node id='")]
    [InlineData("1 2 3\n2 ")]
    public void One_value_or_list_is_limited(string start) =>
        Assert.Contains("longer than the limit of 16 MiB", Table.Refusal(() => Table.Links(start + new string('x', 17 << 20))));

    [Fact]
    public void A_sheet_with_a_cell_in_its_far_corner_is_refused() =>
        Assert.Contains(
            "far corner",
            Table.Refusal(() => Table.Read(Workbooks.OfXml(("A", "<row r='1048576'><c r='XFD1048576'><v>1</v></c></row>"))))
        );

    private static Table Drain(byte[] bytes)
    {
        using var folder = new TempFolder();
        using var files = new InputFiles([InputFile.Links(folder.Write("table.dat", bytes))], null, _ => { });
        files.Read(_ => { });
        return new Table("", "");
    }
}
