using System.Diagnostics.CodeAnalysis;
using ImRw.Core.Storage;

namespace ImRw.Core.Walks;

/// <summary>Reads one store for a campaign that has a base set: every amount is what lies above the walks' floors.</summary>
internal sealed class FlooredReader(WalkStore store, WalkFloors floors, RowMerger merger, WalkTracer tracer, FlooredVisits visits)
    : IWalkReader
{
    private readonly StoreReader _plain = new(store, merger, tracer);

    // By user, their place in what was last gathered.
    private Dictionary<int, int>? _gathered;

    public long[] VisitWorth => floors.VisitWorth;

    /// <summary>Only for all positions or for none.</summary>
    public void SumVisits(int lastPosition, long[] all, long[] early) =>
        floors.SumVisits(lastPosition, all.AsSpan(0, store.Graph.Users.Limit), early.AsSpan(0, store.Graph.Users.Limit));

    /// <summary>Floors only lower a gain, so what bounds the other users without them does so with them.</summary>
    public Leaders Leaders(int count) => _plain.Leaders(count);

    public long[] GainsAlone(int[] users) =>
        Array.ConvertAll(users, user => store.Index.GainAlone(user) - store.Index.VisitWorth[user] + floors.VisitWorth[user]);

    public void Split(int[] users, ClientRows into)
    {
        Gather(users);
        visits.Split(store, merger, into);
    }

    /// <summary>The seeds are mostly among the users of the last split, whose visits are still at hand.</summary>
    public SeedScore Score(int[] seeds, double panelFraction)
    {
        if (_gathered is null || !Array.TrueForAll(seeds, _gathered.ContainsKey))
        {
            Gather(seeds);
        }

        return visits.Score(store, Array.ConvertAll(seeds, seed => _gathered[seed])) with
        {
            BaseWorth = floors.BaseWorth,
        };
    }

    public WalkSources[] Trace(int[] seeds) => tracer.Trace(store, seeds, floors);

    /// <summary>These only bound the noise, which floors lower.</summary>
    public VisitCounts CountVisits(int[] seeds) => _plain.CountVisits(seeds);

    /// <inheritdoc cref="CountVisits"/>
    public (long Sum, long Count) SumStepChances(int[] seeds, double limit) => _plain.SumStepChances(seeds, limit);

    [MemberNotNull(nameof(_gathered))]
    private void Gather(int[] users)
    {
        visits.Gather(store, floors, users);
        _gathered = users.Index().ToDictionary(user => user.Item, user => user.Index);
    }
}
