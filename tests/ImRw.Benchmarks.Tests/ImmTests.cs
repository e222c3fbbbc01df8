using System.Text.Json;
using ImRw.Benchmarks.Paper;
using ImRw.Core.Network;
using ImRw.Core.Queries;

namespace ImRw.Benchmarks.Tests;

[Trait(Suite.Name, Suite.Trials)]
public sealed class ImmTests
{
    [Theory]
    [InlineData("ciao", 20_000)]
    [InlineData("epinions", 2000)]
    public void The_baseline_spreads_as_far_as_the_public_IMM(string name, int cascades)
    {
        string reference = Prerequisites.Data("reference.json");
        JsonElement expected = JsonElement.Parse(File.ReadAllText(reference)).GetProperty(name);
        Hypergraph graph = Dataset.Named(name, Path.GetDirectoryName(reference)!).Build().Graph;
        var flat = new FlatGraph(graph, 0.5);
        Assert.Equal(expected.GetProperty("flattenedPairs").GetInt64(), flat.Incoming.Sum(edges => (long)edges.Length));

        int[] seeds = new Imm(flat).Select(50);
        double spread = new CascadeSimulator(graph, 0.5)
            .Simulate(seeds, _ => 1, cascades, 0, cancellation: TestContext.Current.CancellationToken)
            .Spread;
        Assert.InRange(spread / expected.GetProperty("imm").GetProperty("cascadeSpread").GetDouble(), 0.99, 1.01);
    }
}
