using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using ImRw.Client;
using ImRw.Core;

namespace ImRw.EndToEnd.Tests.Cluster;

/// <summary>
/// Workers with a real Redis and Orleans, on a seeded stream in one partition, and a tracker alone to hold their sets to.
/// </summary>
public abstract class ClusterTest : IDisposable
{
    private protected static readonly Dictionary<string, Campaign> Campaigns = new()
    {
        ["default"] = new() { K = 3 },
        ["young"] = new()
        {
            K = 4,
            Budget = 6,
            Audience = "young",
        },
    };

    private readonly List<RunningProgram> _workers = [];
    private readonly List<TestEvent> _events = new RandomStream(400, 60).Take(20_000, 1);
    private readonly string _topic;
    private int _sent;

    private protected ClusterTest(string? password = null)
    {
        Redis = new RedisServer(password);
        Kafka = new TestKafka();
        _topic = Kafka.CreateTopic("events", 1);
    }

    private protected static CancellationToken Token => TestContext.Current.CancellationToken;

    private protected static ModelOptions Model { get; } = new RandomStream().Settings with { WalksPerUser = 32 };

    private protected RedisServer Redis { get; }

    private protected TestKafka Kafka { get; }

    private protected TempFolder Folder { get; } = new();

    private protected HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    private protected IReadOnlyList<TestEvent> Sent => _events[.._sent];

    public void Dispose()
    {
        Parallel.ForEach(_workers, worker => worker.Dispose());
        Redis.Dispose();
        Kafka.Dispose();
        Folder.Dispose();
        Http.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>All that a set says about the network.</summary>
    private protected static string FiguresOf(SeedSet set)
    {
        JsonObject json = JsonNode.Parse(set.ToJson())!.AsObject();
        Array.ForEach(["campaign", "sequence", "computedAt", "entered", "left", "work", "offsets"], name => json.Remove(name));
        return json.ToJsonString();
    }

    private protected ChildProcess Start(params string[] flags) => Launch([], settings => ChildProcess.Imrw(["run", .. flags], settings));

    private protected HostedWorker Host(params string[] flags) => Host([], flags);

    private protected HostedWorker Host(Dictionary<string, string?> overrides, params string[] flags) =>
        Launch(overrides, settings => new HostedWorker(Kafka, settings, flags));

    private protected T Launch<T>(Dictionary<string, string?> overrides, Func<Dictionary<string, string?>, T> start)
        where T : RunningProgram
    {
        Dictionary<string, string?> settings = Kafka.WorkerSettings;
        settings["Kafka:LinksTopic"] = settings["Kafka:RatingsTopic"] = _topic;
        settings["Cluster:Redis"] = Redis.Address;
        settings["Campaigns:default:K"] = "3";
        (settings["Campaigns:young:K"], settings["Campaigns:young:Budget"], settings["Campaigns:young:Audience"]) = ("4", "6", "young");
        overrides.ToList().ForEach(pair => settings[pair.Key] = pair.Value);
        settings["Cluster:Address"] = $"127.0.0.1:{Loopback.FreePort()}";
        T worker = start(settings);
        _workers.Add(worker);
        return worker;
    }

    private protected void Send(int count) =>
        Kafka.SendRaw(_events[_sent..(_sent += count)].Select(e => (_topic, (byte[]?)null, (byte[]?)Encoding.UTF8.GetBytes(e.ToJson()))));

    private protected InfluenceTracker Alone()
    {
        var tracker = new InfluenceTracker(Model);
        _events[.._sent].ForEach(e => tracker.Apply(e.AsEvent));
        return tracker;
    }

    private protected string Logs() => string.Join("\n---\n", _workers.Select(worker => worker.Log));

    private protected Task<SeedSet> CurrentSet(long afterSequence = 0) => Kafka.CurrentSet(afterSequence: afterSequence, context: Logs);

    private protected async Task<JsonElement> StatusOf(RunningProgram worker) =>
        await Http.GetFromJsonAsync<JsonElement>(new Uri(await worker.Url(), "v1/status"), Token);

    private protected Task Reports(RunningProgram worker, string health, string trouble = "") =>
        Wait.Until(
            async () =>
                await StatusOf(worker) is var status
                && status.GetProperty("health").GetString() == health
                && $"{status.GetProperty("troubles")}".Contains(trouble),
            () => $"health {health} with '{trouble}'.\n{Logs()}"
        );

    /// <summary>Waits until these hold all the walks between them, each some, and returns their shares.</summary>
    private protected async Task<double[]> Share(params RunningProgram[] workers)
    {
        SeedSet set = await CurrentSet();
        double[] shares = [];
        await Wait.Until(
            async () =>
            {
                JsonElement[] statuses = await Task.WhenAll(workers.Select(StatusOf));
                shares = [.. statuses.Select(status => (double)status.GetProperty("walks").GetInt64() / set.Work.Walks)];
                return shares.All(share => share > 0)
                    && Math.Abs(shares.Sum() - 1) < 1e-9
                    && statuses.All(status => status.GetProperty("members").GetArrayLength() == workers.Length);
            },
            () => $"{workers.Length} workers to share the walks, and not {string.Join(", ", shares)}.\n{Logs()}"
        );
        return shares;
    }

    /// <summary>Every record of the topic, stale ones too, says what one tracker would at its offset.</summary>
    private protected void AssertNoWrongSet()
    {
        var alone = new InfluenceTracker(Model);
        int applied = 0;
        Assert.NotEmpty(Kafka.Sets);
        foreach (SeedSet set in Kafka.Sets.OrderBy(set => set.Offsets[0].Offset))
        {
            _events[applied..(applied = (int)Assert.Single(set.Offsets).Offset)].ForEach(e => alone.Apply(e.AsEvent));
            Assert.Equal(FiguresOf(alone.Select(Campaigns[set.Campaign])), FiguresOf(set));
        }

        foreach (IGrouping<string, SeedSet> sets in Kafka.Sets.GroupBy(set => set.Campaign))
        {
            long[] offsets = [.. sets.DistinctBy(set => set.Sequence).OrderBy(set => set.Sequence).Select(set => set.Offsets[0].Offset)];
            Assert.Equal(offsets.Order(), offsets);
        }
    }
}
