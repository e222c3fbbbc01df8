using ImRw.Core;

namespace ImRw.Streaming.Tracking;

/// <summary>A question that passes over the whole network, and needs no walks.</summary>
/// <param name="Key">Two with one key have one answer on one state of the network. With null, the answer is not kept.</param>
/// <param name="Answer">Is told whether it holds up the input, as it does where there is no room for a <see cref="NetworkMirror"/>.</param>
internal sealed record LongQuestion<T>(string? Key, Func<InfluenceTracker, bool, T> Answer);
