using System.Runtime.InteropServices;

namespace ImRw.Core.Network;

/// <summary>
/// A copy of a network with all its links, but only the activities of one category. Each list is the whole network's with the rest left
/// out, in the same order, so a view that has followed its changes equals one that is made afresh. Whatever reads a graph can read it.
/// </summary>
internal sealed class CategoryView
{
    private readonly Hypergraph _whole;
    private readonly long[] _halvings;
    private readonly List<int> _values = [];
    private readonly List<double> _weights = [];

    public CategoryView(Hypergraph whole, string category)
    {
        _whole = whole;
        _halvings = [.. Enumerable.Range(0, whole.Channels).Select(channel => whole.Fading?.HalvingsOf(channel) ?? 0)];
        Graph = new Hypergraph(whole, category);
        int number = whole.Categories.Find(category);
        for (int list = whole.Channels; list < whole.Users.Limit * whole.Channels; list++)
        {
            CopyChoices(list, number);
        }

        for (int item = 1; item < whole.Items.Limit; item++)
        {
            CopyMembers(item, number);
        }
    }

    public Hypergraph Graph { get; }

    /// <summary>The network as it stands, or with a category a new view of it.</summary>
    public static Hypergraph Of(Hypergraph whole, string? category) => category is null ? whole : new CategoryView(whole, category).Graph;

    /// <summary>About what a view takes beside its activities.</summary>
    public static long LeastBytes(Hypergraph whole) =>
        (whole.Counts.Links * (whole.Choices.Weights.Any ? 28 : 6) * (whole.Weigher is null ? 1 : 2))
        + ((((long)whole.Users.Limit * whole.Channels) + whole.Items.Limit) * (whole.Choices.Weights.Any ? 48 : 24));

    /// <summary>Takes in the changes that the whole network has noted, and notes its own.</summary>
    public void Update()
    {
        Graph.MakeRoom();
        for (int channel = 0; _whole.Fading is { } fading && channel < _halvings.Length; channel++)
        {
            Fader.Halve(Graph, channel, fading.HalvingsOf(channel) - _halvings[channel]);
            _halvings[channel] = fading.HalvingsOf(channel);
        }

        int number = _whole.Categories.Find(Graph.Category!);
        foreach (ref readonly ListChange change in _whole.Choices.Changes)
        {
            CopyChoices(change.List, number);

            // The user's chances or recency may have changed, which no slot shows.
            if (change.IsTotal)
            {
                Graph.Choices.Invalidate(change.List);
            }
            else if (_whole.Fading is not null && Graph.Choices.Count(change.List) > 0)
            {
                Graph.Choices.Touch(change.List);
            }
        }

        foreach (ref readonly ListChange change in _whole.Members.Changes)
        {
            CopyMembers(change.List, number);
        }
    }

    private void CopyChoices(int list, int category)
    {
        (int user, int channel) = Math.DivRem(list, Graph.Channels);
        Graph.Assign(
            user,
            channel,
            Read(_whole.Choices, list, channel == Kinds.LinkChannel ? null : category),
            CollectionsMarshal.AsSpan(_weights)
        );
    }

    private void CopyMembers(int item, int category) =>
        Graph.Members.Assign(
            item,
            Read(_whole.Members, _whole.Categories.Of(item) == category ? item : 0, null),
            CollectionsMarshal.AsSpan(_weights)
        );

    /// <summary>A list's values, or those of its items that are in a category. Their weights, if it has any, are left in the scratch list.</summary>
    private ReadOnlySpan<int> Read(AdjacencyLists lists, int list, int? category)
    {
        ReadOnlySpan<int> values = lists[list];
        bool weighted = lists.Weights.IsWeighted(list);
        _values.Clear();
        _weights.Clear();
        for (int slot = 0; slot < values.Length && (weighted || category is not null); slot++)
        {
            if (category is null || _whole.Categories.Of(values[slot]) == category)
            {
                _values.Add(values[slot]);
                (weighted ? _weights : null)?.Add(lists.Weights.Get(list, slot));
            }
        }

        return category is null ? values : CollectionsMarshal.AsSpan(_values);
    }
}
