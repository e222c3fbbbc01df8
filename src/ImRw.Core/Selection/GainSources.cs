namespace ImRw.Core.Selection;

/// <summary>A seed's gain, split by how influence leaves the seed: not at all (their own share), by a link, or through an item.</summary>
internal sealed class GainSources(int user)
{
    public int User => user;

    public double Own { get; init; }

    public double ByLinks { get; private set; }

    public Dictionary<int, double> ByItem { get; } = [];

    public double Gain => Own + ByLinks + ByItem.Values.Sum();

    /// <summary>Item 0 stands for links.</summary>
    public void Credit(int item, double gain)
    {
        if (item == 0)
        {
            ByLinks += gain;
        }
        else if (gain > 0)
        {
            ByItem[item] = ByItem.GetValueOrDefault(item) + gain;
        }
    }
}
