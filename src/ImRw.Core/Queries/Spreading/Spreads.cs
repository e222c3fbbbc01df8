using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

internal static class Spreads
{
    /// <exception cref="UsageException">Someone's links add up to more than the linear threshold allows.</exception>
    public static ISpread Of(Hypergraph graph, ModelOptions model, CancellationToken cancellation = default) =>
        model.IsCascade
            ? new SimulatedSpread(graph, model, cancellation)
            : new WalkSpread(new ExactInfluence(graph, WalkSettings.Of(model), cancellation));
}
