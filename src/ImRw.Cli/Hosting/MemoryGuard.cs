using ImRw.Cli.Display;
using ImRw.Core;
using ImRw.Streaming.Configuration;

namespace ImRw.Cli.Hosting;

/// <summary>
/// Turns running out of memory while files are read into a message that says what would fit. Under a limit on the heap, as in a container,
/// the runtime says when. Without one the system would end the process unasked, so the tracker's own count is watched.
/// </summary>
/// <param name="tracker">Takes the files' events.</param>
/// <param name="needsWalks">Whether seeds will be selected.</param>
internal sealed class MemoryGuard(InfluenceTracker tracker, bool needsWalks)
{
    private const double UsableShare = WorkerSettings.DefaultShareOfMemory;

    private readonly bool _runtimeWatches = GC.GetConfigurationVariables().GetValueOrDefault("GCHeapHardLimit") is > 0L or > 0UL;
    private readonly long _availableBytes = AvailableBytes;
    private double _shareRead;

    public static long AvailableBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    /// <summary>For when no tracker is at hand.</summary>
    public static string Exhausted =>
        $"This needs more than the {SeedText.Bytes(AvailableBytes)} of memory that it may use. 'imrw inspect' says what a network needs. "
        + "GML, GraphML, GEXF and rows with times are held in memory beside it; a table without times is not.";

    /// <summary>Passes the share read on.</summary>
    public Action<double> Watching(Action<double> progress) =>
        share =>
        {
            _shareRead = share;
            Check(tracker.NetworkBytes);
            progress(share);
        };

    public void CheckWalks() => Check(tracker.MemoryBytes);

    /// <exception cref="TrackerException">The work ran out of memory.</exception>
    public void Run(Action work)
    {
        try
        {
            work();
        }
        catch (OutOfMemoryException failure) when (failure is not InsufficientMemoryException)
        {
            throw tracker.Size.Users == 0 ? new TrackerException(Exhausted, failure) : TooLarge();
        }
    }

    private void Check(long bytes)
    {
        if (!_runtimeWatches && bytes > _availableBytes)
        {
            throw TooLarge();
        }
    }

    private TrackerException TooLarge()
    {
        long bytes = needsWalks ? tracker.MemoryBytes : tracker.NetworkBytes;
        long walkBytes = bytes - tracker.NetworkBytes;
        double usableBytes = _availableBytes * UsableShare;
        double share = Math.Min(1, usableBytes / bytes);
        bool isWhole = _shareRead == 1;
        long walks = isWhole && needsWalks ? (long)(tracker.WalksPerUser * (usableBytes - tracker.NetworkBytes) / walkBytes) : 0;
        string?[] sentences =
        [
            $"The network is too large for the {SeedText.Bytes(_availableBytes)} of memory that it may use.",
            $"{(isWhole ? "It has" : _shareRead > 0 ? $"After {_shareRead * 100:F0}% of the input it has" : "So far it has")} {SeedText.Size(tracker.Size)}, "
                + $"which take {SeedText.Bytes(tracker.NetworkBytes)}{(needsWalks ? $", and their walks {SeedText.Bytes(walkBytes)}" : "")}.",
            _shareRead > 0 && bytes / _shareRead > usableBytes
                ? $"Give it {(isWhole ? "about" : "up to")} {SeedText.Bytes(bytes / _shareRead / UsableShare)}."
                : null,
            walks > 0 && walks < tracker.WalksPerUser ? $"It would fit with --walks-per-user {walks}, which gives noisier seeds." : null,
            share < 1
                ? $"As it is, about {tracker.Size.Users * share:N0} users with {(tracker.Size.Links + tracker.Size.Activities) * share:N0} links and activities would fit."
                : "That much would fit by itself, but rows with times and graph files are held beside it while they are read.",
        ];
        return new TrackerException(string.Join(' ', sentences.OfType<string>()));
    }
}
