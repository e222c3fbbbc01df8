using System.Text;

namespace ImRw.Formats.Tests.Tables;

/// <summary>What cannot be read for certain is refused, or warned of, with its place, its cause and the flag that settles it.</summary>
public sealed class TableFaultTests
{
    [Theory]
    [InlineData("1,10,4\n\n2,10,good\n3,10,4\n", "line 3: 'rating' is 'good'.*--skip-bad-rows")]
    [InlineData("1,10,bad\n2,10,4\n", "line 1: 'rating' is 'bad'")]
    [InlineData("1,10\n2,10,4\n3,10,4\n", "line 1: 'rating' is missing")]
    [InlineData("1,10,4\n2,,4\n", "line 2: 'item' is missing")]
    [InlineData("1,10,4\nlonely\n2,10,4\n3,10,4\n", "line 2: it has one column")]
    [InlineData("1,10,4\n\"2,10,4\n3,10,4\n", "line 2: a quote is opened")]
    [InlineData("user,item,rating\n1,10,4,5\n", "line 2: it has 4 columns, but the header has 3")]
    [InlineData("1.23457E+15,10,4\n2,10,4\n", "line 1: .*lost its last digits")]
    [InlineData("1.50e+00 1.00e+01 4\n2.00e+00 1.00e+01 4\n", "line 1: .*whole numbers")]
    [InlineData("user,item,date\n1,10,01/02/2024\n2,10,03/04/2024\n", "line 2: .*--time-format dmy")]
    [InlineData("user;item;weight\n1;10;1,234\n", "line 2: .*--decimal-mark")]
    [InlineData("row,who,what,verdict\n1,1,10,4\n", "line 1: cannot tell .*'who'.*--rating-columns=-,user,item")]
    [InlineData("{\"user\":1,\"item\":2}\n", "looks like JSON.*--events")]
    [InlineData("%%MatrixMarket matrix coordinate complex general\n2 2 1\n1 2 3 4\n", "complex matrix.*--rating-columns user,item,-")]
    [InlineData("%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n", "ends in column 2 of 2")]
    [InlineData("Our data\n1 10 4\n1 11 4\n", "the header has 2.*a title and no header, use --skip-lines 1")]
    [InlineData("Ratings\n1,10,4\n2,10,4\n", "line 1: it has one column.*--skip-lines 1")]
    public void A_fault_is_named_with_file_and_line(string text, string message) =>
        Assert.Matches($"table.dat.*{message}", Table.Refusal(() => Table.Ratings(text)));

    [Theory]
    [InlineData("504B0304", "links.csv", "a zip archive")]
    [InlineData("D0CF11E0A1B11AE1", "", "an Excel workbook that is damaged")]
    [InlineData("425A683931415926", "", "a bzip2 archive")]
    [InlineData("5041523115", "", "a Parquet file that is damaged")]
    [InlineData("4152524F573100", "", "an Arrow or Feather file")]
    [InlineData("7F454C46020101", "", "a binary file")]
    public void A_binary_file_is_named_as_such(string magic, string rest, string name) =>
        Assert.Contains(
            $"table.dat is {name}",
            Table.Refusal(() => Table.Read([.. Convert.FromHexString(magic), .. Encoding.ASCII.GetBytes(rest)]))
        );

    [Fact]
    public void An_overlong_line_a_cut_gzip_file_and_mixed_encodings_are_refused()
    {
        Assert.Contains(
            "line 2: the line is longer than the limit of 1 MiB",
            Table.Refusal(() => Table.Links($"a,b\n{new string('x', (1 << 20) + 1)}", options: new() { SkipBadRows = true }))
        );
        byte[] packed = TableFormTests.Gzip(
            Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 50_000).Select(row => $"{row},{row * 7}\n")))
        );
        Assert.Contains("damaged or cut short", Table.Refusal(() => Table.Read(packed[..(packed.Length / 2)])));
        Assert.Matches("line 2: it is not UTF-8, unlike line 1.*--encoding", Table.Refusal(() => Table.Read([.. "é,b\nc,"u8, 0xE9])));
    }

    [Fact]
    public void With_skipping_every_row_is_accounted_for()
    {
        Table table = Table.Ratings(
            "user,item,rating\n1,10,4\n\"2,10,4\n1,10,5\n3,10,1\n4,10,x\n5,10,3\n",
            options: new() { SkipBadRows = true }
        );
        Assert.Equal("1>10 4|1>10 5|3>10 1|5>10 3", table.Events);
        Assert.Contains("comma-separated; header in line 1; user = 'user', item = 'item', rating = 'rating'.", table.Notes);
        Assert.Contains("line 6: skipped: 'rating' is 'x'", table.Notes);
        Assert.EndsWith("6 rows read, 2 used, 1 below the lowest rating, 1 repeated, 2 skipped (2 bad).", table.Notes);
    }

    [Fact]
    public void A_result_that_is_probably_not_what_was_meant_gets_a_warning()
    {
        Assert.Matches("Warning: no rating .* reaches .*--min-rating", Table.Ratings("1,10,1\n2,10,0\n").Notes);
        Assert.Matches("Warning: .* looks like ids or counts", Table.Ratings("1,10,13883\n2,10,51\n").Notes);
        Assert.Matches("Warning: .* negative in 1 rows.*--link-columns from,to,weight", Table.Links("1 2 1\n2 3 -1\n").Notes);
        Assert.Contains("1 skipped (1 with a weight of 0 or less)", Table.Links("1 2 1\n2 3 -1\n", "from,to,weight").Notes);
        Assert.Matches("Warning: .* comments that look like rows", Table.Links("a,b\n#tag,b\n").Notes);
        Assert.DoesNotContain("Warning", Table.Ratings("1,10,4\n2,10,1\n").Notes);
    }

    [Fact]
    public void Gzip_cut_at_any_byte_is_refused_while_joined_and_padded_files_are_whole()
    {
        byte[] first = TableFormTests.Gzip("a,b\nb,c\n"u8.ToArray());
        byte[] joined = [.. first, .. TableFormTests.Gzip("c,d\n"u8.ToArray())];
        Assert.Equal("a>b|b>c|c>d", Table.Read(joined).Events);
        Assert.Equal("a>b|b>c|c>d", Table.Read([.. joined, .. new byte[512]]).Events);
        Assert.All(
            Enumerable.Range(2, joined.Length - 2).Where(length => length != first.Length),
            length => Assert.Contains("damaged or cut short", Table.Refusal(() => Table.Read(joined[..length])))
        );
    }
}
