using System.Text.Json;
using ImRw.Benchmarks.Campaigns;
using ImRw.Core.Exact;
using ImRw.Core.Network;

namespace ImRw.Benchmarks.Tests;

/// <summary>A quick part of the benchmark's <c>quality</c>.</summary>
[Trait(Suite.Name, Suite.Trials)]
public sealed class CampaignQualityTests
{
    [Fact]
    public void The_reference_is_as_good_as_exact_greedy_by_an_independent_program_and_knows_its_own_influence()
    {
        Hypergraph graph = Network("ciao").Graph;
        (int[] seeds, double influence) = new ReferenceSeeds(graph, new Campaign()).Find();
        JsonElement greedy = JsonElement
            .Parse(File.ReadAllText(Prerequisites.Data("reference.json")))
            .GetProperty("ciao")
            .GetProperty("exactGreedy");
        Assert.Equal(new ExactInfluence(graph, new()).Of(seeds), influence, 1e-9);
        Assert.True(influence >= greedy.GetProperty("influence").GetDouble() - 1e-6);
    }

    [Theory]
    [InlineData("ciao")]
    [InlineData("epinions")]
    [InlineData("lastfm")]
    [InlineData("nethept")]
    public void Seeds_are_as_good_as_the_reference_and_their_figures_are_true(string name)
    {
        LiveNetwork network = Network(name);
        Scenario[] scenarios =
        [
            Scenario.Default,
            new(Costs.Followers, 20, 300),
            new(Costs.Random, 20, 50, Audience: network.Graph.Users.Count / 2),
            new(Costs.Flat, 10, null, Audience: 20),
        ];
        Trial[] trials = [.. scenarios.SelectMany(scenario => CampaignQuality.Run(network, scenario, randomSeeds: 3))];
        Assert.All(
            trials,
            trial => Assert.True(trial is { ShareOfBest: >= 0.995, IsWithinThreeErrors: true, BoundHolds: true }, $"{trial}")
        );
        Assert.All(trials.Where(trial => trial.Scenario == Scenario.Default), trial => Assert.InRange(trial.ShareOfBound, 0.98, 1));
    }

    [Theory]
    [InlineData("ciao")]
    [InlineData("epinions")]
    public void With_heavy_tailed_values_seeds_are_as_good_as_the_reference_and_their_figures_are_true(string name)
    {
        LiveNetwork network = Network(name);
        Assert.All(
            CampaignQuality.Valued.SelectMany(scenario => CampaignQuality.Run(network, scenario, randomSeeds: 2)),
            trial => Assert.True(trial is { ShareOfBest: >= 0.995, IsWithinThreeErrors: true, BoundHolds: true }, $"{trial}")
        );
    }

    /// <summary>On NetHEPT, thousands of small stars tie at one price of money. On Ciao, the best hub overlaps with a lesser one.</summary>
    [Theory]
    [InlineData("nethept", 50, 153, 0)]
    [InlineData("nethept", 20, 55, 0)]
    [InlineData("ciao", 5, 30, 200)]
    public void Budgets_that_defeat_greedy_and_swaps_are_packed_well(string name, int k, double budget, int audience) =>
        Assert.InRange(CampaignQuality.Run(Network(name), new(Costs.Followers, k, budget, audience), 1)[0].ShareOfBest, 0.995, 1);

    /// <summary>Whom to leave out depends on what cheap outsiders would then gain by them.</summary>
    [Theory]
    [InlineData("lastfm")]
    [InlineData("nethept")]
    public void A_budget_for_nearly_all_of_a_small_audience_leaves_out_the_right_members(string name) =>
        Assert.All(
            CampaignQuality.Run(Network(name), new(Costs.Random, 50, 100, 20), 4),
            trial => Assert.InRange(trial.ShareOfBest, 0.995, 1)
        );

    [Fact]
    public void Taking_options_away_does_not_help()
    {
        (LiveNetwork network, var scenario) = (Network("lastfm"), new Scenario(Costs.Followers, 20, 300));
        scenario.Prepare(network);
        Hypergraph graph = network.Graph;
        double Without(Func<double, bool> cost)
        {
            string[] excluded =
            [
                .. Enumerable.Range(1, graph.Users.Limit - 1).Where(user => cost(graph.Profiles.PriceOf(user))).Select(graph.Users.NameOf),
            ];
            return Timing.Cold(graph, scenario.Campaign with { Exclude = excluded }, 0).Influence;
        }

        double all = Without(_ => false);
        Assert.All([6, 11, 21, 31, 51], most => Assert.True(Without(cost => cost > most) <= 1.001 * all));
        Assert.All([3, 6, 11], least => Assert.True(Without(cost => cost < least) <= 1.001 * all));
    }

    [Fact]
    public void On_a_large_sparse_network_picking_does_not_inflate_the_figure()
    {
        LiveNetwork network = Dataset.Sparse("sparse", 300_000).Build(alpha: 0);
        Assert.All(
            CampaignQuality.Run(network, Scenario.Default with { K = 20 }, randomSeeds: 2),
            trial =>
                Assert.True(
                    trial is { ShareOfBest: >= 0.995, IsWithinThreeErrors: true, BoundHolds: true }
                        && trial.StandardError < 0.01 * trial.Exact,
                    $"{trial}"
                )
        );
    }

    private static LiveNetwork Network(string name) =>
        Dataset.Named(name, Path.GetDirectoryName(Prerequisites.Data("reference.json"))!).Build(Dataset.AlphaOf(name));
}
