using ImRw.Streaming.Diagnosis;

namespace ImRw.Streaming.Tests.Diagnosis;

public sealed class RetentionAdviceTests
{
    [Theory]
    [InlineData("delete", "604800000", "-1", "Warning", "after 7d")]
    [InlineData("compact,delete", "-1", "1000", "Warning", "beyond 1,000 bytes")]
    [InlineData("delete", "604800000", "1000", "Warning", "after 7d and beyond 1,000 bytes")]
    [InlineData("delete", "-1", "-1", "Ok", "for ever")]
    [InlineData("compact", "604800000", "-1", "Ok", "compacted")]
    public void An_input_topic_should_keep_its_history(string policy, string ms, string bytes, string verdict, string text)
    {
        Finding finding = RetentionAdvice.ForInput(
            "t",
            new Dictionary<string, string>
            {
                ["cleanup.policy"] = policy,
                ["retention.ms"] = ms,
                ["retention.bytes"] = bytes,
            }
        );
        Assert.Equal(verdict, $"{finding.Verdict}");
        Assert.Contains(text, finding.Text);
    }

    [Theory]
    [InlineData("compact", "Warning")]
    [InlineData("delete", "Ok")]
    public void A_topic_whose_repeats_add_should_not_be_compacted(string policy, string verdict) =>
        Assert.Equal(
            verdict,
            $"{RetentionAdvice.ForInput("t", new Dictionary<string, string> { ["cleanup.policy"] = policy }, Repeats.Add).Verdict}"
        );

    [Fact]
    public void The_seeds_topic_should_be_compacted() =>
        Assert.Contains(
            "Set cleanup.policy=compact",
            RetentionAdvice.ForSeeds("t", new Dictionary<string, string> { ["cleanup.policy"] = "delete" }).Text
        );
}
