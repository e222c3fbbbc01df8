using System.Net;
using ImRw.Streaming.Configuration;
using Polly;
using Polly.Retry;

namespace ImRw.Streaming.Webhooks;

/// <summary>Takes messages to one receiver, trying each again and again with growing pauses.</summary>
internal sealed class WebhookCourier : IDisposable
{
    private readonly Webhook _webhook;
    private readonly TimeProvider _time;
    private readonly Action<string?> _tried;
    private readonly HttpClient _http;
    private readonly ResiliencePipeline<Answer> _retries;

    /// <param name="webhook">The receiver.</param>
    /// <param name="timeouts">For an answer, and between tries.</param>
    /// <param name="time">Dates the requests and counts the pauses.</param>
    /// <param name="tried">Is told after each request why it failed, or null.</param>
    public WebhookCourier(Webhook webhook, Timeouts timeouts, TimeProvider time, Action<string?> tried)
    {
        _webhook = webhook;
        _time = time;
        _tried = tried;
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            UseProxy = !webhook.Url.IsLoopback,
            PooledConnectionLifetime = timeouts.MostBackoff,
        };
        _http = new HttpClient(handler) { Timeout = timeouts.Delivery };
        _retries = new ResiliencePipelineBuilder<Answer> { TimeProvider = time }
            .AddRetry(
                new RetryStrategyOptions<Answer>
                {
                    MaxRetryAttempts = int.MaxValue,
                    BackoffType = DelayBackoffType.Exponential,
                    UseJitter = true,
                    Delay = timeouts.Retry,
                    MaxDelay = timeouts.MostBackoff,
                    ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Result is { Fault: not null, IsGone: false }),
                    DelayGenerator = attempt =>
                        ValueTask.FromResult(
                            attempt.Outcome.Result?.RetryAfter is { } asked && asked > timeouts.Retry
                                ? (asked < timeouts.MostBackoff ? asked : timeouts.MostBackoff)
                                : (TimeSpan?)null
                        ),
                }
            )
            .Build();
    }

    /// <summary>Returns once the receiver has the message, or it is no longer wanted; or false if the receiver wants no more.</summary>
    public async Task<bool> DeliverAsync(WebhookMessage message, Func<bool> isWanted, CancellationToken cancellation)
    {
        Answer answer = await _retries.ExecuteAsync(
            async token => isWanted() ? await TryAsync(message, token) : new Answer(null),
            cancellation
        );
        cancellation.ThrowIfCancellationRequested();
        return !answer.IsGone;
    }

    public void Dispose() => _http.Dispose();

    private async Task<Answer> TryAsync(WebhookMessage message, CancellationToken cancellation)
    {
        Answer answer;
        try
        {
            using HttpRequestMessage request = message.ToRequest(_webhook.Url, _webhook.Key, _time.GetUtcNow());
            using HttpResponseMessage response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
            answer = new Answer(response.IsSuccessStatusCode ? null : $"it answered {(int)response.StatusCode}")
            {
                IsGone = response.StatusCode == HttpStatusCode.Gone,
                RetryAfter = response.Headers.RetryAfter?.Delta ?? response.Headers.RetryAfter?.Date - _time.GetUtcNow(),
            };
        }
        catch (HttpRequestException failure)
        {
            answer = new Answer($"it could not be reached ({failure.HttpRequestError})");
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            answer = new Answer("it did not answer in time");
        }

        _tried(answer.Fault);
        return answer;
    }

    private sealed record Answer(string? Fault)
    {
        public bool IsGone { get; init; }

        public TimeSpan? RetryAfter { get; init; }
    }
}
