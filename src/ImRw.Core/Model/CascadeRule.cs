using ImRw.Core.Network;

namespace ImRw.Core.Model;

/// <summary>
/// The probability of each link under the independent cascade or the linear threshold, where it is the link's weight towards that.
/// </summary>
internal sealed class CascadeRule(Hypergraph graph, ModelOptions model)
{
    /// <summary>Files give probabilities such as a third to about six decimals, so each may be this much too high.</summary>
    private const double RoundingOfLink = 1e-6;

    private const double RoundingOfSum = 1e-4;

    public Hypergraph Graph => graph;

    public bool IsThreshold { get; } = model.Diffusion == Diffusion.LinearThreshold;

    public LinkProbability Source { get; } = model.Probability ?? LinkProbability.Weighted;

    public bool IsGiven { get; } = model.Probability == LinkProbability.Given;

    /// <summary>Why a network that another model's rules have let through does not suit this one, or null.</summary>
    public static string? FaultOfStored(Hypergraph graph, ModelOptions model)
    {
        bool HasWeightOverOne(int list) =>
            Enumerable.Range(0, graph.Choices.Count(list)).Any(slot => graph.Choices.Weights.Get(list, slot) > 1);

        return graph.Counts.Activities > 0
                ? $"The snapshot holds {graph.Counts.Activities:N0} activities, which have no meaning under {model.NameOfDiffusion}. Build the network again from its links"
            : model.Probability == LinkProbability.Given
            && graph.UsersIn(null).FirstOrDefault(user => HasWeightOverOne(graph.LinksOf(user))) is > 0 and int user
                ? $"In the snapshot a link from {SafeText.Quote(graph.Users[user])} has a weight over 1, which ModelOptions.Probability given cannot take"
            : null;
    }

    /// <summary>That the user whom this one follows in that slot influences them.</summary>
    public double ProbabilityOf(int user, int slot) =>
        IsGiven ? graph.Choices.Weights.Get(graph.LinksOf(user), slot) : Source.Fixed ?? (1.0 / graph.Choices.Count(graph.LinksOf(user)));

    /// <summary>Whether the user's links break the linear threshold, by adding up to more than 1.</summary>
    public bool IsOverfull(int user) =>
        IsThreshold && SumOf(user) > 1 + RoundingOfSum + (RoundingOfLink * graph.Choices.Count(graph.LinksOf(user)));

    /// <exception cref="UsageException">Any of these users is overfull.</exception>
    public void RefuseOverfull(IEnumerable<int> users)
    {
        if (users.Where(IsOverfull).Order(Comparer<int>.Create(graph.Users.Compare)).ToArray() is [int first, ..] all)
        {
            throw new UsageException(
                $"Under {model.NameOfDiffusion} the probabilities of a user's links may add up to at most 1, but those of "
                    + $"{SafeText.Quote(graph.Users[first])} add up to {SumOf(first):G6}"
                    + (all.Length > 1 ? $", and those of {all.Length - 1:N0} other user(s) pass 1 too. " : ". ")
                    + "A link leads from the user who is influenced. Turn the links round, lower their probabilities, or use the weighted ones."
            );
        }
    }

    private double SumOf(int user) =>
        IsGiven ? graph.Choices.TotalWeight(graph.LinksOf(user)) : Source.Fixed * graph.Choices.Count(graph.LinksOf(user)) ?? 1;
}
