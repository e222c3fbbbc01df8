using ImRw.Core;
using ImRw.Streaming.Health;
using ImRw.Streaming.Threading;

namespace ImRw.Streaming.Tracking;

/// <summary>
/// Lets questions be answered without starving ingest. Those of each kind run one at a time, with a few waiting. One that runs on the tracker's
/// thread is followed by a rest three times as long, so that they take at most a quarter of it. Look-ups have a tenth of their own, so that a
/// page gets its names meanwhile. Long questions run on a <see cref="NetworkMirror"/>, and take the thread only to say what they ask.
/// </summary>
internal sealed class TrackerQueries(WorkerStatus status, TimeProvider time) : IDisposable
{
    public const int MaxWaiting = 8;

    /// <summary>So long after the last long question, the mirror and the kept answers are let go.</summary>
    public static readonly TimeSpan MirrorLinger = TimeSpan.FromMinutes(1);

    private readonly Share _questions = new(restFactor: 3, MaxWaiting);
    private readonly Share _longQuestions = new(restFactor: 3, MaxWaiting);
    private readonly KeptAnswers _answers = new();
    private ITimer? _linger;
    private readonly Share _lookUps = new(restFactor: 9, mostWaiting: 64);
    private IWalkAccess? _loop;
    private IWalkAccess? _walks;

    /// <summary>Whoever applies events must tell it of them.</summary>
    public NetworkMirror Mirror { get; } = new(time);

    /// <summary>With nulls, questions are refused.</summary>
    public void Attach(TrackerLoop? loop, IWalkAccess? walks)
    {
        Volatile.Write(ref _loop, loop);
        Volatile.Write(ref _walks, walks);
        LetGo();
    }

    /// <summary>For what passes over the whole network.</summary>
    /// <param name="pose">Runs on the tracker's thread, at the state that the answer will be of. If it gives null, so does this.</param>
    /// <param name="selects">Whether that needs the walks.</param>
    /// <param name="cancellation">Gives up waiting for a turn.</param>
    /// <exception cref="TrackerUnavailableException">See there.</exception>
    public Task<T?> AskLongAsync<T>(Func<InfluenceTracker, LongQuestion<T>?> pose, bool selects, CancellationToken cancellation)
        where T : class =>
        AdmitAsync(
            _longQuestions,
            selects ? Volatile.Read(ref _walks) : Volatile.Read(ref _loop),
            tracker => pose(tracker) is { } question ? Start(tracker, question) : Task.FromResult<T?>(null),
            cancellation
        );

    /// <summary>For what selects or explains.</summary>
    /// <inheritdoc cref="AskLongAsync" path="/exception"/>
    public Task<T> AskWalksAsync<T>(Func<InfluenceTracker, T> query, CancellationToken cancellation) =>
        AdmitAsync(_questions, Volatile.Read(ref _walks), tracker => Task.FromResult(query(tracker)), cancellation);

    /// <summary>For what only reads ids and profiles.</summary>
    /// <inheritdoc cref="AskLongAsync" path="/exception"/>
    public Task<T> LookUpAsync<T>(Func<InfluenceTracker, T> query, CancellationToken cancellation) =>
        AdmitAsync(_lookUps, Volatile.Read(ref _loop), tracker => Task.FromResult(query(tracker)), cancellation);

    public void Dispose()
    {
        Attach(null, null);
        _linger?.Dispose();
    }

    private void LetGo()
    {
        Mirror.Drop();
        _answers.Clear();
    }

    /// <summary>On the tracker's thread.</summary>
    private Task<T?> Start<T>(InfluenceTracker tracker, LongQuestion<T> question)
        where T : class
    {
        InputPosition state = tracker.Position;
        _linger ??= time.CreateTimer(_ => LetGo(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        _linger.Change(MirrorLinger, Timeout.InfiniteTimeSpan);
        T? Kept(T answer)
        {
            _answers.Keep(state, question.Key, answer);
            return answer;
        }

        return _answers.Find(state, question.Key) is T known ? Task.FromResult<T?>(known)
            : Mirror.Freeze(tracker) is { } frozen ? DedicatedThread.Run(() => Kept(question.Answer(frozen(), false)))
            : Task.FromResult(Kept(question.Answer(tracker, true)));
    }

    private async Task<T> AdmitAsync<T>(
        Share share,
        IWalkAccess? access,
        Func<InfluenceTracker, Task<T>> query,
        CancellationToken cancellation
    )
    {
        try
        {
            if (!share.Enter())
            {
                throw TrackerUnavailableException.TooManyWaiting();
            }

            await share.Turn.WaitAsync(cancellation);
            return await RunAsync(share, access, query);
        }
        finally
        {
            share.Leave();
        }
    }

    // Not cancellable: a caller who hangs up must not free the turn while their query still waits or runs.
    private async Task<T> RunAsync<T>(Share share, IWalkAccess? access, Func<InfluenceTracker, Task<T>> query)
    {
        TimeSpan took = default;
        Task started = Task.CompletedTask;

        // A question does not change the network, so one that fails is its asker's trouble and not the worker's.
        Task<T> Answer(InfluenceTracker tracker)
        {
            long began = time.GetTimestamp();
            try
            {
                Task<T> answer = query(tracker);
                started = answer;
                return answer;
            }
            catch (Exception failure)
            {
                return Task.FromException<T>(failure);
            }
            finally
            {
                took = time.GetElapsedTime(began);
            }
        }

        try
        {
            return access is not null && status.IsReady
                ? await await access.RunAsync(Answer, CancellationToken.None)
                : throw TrackerUnavailableException.NotReady(status.Failure);
        }
        catch (OperationCanceledException)
        {
            throw TrackerUnavailableException.NotReady(status.Failure);
        }
        finally
        {
            _ = share.RestAsync(started, took, time);
        }
    }

    private sealed class Share(int restFactor, int mostWaiting)
    {
        private int _admitted;

        public SemaphoreSlim Turn { get; } = new(1);

        /// <summary>Whether there is room. Either way, <see cref="Leave"/> must follow.</summary>
        public bool Enter() => Interlocked.Increment(ref _admitted) <= mostWaiting;

        public void Leave() => Interlocked.Decrement(ref _admitted);

        /// <summary>A cluster's sync may fail after a question has been started, which must still end before the next.</summary>
        public async Task RestAsync(Task question, TimeSpan took, TimeProvider time)
        {
            await question.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(TimeSpan.FromMilliseconds(Math.Ceiling(took.TotalMilliseconds * restFactor)), time);
            Turn.Release();
        }
    }
}
