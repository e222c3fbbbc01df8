using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>Tells where the walk model is likely not to be what its user means.</summary>
internal static class ModelAdvisor
{
    /// <summary>Above this, influence is well over the spread of the same seeds; docs/model.md has the figures.</summary>
    private const double MostDecayLikeSpread = 0.7;

    public static IEnumerable<string> Advise(Hypergraph graph, ModelOptions model)
    {
        if (model.IsCascade)
        {
            yield break;
        }

        if (model.Decay > MostDecayLikeSpread)
        {
            yield return $"at a decay of {model.Decay:G3}, influence ranks seeds but no longer stands for the number of users that a cascade "
                + "reaches, which may be several times smaller. For that number, use ModelOptions.Diffusion ic or lt.";
        }

        if (graph.Fading is null && graph.Links.Weights.Any && LookLikeProbabilities(graph))
        {
            yield return "all the links' weights are at most 1, as probabilities are, but a walk uses only their proportions. "
                + "To take them as they are, use ModelOptions.Diffusion ic ModelOptions.Probability given.";
        }
    }

    private static bool LookLikeProbabilities(Hypergraph graph)
    {
        bool anyUnderOne = false;
        for (int user = 1; user < graph.Users.Limit; user++)
        {
            int list = graph.LinksOf(user);
            for (int slot = 0; graph.Links.Weights.IsWeighted(list) && slot < graph.Links.Count(list); slot++)
            {
                anyUnderOne = true;
                if (graph.Links.Weights.Get(list, slot) > 1)
                {
                    return false;
                }
            }
        }

        return anyUnderOne;
    }
}
