namespace ImRw.Core.Tests.Network;

public sealed class EventRulesTests
{
    private const long Now = 1_700_000_000_000;
    private const long Day = 86_400_000;
    private static readonly EventRules Rules = new(new ModelOptions { Alpha = RandomStream.TwoKinds, ActivityTtl = TimeSpan.FromDays(30) });

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void A_weight_or_cost_must_be_finite_and_positive(double value)
    {
        Assert.Contains("'weight'", Check(TestEvent.Link("a", "b", value)));
        Assert.Contains("'weight'", Check(TestEvent.Join("a", "b", value)));
        Assert.Contains("'cost'", Check(TestEvent.SetProfile("a", new(null, [], value))));
    }

    [Theory]
    [InlineData("group", -0.1, "kind 'group' is -0.1")]
    [InlineData("group", 1.1, "kind 'group' is 1.1")]
    [InlineData("group", 0.8, "add up to 1.1")]
    [InlineData("like", 0.1, "kind 'like' is not configured")]
    public void Impossible_shares_are_refused_by_name(string kind, double share, string reason) =>
        Assert.Contains(
            reason,
            Check(TestEvent.SetProfile("a", new(new Dictionary<string, double> { ["rating"] = 0.3, [kind] = share }, [])))
        );

    [Fact]
    public void Limits_are_inclusive()
    {
        Assert.Null(Check(TestEvent.Link(new string('x', 512), "b") with { TimeMs = Now + Day }));
        Assert.Contains("'to' is 513 bytes", Check(TestEvent.Link("a", new string('x', 513))));
        Assert.Contains("more than a day", Check(TestEvent.Link("a", "b") with { TimeMs = Now + Day + 1 }));
    }

    [Fact]
    public void A_refusal_cannot_be_made_to_hold_a_line_break_or_an_escape_code() =>
        Assert.Contains(@"'x\u000a\u001b[2J\u202e'", Check(TestEvent.Join("a", "b") with { Kind = "x\n\u001b[2J\u202e" }));

    private static string? Check(TestEvent e) => Rules.Check(e.AsEvent, Now);
}
