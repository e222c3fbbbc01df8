using System.Globalization;
using System.Text.Json;
using System.Threading.Channels;
using ImRw.Client;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Tracking;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;

namespace ImRw.Web.Api;

/// <summary>Server-sent events. A subscriber to whole sets that stalls skips some. One to changes misses none, or is told so.</summary>
internal sealed class SeedStream(SeedBoard board, SeedHistory history, Erasures erasures, IHostApplicationLifetime lifetime)
{
    private const int MaxSubscribers = 256;
    private const string KeepAlive = ": keep-alive\n\n";
    private static readonly TimeSpan KeepAliveInterval = TimeSpan.FromSeconds(15);

    private int _subscribers;

    public async Task<IResult> ServeAsync(HttpContext context, string campaign, bool changesOnly)
    {
        using var end = CancellationTokenSource.CreateLinkedTokenSource(context.RequestAborted, lifetime.ApplicationStopping);
        try
        {
            if (Interlocked.Increment(ref _subscribers) > MaxSubscribers)
            {
                return Answers.Later(
                    context,
                    StatusCodes.Status429TooManyRequests,
                    $"There are {MaxSubscribers} streams already. Services should subscribe to the Kafka topic."
                );
            }

            await WriteAsync(context.Response, campaign, changesOnly ? ChangesAfter(context.Request, campaign) : Whole, end.Token);
        }
        catch (OperationCanceledException)
        {
            // A stalled connection would otherwise hold up the shutdown.
            context.Abort();
        }
        finally
        {
            Interlocked.Decrement(ref _subscribers);
        }

        return Results.Empty;
    }

    private static string Whole(SeedSet set) => $"id: {set.Sequence}\ndata: {set.ToJson()}\n\n";

    /// <summary>Gives the events that bring the subscriber from where they are to the latest set, whichever set it is told of.</summary>
    private Func<SeedSet, string> ChangesAfter(HttpRequest request, string campaign)
    {
        long? reached = long.TryParse(request.Headers["Last-Event-ID"], NumberStyles.None, CultureInfo.InvariantCulture, out long id)
            ? id
            : null;
        return _ =>
        {
            if (history.Since(campaign, reached) is not var (latest, changes))
            {
                return "";
            }

            reached = latest.Sequence;
            return changes is null || changes.Any(change => change.Entered.Concat(change.Left).Any(erasures.Has))
                ? $"event: reset\n{Whole(latest)}"
                : string.Concat(
                    changes.Select(change =>
                        $"event: change\nid: {change.Sequence}\ndata: {JsonSerializer.Serialize(change, SeedSetJson.Options)}\n\n"
                    )
                );
        };
    }

    private async Task WriteAsync(HttpResponse response, string campaign, Func<SeedSet, string> eventsOf, CancellationToken end)
    {
        using IDisposable sets = board.Watch(campaign, out ChannelReader<SeedRecord> newest);
        response.ContentType = "text/event-stream";
        response.Headers["X-Accel-Buffering"] = "no";
        await response.WriteAsync("retry: 2000\n\n", end);
        while (!newest.Completion.IsCompleted)
        {
            using var quiet = CancellationTokenSource.CreateLinkedTokenSource(end);
            quiet.CancelAfter(KeepAliveInterval);
            await ((Task)newest.WaitToReadAsync(quiet.Token).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            end.ThrowIfCancellationRequested();
            await response.WriteAsync(
                !newest.TryRead(out SeedRecord? record) ? KeepAlive
                    : record.Set is { } set
                        ? eventsOf(set) is { Length: > 0 } events ? events
                            : KeepAlive
                    : "event: removed\ndata: {}\n\n",
                end
            );
        }
    }
}
