using System.Text;

namespace ImRw.Formats.Tests.Tables;

/// <summary>What a table says about itself, in its header or its first comment, is honoured with no flag.</summary>
public sealed class DeclarationTests
{
    [Theory]
    [InlineData("Source,Target,Type,Weight\nann,bob,Undirected,3\nbob,cy,Undirected,1\n", "ann>bob x3|bob>ann x3|bob>cy|cy>bob")]
    [InlineData("source;target;type\nann;bob;directed\nbob;cy;MUTUAL\ncy;ann;\n", "ann>bob|bob>cy|cy>bob|cy>ann")]
    [InlineData("Source,Target,Type,Id,Label\nann,bob,Directed,0,\nbob,cy,Undirected,1,\n", "ann>bob|bob>cy|cy>bob")]
    [InlineData("source,target,directed\nann,bob,TRUE\nbob,cy,FALSE\n", "ann>bob|bob>cy|cy>bob")]
    [InlineData("source,target,type\nann,bob,friend\nbob,cy,colleague\n", "ann>bob|bob>cy")]
    [InlineData("% sym posweighted\n1 2 5\n2 3 1\n", "1>2 x5|2>1 x5|2>3|3>2")]
    [InlineData("% asym unweighted\n% 2 3 3\n1\t2\n2 3\n", "1>2|2>3")]
    [InlineData("% asym signed\n1 2 +1\n2 3 -1\n", "1>2")]
    [InlineData(
        "% asym positive\n1 2  1 200\n2 3 1 100\n3 1\n",
        "3>1 @1970-01-01 00:01:40|2>3 @1970-01-01 00:01:40|1>2 @1970-01-01 00:03:20"
    )]
    [InlineData("% asym dynamic\n1 2 +1 100\n1 2 -1 200\n", "1>2 @1970-01-01 00:01:40|1!2 @1970-01-01 00:03:20")]
    [InlineData("Source Target Type timeset\nann bob Undirected \"[1, 2]\"\n", "ann>bob|bob>ann")]
    [InlineData("%%MatrixMarket matrix coordinate pattern symmetric\n%3 3 1\n2 1\n", "2>1|1>2")]
    [InlineData("% symptoms of the flu\n1 2\n", "1>2")]
    [InlineData("# Undirected graph: amazon.ungraph.txt\n# FromNodeId\tToNodeId\n1\t2\n", "1>2|2>1")]
    [InlineData("# Directed graph (each unordered pair of nodes is saved once): a.txt\n1\t2\n", "1>2")]
    [InlineData("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.5\n2 3 2\n", "1>2 x0.5|2>3 x2")]
    [InlineData("%%MatrixMarket matrix array real general\n2 2\n0\n3\n4\n0\n", "2>1 x3|1>2 x4")]
    [InlineData("%%MatrixMarket matrix array integer symmetric\n3 3\n0\n1\n0\n0\n2\n0\n", "2>1|1>2|3>2 x2|2>3 x2")]
    [InlineData("\"Var1\",\"Var2\",\"Freq\"\n\"ann\",\"bob\",2\n\"bob\",\"cy\",0\n\"cy\",\"ann\",1\n", "ann>bob x2|cy>ann")]
    [InlineData("\"\",\"Var1\",\"Var2\",\"value\"\n\"1\",\"ann\",\"bob\",2\n\"2\",\"bob\",\"cy\",0\n", "ann>bob x2")]
    [InlineData("\"from\" \"to\"\n\"1\" \"ann\" \"bob\"\n\"2\" \"bob\" \"cy\"\n", "ann>bob|bob>cy")]
    [InlineData("userID\tcontactID\tdate_day\tdate_month\n8\t28371\t4\t10\n9\t8\t5\t10\n", "8>28371|9>8")]
    [InlineData("Person.id|Person.id|creationDate\n933|4139|2010-03-13T07:37:21.718+0000\n", "933>4139")]
    [InlineData("since,Person.id,Person.id.1\n2010,933,4139\n", "933>4139")]
    [InlineData(":END_ID(Person),weight:float,:START_ID(Person),:TYPE\nbob,2,ann,KNOWS\n", "ann>bob x2")]
    [InlineData("_id,_labels,_start,_end,_type\n,,1,2,KNOWS\n", "1>2")]
    [InlineData("user_id,follower_id\n1,2\n", "2>1")]
    [InlineData("TARGET_FORUM\tSOURCE_FORUM\tPOST_ID\nbob\tann\t1x\n", "ann>bob")]
    [InlineData("from,to,from_date,to_date\n1,2,2020-01-01,2020-02-01\n", "1>2")]
    [InlineData("user_id,friend_id,followers,sender\n1,2,70,9\n", "1>2")]
    [InlineData("influencer,influenced\nann,bob\n", "bob>ann")]
    [InlineData("agentID,patronID,city\n1,2,Rome\n2,3,Oslo\n", "1>2|2>3")]
    [InlineData("from,to\n1,2.0\n2,3.0\n", "1>2|2>3")]
    [InlineData("1.0,2.0\n2.0,3.0\n", "1.0>2.0|2.0>3.0")]
    [InlineData("1 2 {}\n2 3 {'kind': 'a, b', 'weight': 2.5}\n3 1 {'weight': np.float64(4.0)}\n", "1>2|2>3 x2.5|3>1 x4")]
    [InlineData("Ann Lee,bob,{'weight': 2}\n", "Ann Lee>bob x2")]
    public void Links_are_read_as_declared(string text, string expected) => Assert.Equal(expected, Table.Links(text).Events);

    [Theory]
    [InlineData("% bip weighted\n1 1 4 100\n2 1 5 50\n", "2>1 5 @1970-01-01 00:00:50|1>1 4 @1970-01-01 00:01:40")]
    [InlineData("% bip unweighted\n1 1 1 100\n", "1>1 @1970-01-01 00:01:40")]
    [InlineData("% bip posweighted\n1 7 250\n", "1>7 x250")]
    [InlineData(":START_ID(User),stars:int,:END_ID(Movie)\nann,4,up\n", "ann>up 4")]
    [InlineData("\"Var1\",\"Var2\",\"Freq\"\n\"ann\",\"up\",2\n\"bob\",\"up\",0\n", "ann>up x2")]
    [InlineData("%%MatrixMarket matrix array real general\n1 2\n0\n4\n", "1>2 4")]
    public void Activities_are_read_as_declared(string text, string expected) => Assert.Equal(expected, Table.Ratings(text).Events);

    [Theory]
    [InlineData("% bip unweighted\n1 1\n1 2\n")]
    [InlineData("%%MatrixMarket matrix coordinate pattern general\n1 2 2\n1 1\n1 2\n")]
    [InlineData(":START_ID(Person),:END_ID(Movie)\n1,1\n1,2\n")]
    public void Two_sorts_of_ids_are_not_taken_for_links_unless_that_is_asked_for(string text) =>
        Assert.Equal("1>1|1>2", Table.FollowingAdvice(Encoding.UTF8.GetBytes(text), links: true, "Give it as --ratings").Events);

    [Fact]
    public void A_direction_holds_beside_other_flags_unless_it_is_turned_off_and_an_unknown_one_is_a_bad_row()
    {
        const string Text = "Source,Target,Type\nann,bob,Undirected\n";
        Assert.Equal("bob>ann|ann>bob", Table.Links(Text, "to,from").Events);
        Assert.Equal("ann>bob", Table.Links(Text, "direction=-").Events);
        Assert.Contains("line 3: 'direction' is 'Undirekted'", Table.Refusal(() => Table.Links($"{Text}bob,cy,Undirekted\n")));
    }

    [Fact]
    public void A_column_that_may_hold_weights_stays_ignored_and_its_hint_works()
    {
        const string Text = ",from,to,count\n0,ann,bob,3\n";
        Assert.Equal("ann>bob", Table.Links(Text).Events);
        Assert.Matches("Hint: 'count' .* may hold weights.* --link-columns=-,from,to,weight\\.", Table.Links(Text).Notes);
        Assert.Equal("ann>bob x3", Table.Links(Text, "-,from,to,weight").Events);
    }

    [Theory]
    [InlineData("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 4\n1 2 -1\n", "from,to", "1>1|1>2")]
    [InlineData("*Vertices 2\n*Arcs\n1 2 -1\n", "from,to,-", "1>2")]
    public void Weights_that_are_mostly_negative_bring_the_flag_that_ignores_them(string text, string columns, string expected)
    {
        Assert.Matches($"Warning: most weights .* --link-columns {columns}\\.", Table.Links(text).Notes);
        Assert.Equal(expected, Table.Links(text, columns).Events);
    }

    [Fact]
    public void A_file_with_fewer_rows_than_it_declares_gets_a_warning() =>
        Assert.Contains("says that it has 3 entries, but has 2", Table.Links("% asym unweighted\n% 3 3 3\n1 2\n2 3\n").Notes);
}
