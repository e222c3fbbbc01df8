using System.Text;

namespace ImRw.Formats.Tests.Graphs;

/// <summary>The formats that do not announce themselves are told by their shape, and tables that resemble them stay tables.</summary>
public sealed class ListsAndMatrixTests
{
    [Theory]
    [InlineData("1 2 3 4\n2 1 3\n3 1\n", "1>2|1>3|1>4|2>1|2>3|3>1")]
    [InlineData("ann;bob;cy\nbob;cy\ncy\n", "ann>bob|ann>cy|bob>cy")]
    [InlineData("1,2,3,4\n2,1,3,\n3,1,,\n", "1>2|1>3|1>4|2>1|2>3|3>1")]
    [InlineData("a;b\nb;c;d\ne\nf; a ;g;h\n", "a>b|b>c|b>d|f>a|f>g|f>h")]
    [InlineData("user,friends\nann,bob,cy,dee\nbob,ann\n", "ann>bob|ann>cy|ann>dee|bob>ann")]
    [InlineData("user,followers\nann,bob,cy,dee\nbob,ann\n", "bob>ann|cy>ann|dee>ann|ann>bob")]
    [InlineData("Who follows whom in 2009\n1 2 3 4\n2 1 3\n3 1\n", "1>2|1>3|1>4|2>1|2>3|3>1")]
    [InlineData("0 1\n1 2\n2\n", "0>1|1>2")]
    [InlineData("1 2 3\n2 1 3\n3 1 2\n", "1>2|1>3|2>1|2>3|3>1|3>2")]
    [InlineData("ann bob cy\nbob cy ann\ncy ann dee\n", "ann>bob|ann>cy|bob>cy|bob>ann|cy>ann|cy>dee")]
    [InlineData("9 4\n1 2 3\n2 3 4 5\n", "9>4|1>2|1>3|2>3|2>4|2>5")]
    [InlineData("1: 2 3\n2:\n3: 1\n", "1>2|1>3|3>1")]
    [InlineData("ann: ['bob', 'cy']\n", "ann>bob|ann>cy")]
    [InlineData("ann -> bob\nann -> cy\n", "ann>bob|ann>cy")]
    [InlineData("1 2:0.5 3:2\n2 1:1\n", "1>2 x0.5|1>3 x2|2>1")]
    [InlineData("7 2 8 9\n8 1 9\n9 0\n", "7>8|7>9|8>9")]
    [InlineData("node,neighbors\n1,2,3,4\n2,3,4\n3,4\n", "1>2|1>3|1>4|2>3|2>4|3>4")]
    [InlineData("0\t1,2,3\n1\t0\n2\t\n", "0>1|0>2|0>3|1>0")]
    [InlineData("user_id,name,friends\nann,Ann,\"bob, cy\"\nbob,Bob,None\ncy,Cy,ann\n", "ann>bob|ann>cy|cy>ann")]
    [InlineData("user,followers\nann,\"['bob', 'cy']\"\nbob,[]\n", "bob>ann|cy>ann")]
    public void Adjacency_lists_give_every_link(string text, string expected) => Assert.Equal(expected, Table.Links(text).Events);

    [Theory]
    [InlineData("0 10 11 12\n1 10 13\n2 11\n", "0>10|0>11|0>12|1>10|1>13|2>11")]
    [InlineData("0 1 2 3\n1 4 5\n2 6\n", "0>1|0>2|0>3|1>4|1>5|2>6")]
    [InlineData("ann,up,it\nbob,up\n", "ann>up|ann>it|bob>up")]
    [InlineData("1 10:4 11:2\n2 10:5\n", "1>10 4|1>11 2|2>10 5")]
    [InlineData("user,items\n1,10|11\n2,10\n", "1>10|1>11|2>10")]
    [InlineData(",up,it\nann,5,\nbob,0,2.5\n", "ann>up 5|bob>it 2.5")]
    [InlineData("user,10,11,12\n1,1,0,1\n2,0,1,0\n", "1>10|1>12|2>11")]
    [InlineData("5 0 0 3 0\n0 4 0 0 1\n", "1>1 5|1>4 3|2>2 4|2>5 1")]
    public void Lists_and_matrices_of_items_give_every_activity(string text, string expected) =>
        Assert.Equal(expected, Table.Ratings(text).Events);

    [Theory]
    [InlineData(",ann,bob\nann,0,1\nbob,1,0\n", "ann>bob|bob>ann")]
    [InlineData("name;ann;bob\nbob;2,5;\nann;;1\n", "bob>ann x2.5|ann>bob")]
    [InlineData("Who follows whom\n,ann,bob\nann,NA,TRUE\nbob,FALSE,NA\n", "ann>bob")]
    [InlineData("\"ann\" \"bob\"\n\"ann\" 0 1\n\"bob\" 0 0\n", "ann>bob")]
    [InlineData(",0,1,2\n0,0.0,1.0,0.0\n1,0.0,0.0,2.0\n2,1.0,0.0,0.0\n", "0>1|1>2 x2|2>0")]
    [InlineData("\"\",\"X7\",\"Ann.Lee\"\n\"7\",0,1\n\"Ann Lee\",3,0\n", "7>Ann Lee|Ann Lee>7 x3")]
    [InlineData("\"\",\"V1\",\"V2\"\n\"1\",0,1\n\"2\",0,0\n", "1>2")]
    [InlineData("ann,bob,cy\n0,1,0\n0,0,1\n1,0,0\n", "ann>bob|bob>cy|cy>ann")]
    [InlineData("ann,0,1,0\nbob,0,0,1\ncy,1,0,0\n", "ann>bob|bob>cy|cy>ann")]
    [InlineData("0 1 0\n0 0 1\n1 0 0\n", "1>2|2>3|3>1")]
    [InlineData("0,1,2\n0,1,0\n0,0,1\n1,0,0\n", "0>1|1>2|2>0")]
    public void A_matrix_gives_a_link_for_each_cell_that_is_not_zero(string text, string expected) =>
        Assert.Equal(expected, Table.Links(text).Events);

    [Theory]
    [InlineData("% a ring with a chord\n4 5\n2 3 4\n1 3\n1 2 4\n1 3\n", "1>2|1>3|1>4|2>1|2>3|3>1|3>2|3>4|4>1|4>3")]
    [InlineData("4 2\n3\n\n1 4\n3\n", "1>3|3>1|3>4|4>3")]
    [InlineData("3 2 1\n2 5\n1 5 3 7\n2 7\n", "1>2 x5|2>1 x5|2>3 x7|3>2 x7")]
    [InlineData("3 1 011 2\n9 9 3 4\n8 8\n7 7 1 4\n", "1>3 x4|3>1 x4")]
    public void A_METIS_graph_is_known_by_its_content(string text, string expected) => Assert.Equal(expected, Table.Links(text).Events);

    [Theory]
    [InlineData("3 2\n2\n1 3\n", "2 lists, but they name 3")]
    [InlineData("3 2\n2 3\n1 3\n2\n", "from only one of its ends")]
    [InlineData("3 7\n2\n1 3\n2\n", "announces 7 edges, but there are 2")]
    [InlineData("3 2\n2\n1 4\n2\n", "line 3.*'4' is not a vertex from 1 to 3")]
    [InlineData("2000000000 9\n2\n1\n", "announces 9 edges")]
    public void A_METIS_graph_that_does_not_add_up_is_refused(string text, string cause) =>
        Assert.Matches(cause, Table.Refusal(() => Table.Read(Encoding.UTF8.GetBytes(text), name: "g.metis")));

    [Theory]
    [InlineData("0 1\n0 2\n1 0\n", "0>1|0>2|1>0")]
    [InlineData("c a\nc b\nc d\nc e\nc f\n", "c>a|c>b|c>d|c>e|c>f")]
    [InlineData("Trust network of 2009\n1 2\n1 3\n", "1>2|1>3")]
    [InlineData("1 2\n2 3 0.5\n", "1>2|2>3")]
    [InlineData("1 2\n1 3 5\n2 3\n", "1>2|1>3|2>3")]
    [InlineData("1 2 1\n2 3 1\n3 1 1\n", "1>2|2>3|3>1")]
    [InlineData("0 1 2\n1 2 5\n2 1 7\n", "0>1|1>2|2>1")]
    [InlineData("1 2 5 1400000000\n2 3 1\n3 1\n", "1>2|2>3|3>1")]
    [InlineData("ann,bob,friend\nbob,cy,colleague\n", "ann>bob|bob>cy")]
    [InlineData("ann,bob,3\nbob,cy\n", "ann>bob|bob>cy")]
    [InlineData(",source,target\n0,1,2\n1,2,0\n", "1>2|2>0")]
    [InlineData("\"Lee, Ann\",\"Ray, Bob\"\n", "Lee, Ann>Ray, Bob")]
    [InlineData("<ann>,<bob>\n", "<ann>><bob>")]
    [InlineData("[ann],[bob]\n", "[ann]>[bob]")]
    [InlineData("user:1,user:2\nuser:2,user:3\n", "user:1>user:2|user:2>user:3")]
    public void A_table_of_links_that_resembles_them_stays_a_table(string text, string expected) =>
        Assert.Equal(expected, Table.Links(text).Events);

    [Theory]
    [InlineData("0,0,5\n0,1,3\n1,0,4\n", "0>0 5|0>1 3|1>0 4")]
    [InlineData("1 1 5 0\n2 1 3 0\n3 2 4 0\n4 2 1 0\n", "1>1 5|2>1 3|3>2 4|4>2 1")]
    [InlineData("1,10,4\n2,11,5,7\n", "1>10 4|2>11 5")]
    [InlineData("ann,\"Good, the Bad, and the Ugly\"\nbob,\"Matrix, The\"\n", "ann>Good, the Bad, and the Ugly|bob>Matrix, The")]
    [InlineData("ann;1,234\nbob;12,345,678\n", "ann>1,234|bob>12,345,678")]
    public void A_table_of_activities_that_resembles_them_stays_a_table(string text, string expected) =>
        Assert.Equal(expected, Table.Ratings(text).Events);

    [Fact]
    public void Files_longer_than_their_sample_are_recognised_too()
    {
        const int Users = 1500;
        IEnumerable<int> all = Enumerable.Range(1, Users);
        bool Follows(int one, int other) => one != other && (one + other) % 97 == 0 && one % 50 != 0 && other % 50 != 0;
        string Lines(Func<int, IEnumerable<object>> cells, char mark) =>
            string.Join('\n', all.Select(user => string.Join(mark, cells(user))));
        IEnumerable<object> Followed(int user) => all.Where(other => Follows(user, other)).Cast<object>();
        IEnumerable<object> Row(int user) => all.Select(other => (object)(Follows(user, other) ? 1 : 0));

        string[] links = [.. all.SelectMany(user => Followed(user).Select(other => $"{user}>{other}"))];
        Assert.All(
            [
                Lines(user => [user, .. Followed(user)], ' '),
                $"{Users} {links.Length / 2}\n{Lines(Followed, ' ')}",
                Lines(Row, ' '),
                $",{string.Join(',', all)}\n{Lines(user => [user, .. Row(user)], ',')}",
                $",V{string.Join(",V", all)}\n{Lines(user => [user, .. Row(user)], ',')}",
            ],
            text => Assert.Equal(links, Table.Links(text).Events.Split('|'))
        );
    }

    [Fact]
    public void One_list_may_be_longer_than_a_table_s_line() =>
        Assert.Equal(300_003, Table.Links($"0 {string.Join(' ', Enumerable.Range(1, 300_000))}\n1 0\n2 0 1\n").Events.Split('|').Length);

    [Fact]
    public void What_may_have_been_lost_gets_a_warning()
    {
        Assert.Contains("only one triangle", Table.Links(",a,b,c\na,,1,1\nb,,,1\nc,,,\n").Notes);
        Assert.Contains("has 3 columns, but 2 rows", Table.Links(",a,b,c\na,0,1,0\nb,1,0,0\n").Notes);
        Assert.Contains(
            "row 'b', but no such column",
            Table.FollowingAdvice(",a,B,c\na,0,1,0\nb,1,0,0\nc,0,0,0\n"u8.ToArray(), links: true, "could be a matrix").Notes
        );
        Assert.Contains("line 2: in column 'b', 'value' is 'n/a'", Table.Refusal(() => Table.Links(",a,b\na,0,n/a\nb,1,0\n")));
        Assert.Contains("numbered from 1", Table.Links("0 1 0\n0 0 1\n1 0 0\n").Notes);
        string late = string.Concat(Enumerable.Range(0, 1200).Select(user => $"{user} {user + 1}\n")) + "1200 1 2 3\n";
        Assert.Matches("1 rows .* have more cells.*--link-format lists", Table.Links(late).Notes);
    }
}
