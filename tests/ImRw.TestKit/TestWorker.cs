using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using ImRw.Core;
using ImRw.Streaming;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Tracking;
using ImRw.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging;

namespace ImRw.TestKit;

/// <summary>A worker with its API in this process, put together from the public entry points as a user's own host would.</summary>
internal sealed class TestWorker : IAsyncDisposable, ILoggerProvider, ILogger
{
    private readonly ConcurrentQueue<string> _log = new();
    private readonly WebApplication _app;
    private bool _stopped;

    private TestWorker(Dictionary<string, string?> settings, Action<IServiceCollection, IConfiguration>? more)
    {
        Configuration = new ConfigurationBuilder().AddInMemoryCollection(settings).Build();
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(settings["Http:Urls"]!);
        builder.Logging.AddProvider(this).AddFilter("Microsoft", LogLevel.Error).AddFilter("ImRw", LogLevel.Debug);
        builder.Services.AddSingleton(Quick).AddInfluenceTracker(Configuration).AddInfluenceTrackerWeb(Configuration);
        more?.Invoke(builder.Services, Configuration);
        _app = builder.Build();
        _app.MapInfluenceTracker();
        Status = Get<WorkerStatus>();
    }

    /// <summary>Shortens the waits whose ending early harms no test, however busy the machine is.</summary>
    public static Timeouts Quick { get; } =
        new()
        {
            Retry = TimeSpan.FromMilliseconds(200),
            MostBackoff = TimeSpan.FromMilliseconds(500),
            ScoreRecord = TimeSpan.FromMilliseconds(200),
            Report = TimeSpan.FromMilliseconds(100),
            LeastSettling = TimeSpan.Zero,
            ClusterJoin = TimeSpan.FromSeconds(3),
        };

    public IConfigurationRoot Configuration { get; }

    public WorkerStatus Status { get; }

    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public string Log => string.Join('\n', _log);

    public IReadOnlyList<string> LogLines => [.. _log];

    public static Task<TestWorker> StartAsync(TestKafka kafka, params (string Key, string? Value)[] settings) =>
        StartAsync(kafka, null, settings);

    public static async Task<TestWorker> StartAsync(
        TestKafka kafka,
        Action<IServiceCollection, IConfiguration>? more,
        params (string Key, string? Value)[] settings
    )
    {
        Dictionary<string, string?> all = kafka.WorkerSettings;
        Array.ForEach(settings, setting => all[setting.Key] = setting.Value);
        var worker = new TestWorker(all, more);
        try
        {
            await worker._app.StartAsync();
            worker.Http.BaseAddress = new Uri(worker._app.Urls.First());
        }
        catch (OperationCanceledException) when (worker.Status.Failure is not null)
        {
            // It failed before the server was up; the test will look at why.
        }

        return worker;
    }

    public T Get<T>()
        where T : notnull => _app.Services.GetRequiredService<T>();

    public Task Until(Func<bool> condition, string what) => Wait.Until(condition, () => $"{what}. The log:\n{Log}");

    public Task Logs(string text) => Until(() => Log.Contains(text, StringComparison.Ordinal), $"'{text}' in the log");

    public Task Ready() => Until(() => Status.CaughtUp, "the worker to catch up");

    public async Task<string> Fails()
    {
        await Until(() => Status.Failure is not null, "the worker to fail");
        return Status.Failure!.Message;
    }

    public Task<T> Ask<T>(Func<InfluenceTracker, T> query) => Get<TrackerQueries>().AskWalksAsync(query, CancellationToken.None);

    public Task<string[]> Edges() => Ask(tracker => PlainModel.EdgesOf(tracker.Network.Graph).Order(StringComparer.Ordinal).ToArray());

    /// <summary>Waits until a problem in its health matches.</summary>
    public Task Reports(string pattern) =>
        Until(() => Status.Problems.Any(problem => Regex.IsMatch(problem, pattern)), $"the problem '{pattern}'");

    public Task Healthy() => Until(() => Status.Health == HealthStatus.Healthy, "good health");

    public async ValueTask DisposeAsync()
    {
        if (!_stopped)
        {
            _stopped = true;
            _app.Lifetime.StopApplication();
            await _app.StopAsync();
            await _app.DisposeAsync();
            Http.Dispose();
        }
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    ) => _log.Enqueue($"{logLevel}: {formatter(state, exception)}{exception}");

    void IDisposable.Dispose() { }
}
