namespace ImRw.Formats.Tests.Tables;

public sealed class DoubtTests
{
    [Theory]
    [InlineData("from,to,op\n1,2,c\n1,2,d\n", "1>2|1!2")]
    [InlineData("from,to,type\nx,y,FriendAdded\nx,y,FriendRemoved\n", "x>y|x!y")]
    [InlineData("from,to,weight,what\nx,y,2,follow\nx,y,,UNFOLLOW\n", "x>y x2|x!y")]
    [InlineData("1 2 +\n1 3 +\n1 2 -\n", "1>2|1>3|1!2")]
    [InlineData("from,to,type\nx,y,model\nx,z,-\n", "x>y|x>z")]
    [InlineData("user,followed_by\n1,2\n1,3\n", "2>1|3>1")]
    [InlineData("user_id,referred_user_id\n1,2\n1,3\n", "2>1|3>1")]
    [InlineData("customer_id,referred_by\n2,1\n3,1\n", "2>1|3>1")]
    [InlineData("mentor,student\n1,2\n1,3\n", "2>1|3>1")]
    [InlineData("user_id,following\n1,2\n1,3\n2,3\n", "1>2|1>3|2>3")]
    [InlineData("from,to,time\na,b,2026-03-01t09:30:00z\na,c,2026-03-01Z\n", "a>c @2026-03-01 00:00:00|a>b @2026-03-01 09:30:00")]
    [InlineData("from,to,time\na,b,2016-12-31T23:59:60Z\n", "a>b @2016-12-31 23:59:59")]
    public void Operations_directions_and_times_are_read_as_they_were_meant(string text, string events) =>
        Assert.Equal(events, Table.Links(text).Events);

    [Fact]
    public void A_removal_after_the_first_rows_counts_and_an_unknown_word_is_named_until_the_user_says()
    {
        string log =
            $"from,to,action\n{string.Concat(Enumerable.Range(0, 3000).Select(fan => $"{fan},s,follow\n"))}1,s,unfollow\n2,s,block\n";

        Table guessed = Table.Links(log);
        Table told = Table.Links(log, options: new ReadOptions { RemoveOn = ["Block", "unfollow"] });

        Assert.EndsWith("1!s|2>s", guessed.Events);
        Assert.Contains("'unfollow' removes, and 'block', 'follow' adds. To say which values remove, use --remove-on.", guessed.Notes);
        Assert.EndsWith("1!s|2!s", told.Events);
        Assert.DoesNotContain("Hint", told.Notes);
    }

    [Fact]
    public void A_column_of_soft_deletes_is_warned_of_with_flags_that_follow_it()
    {
        const string Text = "from,to,deleted_at\na,b,\na,c,2026-01-01\n";

        Assert.Contains(
            "seems to say which rows are removed, and is ignored, so those count too. To follow it, use --link-columns from,to,operation",
            Table.Links(Text).Notes
        );
        Assert.Equal("a>b|a!c", Table.Links(Text, "from,to,operation", new ReadOptions { RemoveOn = ["*"] }).Events);
    }

    [Theory]
    [InlineData("from,to,messageCount\na,b,3\na,c,1\n", null, "'messageCount' .* may hold weights")]
    [InlineData("p,q,tie strength\n1,2,3\n1,3,1\n", "from=p,to=q", "'tie strength' .* may hold weights")]
    [InlineData("a b 3\na c 1\nb c 1\n", null, "column 3 .* may hold weights")]
    [InlineData("from,to,sent_at\na,b,30\na,c,75\n", null, "'sent_at', looks like times")]
    [InlineData("from,to,action\na,b,follow\na,b,unfollow\n", "from,to", "'action' .* seems to say which rows are removed")]
    [InlineData("ann,12\nbob,340\ncy,12\n", null, "seems to hold counts")]
    [InlineData("from,to\na,Ｂｏｂ\nBob,a\n", null, "ids look alike")]
    [InlineData("from,to\na,Jose\u0301\nb,José\n", null, "ids look alike")]
    [InlineData("from,to\na,b\u200Bc\nd,b\u2060c\n", null, "ids look alike")]
    public void What_may_have_been_meant_otherwise_is_pointed_out(string text, string? columns, string note) =>
        Assert.Matches(note, Table.Links(text, columns).Notes);

    [Theory]
    [InlineData("from,to\nЖеня,Саша\nJosé,Jose\n山田\u3000太郎,a\n", null)]
    [InlineData("from,to,message_id,flag\na,b,1700000000000000123,1\na,c,1700000000000000456,0\n", null)]
    [InlineData("from,to,count,action\na,b,3,unfollow\n", "weight=-,operation=-")]
    public void What_is_clear_brings_no_hint(string text, string? columns) =>
        Assert.DoesNotMatch("Hint|Warning", Table.Links(text, columns).Notes);

    [Theory]
    [InlineData("user,follower_count\n1,530\n2,12\n", "seems to hold counts")]
    [InlineData("name,verified\nann,yes\nbob,no\ncy,no\n", "holds yes and no")]
    [InlineData(
        "id,buyer,seller,note\n1,a,b,x\n2,b,c,y\n3,c,a,z\n",
        "-,from,to; that has 'buyer' follow 'seller', and for the other way round, use --link-columns=-,to,from"
    )]
    [InlineData("row,sponsor_ref,other_ref,note\n1,a,b,x\n2,a,c,y\n3,c,d,z\n", "use --link-columns=-,to,from\\.")]
    public void A_refusal_suggests_no_direction_that_it_does_not_know(string text, string refusal) =>
        Assert.Matches(refusal, Table.Refusal(() => Table.Links(text)));
}
