using System.IO.Compression;
using System.Text;

namespace ImRw.Formats.Tests.Tables;

/// <summary>Each way of saving the same table gives the clean table's events.</summary>
public sealed class TableFormTests
{
    private const string Ratings = "1>10 4.5|2>10 3|007>11 5";

    [Theory]
    [InlineData("1,10,4.5\n2,10,3\n007,11,5\n")]
    [InlineData("1;10;4,5\n2;10;3\n007;11;5\n")]
    [InlineData("1\t10\t4.5\n2\t10\t3\n007\t11\t5\n")]
    [InlineData("1|10|4.5\n2|10|3\n007|11|5\n")]
    [InlineData("1::10::4.5::978300760\n2::10::3::978300760\n007::11::5::978300760\n")]
    [InlineData("  1   10 4.5 \n 2 10     3\n007 11 5\n")]
    [InlineData("1 10 4,5\n2 10 3,0\n007 11 5,0\n")]
    [InlineData("1 10\t4.5\n2 10\t3\n007 11\t5\n")]
    [InlineData("1\t\t10\t4.5\n2\t\t10\t3\n007\t11\t5\n")]
    [InlineData("1, 10, 4.5\n2, \"10\" , 3\n=\"007\", 11, 5\n")]
    [InlineData("\"1\",\"10\",\"4,5\"\n\"2\",\"10\",\"3\"\n\"007\",\"11\",\"5\"")]
    [InlineData("1,10,4.5\r\n2,10,3\r007,11,5")]
    [InlineData("\n# note\n% more\n1,10,4.5\n,,\n\n2,10,3\n# between\n007,11,5\n\n")]
    [InlineData("Ratings of March, by shop\n\nuser,item,rating\n1,10,4.5\n2,10,3\n007,11,5\n")]
    [InlineData("Our ratings\n1 10 4.5 0\n2 10 3 0\n007 11 5 0\n")]
    [InlineData("Export;;\nuser;item;rating\n1;10;4,5\n2;10;3\n007;11;5\n")]
    [InlineData("sep=;\nuser;item;rating\n1;10;4,5\n2;10;3\n007;11;5\n")]
    [InlineData("7 11 3\n1 10 4.5 0\n2 10 3 0\n007 11 5 0\n")]
    [InlineData("%%MatrixMarket matrix coordinate real general\n% made up\n7 11 3\n1 10 4.5\n2 10 3\n007 11 5\n")]
    [InlineData(" Stars , BUSINESS_ID,User Id\n4.5,10,1\n3,10,2\n5,11,007\n")]
    [InlineData(",userId,movieId,score,review\n0,1,10,4.5,\"a, \"\"b\"\"\n# c\"\n1,2,10,3,12\" vinyl\n2,007,11,5,\n")]
    [InlineData("user_id:token\titem_id:token\trating:float\n1\t10\t4.5\n2\t10\t3\n007\t11\t5\n")]
    [InlineData("# item user rating\n10 1 4.5\n10 2 3\n11 007 5\n")]
    [InlineData("who,what,verdict\n1,10,4.5\n2,10,3\n007,11,5\n")]
    [InlineData("user,item,rating\n1,10,4.5\n2,10,3\n\uFEFFuser,item,rating\n007,11,5\n")]
    public void Ratings_saved_in_any_of_these_ways_read_the_same(string text) => Assert.Equal(Ratings, Table.Ratings(text).Events);

    [Theory]
    [InlineData("source,target")]
    [InlineData("src,dst")]
    [InlineData("Follower,Followee")]
    [InlineData("truster,trustee")]
    [InlineData("userID,friendID")]
    [InlineData("user1,user2")]
    [InlineData("# FromNodeId,ToNodeId")]
    public void A_header_is_never_taken_for_a_user_and_gives_the_direction_in_any_order(string header)
    {
        Assert.Equal("ann>bob|cy>bob", Table.Links($"{header}\nann,bob\ncy,bob\n").Events);
        string reversed = string.Join(',', header.TrimStart('#').Split(',').Reverse());
        Assert.Equal("ann>bob|cy>bob", Table.Links($"{reversed}\nbob,ann\nbob,cy\n").Events);
    }

    [Theory]
    [InlineData("user1,user2\nuser2,user3\n", "user1>user2|user2>user3")]
    [InlineData("u,v\nv,w\n", "u>v|v>w")]
    [InlineData("u,v\n1,2\n", "1>2")]
    [InlineData("ann,bob\nbob,cy\n", "ann>bob|bob>cy")]
    [InlineData("Ann Lee,Bob Ray\nCy,Ann Lee\n", "Ann Lee>Bob Ray|Cy>Ann Lee")]
    [InlineData("3 2\n1 2\n2 3\n", "3>2|1>2|2>3")]
    [InlineData("uid,fid\n1,2\n3,2\n", "1>2|3>2")]
    [InlineData("3 2\n0 1 0.5\n2 1 0.5\n", "0>1|2>1")]
    [InlineData("4 6\n0 1\n1 2\n2 3\n3 0\n0 2\n1 3\n", "0>1|1>2|2>3|3>0|0>2|1>3")]
    [InlineData("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 1\n", "2>1|1>2|3>1|1>3")]
    [InlineData("12345678901234567890123,0042\n1e5,1.0\n", "12345678901234567890123>0042|1e5>1.0")]
    [InlineData("  1.0000000e+000  2.3750000e+003\r\n  0.0000000e+000  1.2000000e+001\r\n", "1>2375|0>12")]
    [InlineData("from,to,weight\na,b,\"1,234.5\"\na,c,\"2,000\"\na,d,0\na,e,-1\n", "a>b x1234.5|a>c x2000")]
    [InlineData("from;to;weight\na;b;1.234,5\na;c;2.000\n", "a>b x1234.5|a>c x2000")]
    public void Links_keep_their_ids_and_their_first_row(string text, string expected) => Assert.Equal(expected, Table.Links(text).Events);

    [Theory]
    [InlineData("from=fid,to=uid", "2>1")]
    [InlineData("to,from", "2>1")]
    [InlineData("-,to,from", "3>2")]
    [InlineData("from=N,to=1,weight=fid", "3>1 x2")]
    public void Columns_can_be_given_by_name_or_position(string columns, string expected) =>
        Assert.Equal(expected, Table.Links("uid,fid,n\n1,2,3\n", columns).Events);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("windows-1252", false)]
    public void Any_encoding_reads_the_same_plain_or_gzipped(string name, bool withMark)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] bytes = [.. withMark ? encoding.GetPreamble() : [], .. encoding.GetBytes("from,to\r\nZoë,Müller€\r\n")];
        Assert.Equal("Zoë>Müller€", Table.Read(bytes).Events);
        Assert.Equal("Zoë>Müller€", Table.Read(Gzip(bytes)).Events);
    }

    [Theory]
    [InlineData("1706715000", "2024-01-31 15:30:00", null)]
    [InlineData("1706715000.25", "2024-01-31 15:30:00.25", null)]
    [InlineData("1706715000250", "2024-01-31 15:30:00.25", null)]
    [InlineData("1.7067150e+009", "2024-01-31 15:30:00", null)]
    [InlineData("2024-01-31T17:30:00+02:00", "2024-01-31 15:30:00", null)]
    [InlineData("2024-01-31 15:30:00 UTC", "2024-01-31 15:30:00", null)]
    [InlineData("2024/1/31 15:30", "2024-01-31 15:30:00", null)]
    [InlineData("20240131", "2024-01-31 00:00:00", null)]
    [InlineData("31.01.2024 15:30", "2024-01-31 15:30:00", null)]
    [InlineData("1/31/24 3:30 PM", "2024-01-31 15:30:00", null)]
    [InlineData("31 Jan 2024", "2024-01-31 00:00:00", null)]
    [InlineData("January 31, 2024", "2024-01-31 00:00:00", null)]
    [InlineData("Wed Jan 31 15:30:00 +0000 2024", "2024-01-31 15:30:00", null)]
    [InlineData("01/02/2024", "2024-02-01 00:00:00", "dmy")]
    [InlineData("01/02/2024", "2024-01-02 00:00:00", "MM/dd/yyyy")]
    [InlineData("01/02/2024 15:30", "2024-02-01 15:30:00", "%d/%m/%Y %H:%M")]
    public void Times_are_read_in_their_common_spellings(string cell, string expected, string? format) =>
        Assert.Equal($"u>i @{expected}", Table.Ratings($"user;item;date\nu;i;{cell}\n", options: new() { TimeFormat = format }).Events);

    [Fact]
    public void A_table_with_times_is_replayed_in_time_order_and_ties_in_file_order() =>
        Assert.Equal(
            ["c", "a", "d", "b"],
            Table.Ratings("user,item,timestamp\na,i,20\nb,i,30\nc,i,10\nd,i,20\n").Events.Split('|').Select(e => e[..1])
        );

    [Fact]
    public void A_table_with_no_rating_is_a_table_of_joins()
    {
        Table likes = Table.Ratings("1,10\n2,10\n");
        Assert.Equal("1>10|2>10", likes.Events);
        Assert.Contains("every row is a join", likes.Notes);
        Assert.Equal("1>10 x250", Table.Ratings("userID\tartistID\tweight\n1\t10\t250\n").Events);
    }

    [Fact]
    public void Rows_survive_every_buffer_boundary()
    {
        string[] rows = [.. Enumerable.Range(1, 40_000).Select(row => $"u{row},\"é {new string('x', row % 23)}\"")];
        Assert.Equal(rows.Select(row => row.Replace(",", ">").Replace("\"", "")), Table.Links(string.Join("\r\n", rows)).Events.Split('|'));
    }

    internal static byte[] Gzip(byte[] bytes, bool smallest = false)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, smallest ? CompressionLevel.SmallestSize : CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }
}
