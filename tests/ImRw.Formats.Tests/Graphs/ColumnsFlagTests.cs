using System.Text;

namespace ImRw.Formats.Tests.Graphs;

/// <summary>The flag for columns never changes in silence what a file is taken for.</summary>
public sealed class ColumnsFlagTests
{
    private const string Lists = "1 2 3 4\n2 1 3\n3 1\n";
    private const string Metis = "3 2 1\n2 5\n1 5 3 7\n2 7\n";
    private const string Matrix = "0 2 0 0\n0 0 1 0\n1 0 0 0\n0 0 3 0\n";

    [Theory]
    [InlineData(Lists, "weight=-", "1>2|1>3|1>4|2>1|2>3|3>1")]
    [InlineData(Lists, "time=-", "1>2|1>3|1>4|2>1|2>3|3>1")]
    [InlineData(Lists, "to,from", "2>1|3>1|4>1|1>2|3>2|1>3")]
    [InlineData(Metis, "weight=-", "1>2|2>1|2>3|3>2")]
    [InlineData(Metis, "from,to,-", "1>2|2>1|2>3|3>2")]
    [InlineData(Metis, "time=-", "1>2 x5|2>1 x5|2>3 x7|3>2 x7")]
    [InlineData(Matrix, "weight=-", "1>2|2>3|3>1|4>3")]
    [InlineData(Matrix, "Weight = -,time=-", "1>2|2>3|3>1|4>3")]
    public void A_flag_that_edges_can_obey_leaves_the_format_as_it_is(string text, string flag, string expected)
    {
        var table = Table.Links(text, flag);
        Assert.Equal(expected, table.Events);
        Assert.DoesNotContain("Warning", table.Notes);
    }

    [Theory]
    [InlineData(Lists, "from=1,to=2", "lists")]
    [InlineData(Metis, "from=1,to=2", "metis")]
    [InlineData(Matrix, "from,-,to", "matrix")]
    [InlineData("1 2 3\n4 5\n", "from,to", "lists")]
    public void A_flag_that_picks_columns_gets_a_table_and_a_warning(string text, string flag, string format) =>
        Assert.Contains($"because of --link-columns, but has the shape of --link-format {format}.", Table.Links(text, flag).Notes);

    [Theory]
    [InlineData("1 2 3\n4 5\n", "could be lists or a table")]
    [InlineData("% bip unweighted\n1 1\n2 1\n", "bipartite")]
    [InlineData("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "2 rows and 3 columns")]
    [InlineData(":START_ID(Person),:END_ID(Film)\n1,2\n", "goes from")]
    public void A_flag_about_weights_settles_no_doubt_about_ids(string text, string cause) =>
        Assert.Contains(cause, Table.Refusal(() => Table.Links(text, "weight=-")));

    [Fact]
    public void A_format_without_attributes_refuses_the_name_of_one() =>
        Assert.Contains(
            "has edges and no columns",
            Table.Refusal(() => Table.Read(Encoding.UTF8.GetBytes("*Vertices 2\n*Arcs\n1 2 5\n"), columns: "weight=calls"))
        );
}
