using System.Reactive.Linq;
using System.Threading.Channels;
using ImRw.Client;
using ImRw.Streaming.Publishing;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;

namespace ImRw.Web.Api;

/// <summary>Server-sent events. A subscriber that stalls skips sets.</summary>
internal sealed class SeedStream(SeedBoard board, IHostApplicationLifetime lifetime)
{
    private const int MaxSubscribers = 256;
    private static readonly TimeSpan KeepAliveInterval = TimeSpan.FromSeconds(15);

    private int _subscribers;

    public async Task<IResult> ServeAsync(HttpContext context, string campaign)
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

            await WriteAsync(context.Response, campaign, end.Token);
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

    private async Task WriteAsync(HttpResponse response, string campaign, CancellationToken end)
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
                !newest.TryRead(out SeedRecord? record) ? ": keep-alive\n\n"
                    : record.Set is { } set ? $"id: {set.Sequence}\ndata: {set.ToJson()}\n\n"
                    : "event: removed\ndata: {}\n\n",
                end
            );
        }
    }
}
