using ImRw.Streaming.Sharing;

namespace ImRw.Streaming.Tests.Sharing;

/// <summary>What can befall one call between members.</summary>
internal enum Fault
{
    RequestLost,
    AnswerLost,

    /// <summary>It is gone for good.</summary>
    CalleeKilled,

    /// <summary>It is taken for dead, as after a pause, and joins again under a new name.</summary>
    CalleePutOut,
    CallerPutOut,
}

/// <summary>Membership and calls within one process, with a fault at a chosen call.</summary>
internal sealed class FakeCluster
{
    private readonly Lock _gate = new();
    private readonly List<Link> _links = [];
    private int _stays;
    private (int CallsBefore, Fault Fault)? _planned;

    /// <summary>Comes before each call of a sync.</summary>
    public event Action<Call>? Calling;

    /// <summary>Each fault that has struck, with the kind of call that it struck.</summary>
    public HashSet<(Fault, Call)> Struck { get; } = [];

    public Link Join()
    {
        lock (_gate)
        {
            _links.Add(new Link(this, $"worker{_links.Count}"));
            return _links[^1];
        }
    }

    /// <summary>Reports are not counted, and never fail by themselves.</summary>
    public void Plan(int callsBefore, Fault? fault)
    {
        lock (_gate)
        {
            _planned = fault is null ? null : (callsBefore, fault.Value);
        }
    }

    private Link[] Live()
    {
        lock (_gate)
        {
            return [.. _links.Where(link => link.Self is not null)];
        }
    }

    private Fault? FaultOf(Call call)
    {
        if (call == Call.Report)
        {
            return null;
        }

        Calling?.Invoke(call);
        lock (_gate)
        {
            Fault? due = _planned is (0, Fault fault) ? fault : null;
            _planned = _planned is ( > 0 and int before, Fault later) ? (before - 1, later) : null;
            Struck.UnionWith(due is null ? [] : [(due.Value, call)]);
            return due;
        }
    }

    internal sealed class Link(FakeCluster cluster, string address) : IClusterLink
    {
        private volatile Func<string, byte[], Task<byte[]>>? _serve;
        private volatile string? _self;

        public string? Self => _self;

        public IReadOnlyList<string> Members => Self is null ? [] : [.. cluster.Live().Select(link => link.Self).OfType<string>()];

        public Task RunAsync(Func<string, byte[], Task<byte[]>> serve, CancellationToken cancellation)
        {
            _serve = serve;
            Rejoin();
            return Task.Delay(Timeout.Infinite, cancellation);
        }

        public async Task<byte[]> CallAsync(string member, byte[] request, CancellationToken cancellation)
        {
            string? caller = Self;
            Link? callee = cluster.Live().FirstOrDefault(link => link.Self == member);
            Fault? fault = cluster.FaultOf((Call)request[0]);
            Task<byte[]>? answer = caller is null || fault == Fault.RequestLost ? null : callee?._serve!(caller, request);
            callee?._self = fault == Fault.CalleeKilled ? null : callee._self;
            (
                fault == Fault.CalleePutOut ? callee
                : fault == Fault.CallerPutOut ? this
                : null
            )?.Rejoin();

            // As with Orleans, a call ends as soon as either side is no member any more.
            while (answer is not null && fault != Fault.AnswerLost && Self == caller && callee!.Self == member)
            {
                if (await Task.WhenAny(answer, Task.Delay(20, cancellation)) == answer)
                {
                    return await answer;
                }

                cancellation.ThrowIfCancellationRequested();
            }

            throw TrackerUnavailableException.Because($"Worker {member} did not answer.");
        }

        private void Rejoin() => _self = $"{address}@{Interlocked.Increment(ref cluster._stays)}";
    }
}
