using System.Collections.Immutable;
using System.Text;
using ImRw.Client;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Queries;
using ImRw.Core.Snapshots;
using ImRw.Core.Threading;

namespace ImRw.Core;

/// <summary>
/// A network of links and activities that events change, and its most influential users. The same events in the same order, with
/// the same <see cref="ModelOptions"/>, give the same seeds, however they are batched.
/// </summary>
/// <remarks>
/// Any thread may call it, but only one at a time, and that holds for questions too: they update the walks and share scratch space.
/// Of two calls that overlap and could harm each other, the later throws <see cref="InvalidOperationException"/>. Only
/// <see cref="Model"/>, <see cref="IsErased"/>, <see cref="CountOf"/> and <see cref="CountExpired"/> may be read meanwhile. What it returns
/// never changes, and is safe on any thread.
/// It has no thread of its own, but borrows the thread pool during a call.
/// </remarks>
public sealed class InfluenceTracker
{
    private readonly ExclusiveAccess _access = new();
    private readonly EventApplier _applier;
    private readonly SeedSetMaker _maker;

    private readonly TimeProvider _time;
    private WorkTotals _reported;

    /// <summary>An empty network.</summary>
    /// <param name="model">Null for the defaults.</param>
    /// <param name="time">Dates seed sets, times the work, and tells which events lie in the future. No seed depends on it.</param>
    /// <exception cref="UsageException">An option is out of range.</exception>
    public InfluenceTracker(ModelOptions? model = null, TimeProvider? time = null)
        : this(new LiveNetwork(Checked(model ?? ModelOptions.Default)), time) { }

    internal InfluenceTracker(LiveNetwork network, TimeProvider? time = null)
    {
        Network = network;
        _time = time ?? TimeProvider.System;
        _applier = new EventApplier(network, _time);
        _maker = new SeedSetMaker(network.Graph, network.Pairs.Clock, Model, _time);
    }

    /// <summary>What the tracker was made with.</summary>
    public ModelOptions Model => Network.Model;

    /// <summary>The model's kinds, and any others that a loaded snapshot had. Those keep their activities, with an α of 0.</summary>
    public IReadOnlyList<string> Kinds => [.. Network.Graph.Kinds.Names];

    /// <summary>How large the network is now.</summary>
    public NetworkSize Size => Network.Graph.ToSize();

    /// <summary>
    /// How many walks are stored, those of audiences included. Under a model of cascades, its reverse-reachable sets count as walks.
    /// </summary>
    public long WalkCount => Sampler.Held;

    /// <summary>The same without those of audiences.</summary>
    public long NetworkWalkCount => Sampler.HeldOfEveryone;

    /// <summary>How many walks each user has, or will have at the next question.</summary>
    public int WalksPerUser => Sampler.PerUser;

    /// <summary>The part of <see cref="MemoryBytes"/> that is not walks.</summary>
    public long NetworkBytes => Network.Bytes;

    /// <summary>About what the network takes now, and the walks once they are up to date.</summary>
    public long MemoryBytes => Network.Bytes + Sampler.ProjectedBytes(RoomBytes);

    /// <summary>
    /// Audiences get fewer walks where more would take <see cref="MemoryBytes"/> past this. It stops no event; that is for the caller.
    /// </summary>
    public long MemoryBudgetBytes { get; set; } = long.MaxValue;

    /// <summary>How far the caller has read its input. Seed sets and snapshots carry it, so that reading can go on from there.</summary>
    public InputPosition Position
    {
        get;
        set => field = value ?? throw new ArgumentNullException(nameof(value));
    } = InputPosition.Start;

    /// <summary>The highest sequence that the caller has published for each campaign. Snapshots carry it.</summary>
    public IReadOnlyDictionary<string, long> Sequences
    {
        get;
        set => field = value.ToImmutableDictionary();
    } = ImmutableDictionary<string, long>.Empty;

    /// <summary>
    /// Is told, while an event is applied, if it may not have meant what it did: a profile that makes its user eligible by leaving that out,
    /// for one. It must neither throw nor call the tracker.
    /// </summary>
    public Action<string>? OnWarning
    {
        get => Network.OnWarning;
        set => Network.OnWarning = value;
    }

    internal LiveNetwork Network { get; }

    internal SeedSetMaker SeedSetMaker => _maker;

    internal long Events => _applier.Events;

    private ISampler Sampler => _maker.Sampler;

    private long RoomBytes => MemoryBudgetBytes - Network.Bytes;

    /// <summary>Reads what <see cref="Save"/> or a worker of any release up to this one wrote.</summary>
    /// <param name="source">Is read to its end, and left open.</param>
    /// <param name="model">
    /// A snapshot does not hold it. It may differ from the one saved with, except in what shaped the network: the lowest rating,
    /// whether links are directed, what repeats do, the half-life, and the times to live. Those may get shorter, unless repeats add.
    /// </param>
    /// <param name="time">As for the constructor.</param>
    /// <exception cref="InvalidDataException">The bytes are damaged, or no snapshot.</exception>
    /// <exception cref="UsageException">The snapshot is whole, but of a newer format or shaped by another model.</exception>
    public static InfluenceTracker Load(Stream source, ModelOptions model, TimeProvider? time = null)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(model);
        SavedState state = SnapshotFile.Read(source, Checked(model));
        UsageException.ThrowIfAny([model.IsCascade ? CascadeRule.FaultOfStored(state.Network.Graph, model) : null]);
        return new InfluenceTracker(state.Network, time) { Position = state.Position, Sequences = state.Sequences };
    }

    /// <summary>Applies one event to the network. The walks follow at the next question.</summary>
    /// <exception cref="UsageException">The event breaks a rule, such as having an unknown kind. Nothing has changed.</exception>
    public EventOutcome Apply(InfluenceEvent influenceEvent)
    {
        ArgumentNullException.ThrowIfNull(influenceEvent);
        return Apply(influenceEvent.ToUtf8());
    }

    /// <summary>The same, with no allocation unless a table must grow.</summary>
    /// <inheritdoc cref="Apply(InfluenceEvent)"/>
    public EventOutcome Apply(in Utf8Event utf8Event)
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        _applier.Check(utf8Event);
        _access.HalfChanged = true;
        EventOutcome outcome = _applier.Apply(utf8Event);
        _access.HalfChanged = false;
        return outcome;
    }

    /// <summary>Applies events in order. This is the quickest way, since it fetches what the next ones will touch.</summary>
    /// <exception cref="UsageException">An event breaks a rule. None has been applied.</exception>
    public void Apply(EventBatch batch)
    {
        ArgumentNullException.ThrowIfNull(batch);
        using ExclusiveAccess.Turn turn = _access.Enter();
        _applier.Check(batch);
        _access.HalfChanged = true;
        _applier.Apply(batch);
        _access.HalfChanged = false;
    }

    /// <summary>Brings the walks up to date now, which a question would otherwise do first, and returns all the work so far.</summary>
    /// <param name="campaigns">
    /// If given, the campaigns that will be selected again and again. From now on their audiences' walks are repaired with the rest;
    /// any other audience's are drawn afresh after each change, to the very same walks.
    /// </param>
    /// <exception cref="InsufficientMemoryException">There would be too many walks. The network is intact, and can be saved.</exception>
    public WorkTotals Refresh(IEnumerable<Campaign>? campaigns = null)
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        if (campaigns is not null)
        {
            _maker.Keep(campaigns);
        }

        return RefreshWalks();
    }

    /// <summary>The campaign's seeds on the network as it stands. Read the set's <see cref="SeedSet.Warnings"/>.</summary>
    /// <exception cref="UsageException">The campaign's options are out of range, or contradict each other.</exception>
    public SeedSet Select(Campaign campaign, SelectOptions? options = null) => SelectAll([(campaign, options ?? new SelectOptions())])[0];

    /// <summary>
    /// What <see cref="Select"/> gives for each campaign, in their order. Many are quicker this way, as they share work and cores.
    /// </summary>
    /// <inheritdoc cref="Select" path="/exception"/>
    public IReadOnlyList<SeedSet> SelectAll(IEnumerable<(Campaign Campaign, SelectOptions Options)> campaigns)
    {
        (Campaign Campaign, SelectOptions Options)[] asked = [.. campaigns];
        using ExclusiveAccess.Turn turn = _access.Enter();
        foreach ((Campaign campaign, SelectOptions options) in asked)
        {
            Check(campaign);
            ArgumentNullException.ThrowIfNull(options);
        }

        WorkTotals totals = RefreshWalks();
        SeedSet[] sets = _maker.Select(asked, totals.Since(_reported), Position);
        _reported = totals;
        return sets;
    }

    /// <summary>Why a user is among the campaign's seeds, or what they would add to them.</summary>
    /// <param name="user">The user's id.</param>
    /// <param name="campaign">The campaign.</param>
    /// <param name="previous">Its latest set, which matters under a <see cref="Campaign.MinImprovement"/>.</param>
    /// <exception cref="UsageException">The user is not in the network, or the campaign is impossible.</exception>
    public UserGain Explain(string user, Campaign campaign, SeedSet? previous = null)
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        Check(campaign);
        int number = Network.Graph.FindUsers([user], "Unknown user")[0];
        RefreshWalks();
        return _maker.Explain(number, campaign, previous);
    }

    /// <summary>
    /// Scores anyone's seeds exactly, in one pass over the network for each step of a walk, or under a model of cascades by simulation. It
    /// needs no stored walks.
    /// </summary>
    /// <exception cref="UsageException">A seed, the audience or the category is not in the network, or an option is out of range.</exception>
    public SeedEvaluation Evaluate(
        IEnumerable<string> seeds,
        EvaluateOptions? options = null,
        CancellationToken cancellationToken = default
    )
    {
        string[] ids = [.. seeds.Distinct()];
        using ExclusiveAccess.Turn turn = _access.Enter();
        Hypergraph graph = GraphOf(options?.Category);
        return options?.Category is { } category && Network.Graph.Categories.Find(category) < 0
            ? throw new UsageException($"No item is in category {SafeText.Quote(category)}.")
            : new Evaluator(graph, Model).Evaluate(ids, options ?? new EvaluateOptions(), cancellationToken);
    }

    /// <summary>
    /// Whom the seeds reach: exactly, or under a model of cascades by simulation. It costs an evaluation, and a few more for each eight of
    /// the seeds or of the listed users whose
    /// strongest seed is in doubt, whichever are fewer.
    /// </summary>
    /// <exception cref="UsageException">A seed is not in the network, nobody is in the segment, or an option is out of range.</exception>
    public Reach ListReach(IEnumerable<string> seeds, ReachOptions? options = null, CancellationToken cancellationToken = default) =>
        options?.Segment is { } segment && !HasSegment(segment)
            ? throw new UsageException($"Nobody is in segment {SafeText.Quote(segment)}.")
            : WithSeeds(seeds, numbers =>
                new ReachLister(GraphOf(options?.Category), Model, cancellationToken).List(numbers, options ?? new ReachOptions())
            );

    /// <summary>
    /// Every user's influence as the only seed, the greatest first. It costs a few evaluations, and needs no stored walks. The first thousand
    /// are within 5% of exact.
    /// </summary>
    /// <exception cref="UsageException">The model is not the walk.</exception>
    public IReadOnlyList<UserScore> ListScores(CancellationToken cancellationToken = default)
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        UsageException.ThrowIfAny([Model.FaultOfScores]);
        return new Scorer(Network.Graph, WalkSettings.Of(Model), cancellationToken).List();
    }

    /// <summary>A part of the network around the seeds that is small enough to draw. Of other users, it has only the audience's.</summary>
    /// <exception cref="UsageException">A seed is not in the network.</exception>
    public ReachGraph SketchReach(IEnumerable<string> seeds, string? audience = null) =>
        SketchReachOf(new Campaign { Audience = audience }, seeds);

    /// <summary>The same for a campaign's audience and category, and beside its outcomes.</summary>
    /// <exception cref="UsageException">A seed is not in the network.</exception>
    public ReachGraph SketchReachOf(Campaign campaign, IEnumerable<string> seeds)
    {
        ArgumentNullException.ThrowIfNull(campaign);
        return WithSeeds(seeds, numbers =>
        {
            Hypergraph graph = GraphOf(campaign.Category);
            int[] baseUsers = BaseSet.Of(graph, campaign)?.Users ?? [];
            return new ReachSketcher(graph, Spreads.Of(graph, Model), numbers, new(graph, campaign.Audience), baseUsers).Sketch();
        });
    }

    /// <summary>Holds seeds against the most followed, the top by PageRank and a random pick, each under the campaign's options.</summary>
    /// <exception cref="UsageException">A seed is not in the network, or the campaign is impossible.</exception>
    public BaselineComparison CompareWithBaselines(
        Campaign campaign,
        IEnumerable<string> seeds,
        CancellationToken cancellationToken = default
    )
    {
        Check(campaign);
        return WithSeeds(seeds, numbers =>
            new BaselineComparer(GraphOf(campaign.Category), Model, cancellationToken).Compare(campaign, numbers)
        );
    }

    /// <summary>
    /// Makes a wave of exactly these users, and changes nothing: apply its <see cref="Wave.Events"/>, or send them to a worker. Asked again
    /// for the same users and share, it gives the same wave, with only the events that are still missing.
    /// </summary>
    /// <param name="campaign">Its <see cref="Campaign.Name"/> says whose outcomes these are.</param>
    /// <param name="users">In the order of their ranks, as a seed set has them.</param>
    /// <param name="holdOut">The share of them who are not invited, up to a half. Without such a control, no report can tell the wave's effect.</param>
    /// <param name="cancellationToken">Stops the work, which is a few evaluations for each eight users.</param>
    /// <exception cref="UsageException">A user may not be invited, or the wave exceeds what is left of the budget.</exception>
    public Wave PlanWave(Campaign campaign, IEnumerable<string> users, double holdOut = 0, CancellationToken cancellationToken = default)
    {
        string[] ids = [.. users.Distinct()];
        Check(campaign);
        UsageException.ThrowIfAny([Limit.HoldOut.Check("'holdOut'", holdOut), Limit.K.Check("the number of users in a wave", ids.Length)]);
        using ExclusiveAccess.Turn turn = _access.Enter();
        return new WavePlanner(Network.Graph, Model, campaign, cancellationToken).Plan(
            ids,
            holdOut,
            _time.GetUtcNow().ToUnixTimeMilliseconds()
        );
    }

    /// <summary>Everyone who has an outcome in the campaign: the latest wave first, and last those who adopted by themselves.</summary>
    public IReadOnlyList<UserOutcome> ListOutcomes(Campaign campaign)
    {
        Check(campaign);
        using ExclusiveAccess.Turn turn = _access.Enter();
        return [.. new CampaignRecord(Network.Graph, campaign).List()];
    }

    /// <summary>How each of the campaign's waves has gone, and what it added where that can be told.</summary>
    public CampaignReport Report(Campaign campaign)
    {
        Check(campaign);
        using ExclusiveAccess.Turn turn = _access.Enter();
        return new CampaignReporter(Network.Graph, campaign).Report(_time.GetUtcNow().UtcDateTime);
    }

    /// <summary>How many users have had an outcome in each campaign that any names, whether or not there is such a campaign.</summary>
    public IReadOnlyDictionary<string, int> CountOutcomes() =>
        Network.Graph.Outcomes.Books.ToDictionary(pair => pair.Key, pair => pair.Value.All.Count);

    /// <summary>
    /// The time of the user's latest outcome in a campaign, which a new one must be later than to replace it; null if there is none.
    /// </summary>
    public DateTimeOffset? LatestOutcomeTime(string campaign, string user) =>
        Network.Graph.Outcomes.Of(campaign).All.TryGetValue(user, out Standing standing)
            ? DateTimeOffset.FromUnixTimeMilliseconds(standing.TimeMs)
            : null;

    /// <summary>
    /// The network as a weighted graph for other tools: each pair in which one user activates the other with some probability, by
    /// influencer. Enumerating it counts as one call.
    /// </summary>
    public IEnumerable<(string Influencer, string Influenced, double Probability)> Flatten()
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        foreach ((string, string, double) edge in new Evaluator(Network.Graph, Model).Flatten())
        {
            yield return edge;
        }
    }

    /// <summary>Sentences on where the model is likely not to be what is meant for this network, from one pass over its weights.</summary>
    public IReadOnlyList<string> AdviseOnModel()
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        return [.. ModelAdvisor.Advise(Network.Graph, Model)];
    }

    /// <summary>How evenly the links and activities are spread, from one pass over the network.</summary>
    public NetworkDegrees CountDegrees()
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        return DegreeCounter.Count(Network.Graph);
    }

    /// <summary>Writes the network, <see cref="Position"/> and <see cref="Sequences"/>. The walks follow from the network.</summary>
    /// <param name="destination">Is left open. If it cannot seek, the network is read twice.</param>
    public void Save(Stream destination)
    {
        ArgumentNullException.ThrowIfNull(destination);
        using ExclusiveAccess.Turn turn = _access.Enter();
        SnapshotFile.Write(destination, new SavedState(Network, Position, Sequences));
    }

    /// <summary>Whether the user has a link or an activity.</summary>
    public bool HasUser(string user) => Network.Graph.Users.Find(user) != 0;

    /// <summary>Whether an erasure has named the user.</summary>
    public bool IsErased(string user) => Network.Erased.Contains(Encoding.UTF8.GetBytes(user));

    /// <summary>
    /// The user's profile, whether or not they are in the network. Without one, a profile of the defaults. Someone who has opted out is not
    /// <see cref="Profile.Eligible"/> in it.
    /// </summary>
    public Profile ProfileOf(string user)
    {
        byte[] id = Encoding.UTF8.GetBytes(user);
        Profile profile = Network.Graph.Profiles.Of(id);
        return Network.Graph.Profiles.OptedOut.Contains(id) ? profile.Ineligible() : profile;
    }

    /// <summary>
    /// Up to so many users of the network whose id or name contains each word of the text, the closest matches first. Case, accents, spaces,
    /// punctuation and the order of the words do not matter.
    /// </summary>
    public IReadOnlyList<string> FindUsers(string text, int limit = 20) => Find(text, limit, outsiders: false);

    /// <summary>The same as <see cref="FindUsers"/>, with those too who have a profile but no link or activity.</summary>
    public IReadOnlyList<string> FindProfiles(string text, int limit = 20) => Find(text, limit, outsiders: true);

    /// <summary>How many users of the network each segment has.</summary>
    public IReadOnlyDictionary<string, int> CountSegments()
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        Hypergraph graph = Network.Graph;
        return graph.UsersIn(null).SelectMany(user => graph.Profiles.Of(user).Segments.Distinct()).CountBy(name => name).ToDictionary();
    }

    /// <summary>How many items each category has.</summary>
    public IReadOnlyDictionary<string, int> CountCategories()
    {
        using ExclusiveAccess.Turn turn = _access.Enter();
        return Network.Graph.Categories.All.ToDictionary();
    }

    /// <summary>Whether anyone in the network has this segment in their profile.</summary>
    public bool HasSegment(string segment) => Network.Graph.HasSegment(segment ?? throw new ArgumentNullException(nameof(segment)));

    /// <summary>How many events of a type have had this outcome, since the tracker was made or loaded.</summary>
    public long CountOf(EventType type, EventOutcome outcome) => Volatile.Read(ref _applier.Outcomes[(int)type, (int)outcome]);

    /// <summary>How many activities of a kind have expired, or with null how many links, since the tracker was made or loaded.</summary>
    public long CountExpired(string? kind = null) =>
        Enumerable
            .Range(0, Network.Graph.Channels)
            .Where(channel => Network.Graph.Kinds.NameOf(channel) == kind)
            .Sum(Network.Pairs.ExpiriesIn);

    private static ModelOptions Checked(ModelOptions model)
    {
        model.Check();
        return model;
    }

    private void Check(Campaign campaign)
    {
        ArgumentNullException.ThrowIfNull(campaign);
        UsageException.ThrowIfAny(campaign.Faults(Model));
    }

    private string[] Find(string text, int limit, bool outsiders)
    {
        ArgumentNullException.ThrowIfNull(text);
        using ExclusiveAccess.Turn turn = _access.Enter();
        return new UserFinder(text).Find(Network.Graph, limit, outsiders);
    }

    private Hypergraph GraphOf(string? category)
    {
        UsageException.ThrowIfAny(new Campaign { Category = category }.Faults(Model));
        return CategoryView.Of(Network.Graph, category);
    }

    private T WithSeeds<T>(IEnumerable<string> seeds, Func<int[], T> question)
    {
        string[] ids = [.. seeds.Distinct()];
        using ExclusiveAccess.Turn turn = _access.Enter();
        return question(Network.Graph.FindUsers(ids, "Unknown seeds"));
    }

    private WorkTotals RefreshWalks()
    {
        _maker.Refresh(RoomBytes);
        return _maker.Work with { Events = _applier.Events };
    }
}
