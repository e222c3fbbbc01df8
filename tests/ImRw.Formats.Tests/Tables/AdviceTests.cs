using System.Text;

namespace ImRw.Formats.Tests.Tables;

/// <summary>What is ambiguous is refused with its cause, and with a flag that then reads that very file.</summary>
public sealed class AdviceTests : IDisposable
{
    private const string ItemFirst = "B001,A7,5.0,1400000000\nB002,A8,4.0,1400000100\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("1 2010-10-19T23:55:27Z 30.23 -97.79 501\n", "holds times", "1>501 @2010-10-19 23:55:27")]
    [InlineData("1\t1287532527\t30.23\t-97.79\t501\n", "holds times", "1>501 @2010-10-19 23:55:27")]
    [InlineData("2010-10-19,ann,up,4\n", "holds times", "ann>up 4 @2010-10-19 00:00:00")]
    [InlineData("user,item\nann,2010-10-19\n", "holds times", "ann>2010-10-19")]
    [InlineData("1,30.23,-97.79,501\n", "holds fractions", "1>501")]
    [InlineData("row,who,what,verdict\n1,7,10,4\n2,7,11,5\n", "cannot tell", "7>10|7>11")]
    [InlineData("when,buyer,thing,stars\n2020-01-31,ann,up,4\n", "holds times", "ann>up 4 @2020-01-31 00:00:00")]
    [InlineData("ann,up,drama,4\nann,it,horror,5\n", "'rating' is 'drama'", "ann>up 4|ann>it 5")]
    [InlineData("user,item,rating\nann,up,good\nbob,up,bad\n", "'rating' is 'good'", "ann>up|bob>up")]
    [InlineData("user,up,it\nann,5,0\nbob,4,3\n", "could be a matrix", "ann>up 5|bob>up 4|bob>it 3")]
    [InlineData("0 1 2\n1 3\n2 1\n", "could be lists", "0>1|0>2|1>3|2>1")]
    public void The_flag_for_activities_works(string text, string cause, string expected) =>
        Assert.Equal(expected, Table.FollowingAdvice(Encoding.UTF8.GetBytes(text), links: false, cause).Events);

    [Theory]
    [InlineData("1287532527 1 2\n1287532528 2 3\n", "holds times", "1>2 @2010-10-19 23:55:27|2>3 @2010-10-19 23:55:28")]
    [InlineData("ann follows bob\nbob follows cy\nbob follows ann\n", "one word", "ann>bob|bob>cy|bob>ann")]
    [InlineData("id,city,ego,alter,note\n1,Rome,ann,bob,x\n2,Oslo,bob,cy,y\n", "cannot tell", "ann>bob|bob>cy")]
    [InlineData(",p,q\n0,ann,bob\n1,bob,cy\n", "cannot tell", "ann>bob|bob>cy")]
    [InlineData("from,to,weight\nann,bob,strong\nbob,cy,weak\n", "'weight' is 'strong'", "ann>bob|bob>cy")]
    [InlineData("Id,Label\n1,ann\n2,bob\n", "a table of nodes", "1>ann|2>bob")]
    [InlineData("ann,bob,,cy\nbob,cy,ann\n", "could be lists", "ann>bob|ann>cy|bob>cy|bob>ann")]
    [InlineData("user,peer,friends\n1,2,70\n2,1,80\n", "cannot tell", "1>2|2>1")]
    [InlineData("1 2\n2 1 x\n3 1 2 4\n4 1 2 3 5\n", "could be lists", "1>2|2>1|2>x|3>1|3>2|3>4|4>1|4>2|4>3|4>5")]
    [InlineData("1 2 3\n2 4\n", "could be lists", "1>2|1>3|2>4")]
    [InlineData("0 1 5\n2 0 3\n2 1 0\n", "could be a matrix", "1>2|1>3 x5|2>1 x2|2>3 x3|3>1 x2|3>2")]
    public void The_flag_for_links_works(string text, string cause, string expected) =>
        Assert.Equal(expected, Table.FollowingAdvice(Encoding.UTF8.GetBytes(text), links: true, cause).Events);

    [Theory]
    [InlineData("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a2146\nsize 12345\n", "a Git LFS pointer.*git lfs pull")]
    [InlineData("/annex/objects/SHA256E-s12--4d7a.csv\n", "a git-annex pointer")]
    [InlineData("\n<!DOCTYPE html>\n<html lang=en><body>", "an HTML page")]
    [InlineData("<?xml version=\"1.0\"?><rows/>", "neither GraphML nor GEXF")]
    [InlineData("digraph G {\n a -> b;\n}\n", "a Graphviz DOT file")]
    [InlineData("DL N=2\nformat = edgelist1\ndata:\n1 2\n", "a UCINET DL file")]
    [InlineData("c made up\np edge 2 1\ne 1 2\n", "a DIMACS file")]
    [InlineData("nodedef>name VARCHAR,label VARCHAR\na,b\n", "a GUESS GDF file")]
    [InlineData("<http://a/ann> <http://a/knows> <http://a/bob> .\n", "RDF")]
    [InlineData("1:\n1488844,3,2005-09-06\n", "each item on a line of its own")]
    [InlineData("2 7 8\n1 9\n2 8 9\n3 7 8 9\n", "names no users")]
    public void What_would_give_a_nonsense_network_is_named_even_when_bad_rows_may_be_skipped(string text, string what) =>
        Assert.Matches($"table.dat .*{what}", Table.Refusal(() => Table.Links(text, options: new() { SkipBadRows = true })));

    [Theory]
    [InlineData("1,1400000000,5\n2,1400000001,4\n", "1>1400000000 5|2>1400000001 4")]
    [InlineData("ann,0704.0001,5\n", "ann>0704.0001 5")]
    public void Ids_that_only_resemble_other_numbers_are_read_with_a_warning(string text, string expected)
    {
        Assert.Equal(expected, Table.Ratings(text).Events);
        Assert.Contains("would be 'item', but holds", Table.Ratings(text).Notes);
    }

    [Theory]
    [InlineData(ItemFirst, "item,user,rating", "A7>B001 5|A8>B002 4")]
    [InlineData("% bip weighted\nB001 A7 5 100\n", "item,user,rating,time", "A7>B001 5 @1970-01-01 00:01:40")]
    [InlineData("B001 A7 A8 A9\nB002 A7\n", "item,user", "A7>B001|A8>B001|A9>B001|A7>B002")]
    public void Items_that_are_the_links_users_stop_the_reading_before_any_is_used(string text, string columns, string expected)
    {
        InputFile links = InputFile.Links(_folder.Write("links.csv", "A7,A8\nA8,A9\n"));
        string path = _folder.Write("ratings.adjlist"[..(text.Contains("A9") ? ^0 : ^8)], text);
        List<EventType> used = [];
        using var files = new InputFiles([links, InputFile.Ratings(path)], null, _ => { });
        string refusal = Assert
            .Throws<UsageException>(() => files.ReadEach((in e) => used.Add(e.Type), _ => { }, CancellationToken.None))
            .Message;
        Assert.Matches($"seems to give the item first.* use --rating-columns {columns} ", refusal);
        Assert.All(used, type => Assert.Equal(EventType.Link, type));
        Assert.EndsWith(expected, Table.Of([links, InputFile.Ratings(path, columns)]).Events);
        Assert.Contains("item first", Table.Refusal(() => Table.Of([InputFile.Ratings(path), links])));
    }

    [Fact]
    public void One_linked_user_among_the_items_is_evidence_where_no_user_is_linked()
    {
        InputFile links = InputFile.Links(_folder.Write("l.csv", "A1,C2\nC3,C4\nC5,C6\n"));
        InputFile ratings = InputFile.Ratings(_folder.Write("r.csv", "B1,A1,5\nB1,A2,5\nB2,A3,5\nB2,A4,5\n"));
        Assert.Contains("item first", Table.Refusal(() => Table.Of([links, ratings])));
    }

    [Fact]
    public void Without_such_evidence_the_order_is_said_to_be_assumed()
    {
        Assert.Contains("the order of user and item is assumed", Table.Ratings(ItemFirst).Notes);
        Assert.DoesNotContain("assumed", Table.Ratings(ItemFirst, "user,item,rating").Notes + Table.Ratings("user,item\na,b\n").Notes);
        InputFile[] numbered =
        [
            InputFile.Links(_folder.Write("l.csv", "1,2\n2,3\n")),
            InputFile.Ratings(_folder.Write("r.csv", "1,2,4\n4,3,5\n")),
        ];
        Assert.EndsWith("1>2 4|4>3 5", Table.Of(numbered).Events);
    }

    [Theory]
    [InlineData(30_000, 20_000, true)]
    [InlineData(20_000, 30_000, false)]
    public void Skipping_is_advised_and_allowed_only_where_most_of_the_whole_file_is_good(int good, int bad, bool allowed)
    {
        string[] goodRows = [.. Enumerable.Range(0, good).Select(row => $"u{row},i,4")];
        string[] badRows = [.. Enumerable.Range(0, bad).Select(row => $"u{row},i,x")];
        foreach (IEnumerable<string> rows in new[] { goodRows.Concat(badRows), badRows.Concat(goodRows) })
        {
            string text = string.Join('\n', rows.Prepend("user,item,rating"));
            string refusal = Table.Refusal(() => Table.Ratings(text));
            Assert.Contains($"Bad rows: {bad:N0} of the 50,000 read", refusal);
            Assert.Equal(allowed, refusal.Contains("--skip-bad-rows"));
            Table Skipping() => Table.Ratings(text, options: new() { SkipBadRows = true });
            if (allowed)
            {
                Assert.Equal(goodRows.Select(row => row.Replace(",i,", ">i ")), Skipping().Events.Split('|'));
            }
            else
            {
                Assert.Contains("too many to skip", Table.Refusal(Skipping));
            }
        }
    }

    [Fact]
    public void The_few_good_rows_of_a_file_that_is_mostly_bad_are_never_used()
    {
        string path = _folder.Write(
            "r.csv",
            string.Concat(Enumerable.Range(0, 20_000).Select(row => $"u{row % 9},i{row},{(row % 3 == 2 ? "4" : "x")}\n"))
        );
        int used = 0;
        using var files = new InputFiles([InputFile.Ratings(path)], null, _ => { }, new() { SkipBadRows = true });
        Assert.Throws<UsageException>(() =>
            files.Read(batch => used += batch.Count, cancellationToken: TestContext.Current.CancellationToken)
        );
        Assert.Equal(0, used);
    }
}
