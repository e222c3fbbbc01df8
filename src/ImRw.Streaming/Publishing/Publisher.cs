using System.Diagnostics;
using System.Reactive.Linq;
using System.Threading.Channels;
using ImRw.Streaming.Health;
using ImRw.Streaming.Telemetry;

namespace ImRw.Streaming.Publishing;

/// <summary>
/// Each interval, a standby repairs its walks and the leader publishes a round: compute, confirm office, write, await the
/// acknowledgement. The <see cref="Office"/> relies on that order.
/// </summary>
internal sealed class Publisher(Office office, RoundMaker maker, RoundWriter writer, WorkerStatus status, TimeSpan interval)
{
    // Holds one tick, so that ticks during a slow round become one.
    private readonly Channel<bool> _ticks = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private Round? _published;
    private long _readyTerm;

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

            if (office.Term is not 0 and long term)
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
            _readyTerm = term;
            if (!await office.TakeOverAsync(term, cancellation))
            {
                return;
            }
        }

        if (_published is null || !maker.IsCurrent(_published))
        {
            await PublishAsync(term, cancellation);
        }
        else if (office.IsDueForConfirmation)
        {
            await office.ConfirmAsync(term, _published.Position, cancellation);
        }
    }

    private async Task PublishAsync(long term, CancellationToken cancellation)
    {
        using Activity? activity = TrackerTracing.StartPublishing(writer.Topic);
        Round round = await maker.ComputeAsync(activity?.Context ?? default, cancellation);
        activity?.SetTag(TelemetryNames.BatchMessageCount, round.Records.Count);
        if (await office.ConfirmAsync(term, round.Position, cancellation) && await writer.WriteAsync(round, cancellation))
        {
            _published = round;
            maker.NotePublished(round);
        }
        else
        {
            activity?.SetStatus(ActivityStatusCode.Error);
        }
    }
}
