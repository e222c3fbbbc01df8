using ImRw.Core;

namespace ImRw.Streaming.Tracking;

/// <summary>Runs work on the tracker's thread with all the walks at hand, which in a cluster takes the other members.</summary>
internal interface IWalkAccess
{
    /// <summary>Changes when the walks are due to be divided otherwise.</summary>
    string Division { get; }

    /// <exception cref="TrackerUnavailableException">Some of the walks could not be had. Nothing was computed from the rest.</exception>
    Task<T> RunAsync<T>(Func<InfluenceTracker, T> work, CancellationToken cancellation);
}
