using ImRw.Core.Network;

namespace ImRw.Benchmarks.Targets;

/// <summary>What the optional parts of the model add to the memory of a Flixster-size network, by the engine's own count.</summary>
internal static class SizingFigures
{
    public static void Run()
    {
        LiveNetwork plain = Build(weight: 1, timeToLive: null);
        (long bytes, long links, long activities) = (plain.Bytes, plain.Graph.Counts.Links, plain.Graph.Counts.Activities);
        plain.Apply(new Utf8Event { Type = EventType.Erase, User = "1"u8 });
        Report.Figure(
            "Flixster-size: what options add",
            $"weights {(double)(Build(weight: 2, null).Bytes - bytes) / (links + (2 * activities)):F0} B a link and twice that an activity; "
                + $"a time to live {(double)(Build(weight: 1, TimeSpan.FromDays(1)).Bytes - bytes) / activities:F0} B an activity; "
                + $"rows {(double)(Build(weight: 1, null, asRows: true).Bytes - bytes) / (links + activities):F0} B each; "
                + $"the first erasure {(double)(plain.Bytes - bytes) / links:F0} B a link"
        );
    }

    private static LiveNetwork Build(double weight, TimeSpan? timeToLive, bool asRows = false)
    {
        UInt128 rows = 0;
        var network = new LiveNetwork(new ModelOptions { ActivityTtl = timeToLive });
        Dataset.Generate(
            Dataset.FlixsterSize(),
            (in e) => network.Apply(e with { Weight = weight, TimeMs = 1, Row = asRows ? ++rows : 0 })
        );
        return network;
    }
}
