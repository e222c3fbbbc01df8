using System.Diagnostics;
using System.Reactive.Linq;
using System.Threading.Channels;
using ImRw.Client;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;

namespace ImRw.Streaming.Publishing;

/// <summary>
/// Each interval, a standby repairs its walks and the leader publishes a round: compute, confirm leadership, write, await the
/// acknowledgement. The <see cref="Leadership"/> relies on that order.
/// </summary>
internal sealed class Publisher(Leadership leadership, RoundMaker maker, RoundWriter writer, WorkerStatus status, TimeSpan interval)
{
    // Holds one tick, so that ticks during a slow round become one.
    private readonly Channel<bool> _ticks = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private Round? _published;
    private long _readyTerm;

    // Records that Kafka may or may not have. They are written again as they are before any other round, so that at most one
    // sequence is ever in doubt, which is the one that a successor skips.
    private Round? _doubtful;

    /// <summary>What the leader is doing, for when that takes too long.</summary>
    public string Stage
    {
        get => Volatile.Read(ref field);
        private set => Volatile.Write(ref field, value);
    } = "waiting for input";

    /// <summary>Starts a round now, or as soon as the present one is over.</summary>
    public void Wake() => _ticks.Writer.TryWrite(true);

    public async Task RunAsync(CancellationToken cancellation)
    {
        using IDisposable cadence = Observable.Interval(interval).Subscribe(_ => Wake());
        await foreach (bool _ in _ticks.Reader.ReadAllAsync(cancellation))
        {
            if (!status.IsReady)
            {
                continue;
            }

            if (leadership.Term is not 0 and long term)
            {
                await LeadAsync(term, cancellation);
            }
            else
            {
                status.Troubles.Forget(Trouble.Publishing);
                await maker.StandByAsync(cancellation);
            }
        }
    }

    private async Task LeadAsync(long term, CancellationToken cancellation)
    {
        if (term != _readyTerm)
        {
            _published = null;
            _doubtful = null;
            Stage = "reading the seed sets and the input to their ends";
            _readyTerm = term;
            if (!await leadership.TakeOverAsync(term, cancellation))
            {
                return;
            }
        }

        if (_doubtful is not null || _published is null || !maker.IsCurrent(_published))
        {
            await PublishAsync(term, cancellation);
        }
        else if (leadership.IsDueForConfirmation)
        {
            await leadership.ConfirmAsync(term, _published.Position, cancellation);
        }
        else
        {
            Stage = "waiting for input";
        }
    }

    private async Task PublishAsync(long term, CancellationToken cancellation)
    {
        using Activity? activity = TrackerTracing.StartPublishing(writer.Topic);
        Stage = "selecting seeds";
        if ((_doubtful ?? await maker.ComputeAsync(activity?.Context ?? default, cancellation)) is not { } round)
        {
            activity?.SetStatus(ActivityStatusCode.Error);
            _published = null;
            return;
        }

        activity?.SetTag(TelemetryNames.BatchMessageCount, round.Records.Count);
        Stage = "asking its group to confirm that it leads";
        if (!await leadership.ConfirmAsync(term, round.Position, cancellation))
        {
            activity?.SetStatus(ActivityStatusCode.Error);
            return;
        }

        Stage = $"writing to {writer.Topic}";
        IReadOnlyList<(SeedRecord Record, bool MayBeStored)> failed = await writer.WriteAsync(round, cancellation);
        bool again = _doubtful is not null;
        SeedRecord[] doubtful = [.. failed.Where(write => write.MayBeStored || again).Select(write => write.Record)];
        _doubtful = doubtful.Length > 0 ? round with { Records = doubtful } : null;
        _published = failed.Count == 0 && !again ? round : null;
        if (failed.Count == 0)
        {
            maker.NotePublished(round);
        }
        else
        {
            activity?.SetStatus(ActivityStatusCode.Error);
        }
    }
}
