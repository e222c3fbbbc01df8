using System.Text;
using ImRw.Formats.Text;

namespace ImRw.Formats.Tests.Typed;

/// <summary>Small files that would cost a parser gigabytes or hours.</summary>
public sealed class CostlyXmlTests
{
    [Fact]
    public void A_deeply_nested_workbook_is_refused_before_it_is_parsed() =>
        AssertRefusedCheaply(
            Workbooks.OfXml(("Links", Times("<a>", 8_000_000) + Times("</a>", 8_000_000))),
            "nested deeper than the limit of 256"
        );

    [Theory]
    [InlineData("", "")]
    [InlineData("</t></r>", "<r><t>")]
    public void A_huge_shared_string_is_refused_whether_or_not_it_comes_in_runs(string close, string open) =>
        AssertRefusedCheaply(
            Workbooks.WithStrings(["<si><r><t>", .. Enumerable.Repeat(new string('x', 1 << 20) + close + open, 40), "</t></r></si>"]),
            "longer than the limit of 16 MiB"
        );

    [Fact]
    public void An_element_with_a_million_attributes_is_refused() =>
        AssertRefusedCheaply(
            Encoding.UTF8.GetBytes(
                $"<graphml><graph><node id='a' {string.Concat(Enumerable.Range(0, 1_000_000).Select(name => $"a{name}='' "))}/></graph></graphml>"
            ),
            "more attributes than the limit of 1,000"
        );

    [Theory]
    [InlineData("<!-- <a> ' -> <b> -->")]
    [InlineData("<![CDATA[ <a> ]> <b \" ]]>")]
    [InlineData("<?pi <a> <b> ?>")]
    [InlineData("<a b='>' c=\"/>'\"/>")]
    [InlineData("<a b='/'>it's \"so\" ></a>")]
    public void What_only_looks_like_nesting_passes_however_it_is_cut(string part)
    {
        var guard = new XmlGuard();

        Assert.All($"<r>{Times(part, 1100)}".Chunk(7), letters => Assert.Null(guard.Check(letters)));
        Assert.NotNull(guard.Check(Times("<a>", 300)));
    }

    private static string Times(string text, int count) => new StringBuilder().Insert(0, text, count).ToString();

    private static void AssertRefusedCheaply(byte[] file, string cause)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Contains(cause, Table.Refusal(() => Table.Read(file)));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 32 << 20);
    }
}
