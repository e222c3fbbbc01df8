using System.Runtime.CompilerServices;
using ImRw.Core.Model;
using ImRw.Core.Network;

namespace ImRw.Core.Queries;

/// <summary>Each user's followers, with the probabilities of their links: 8 bytes a link.</summary>
internal sealed class FollowerTable
{
    private readonly (int User, float Probability)[][] _followers;

    /// <exception cref="UsageException">Someone's links add up to more than the linear threshold allows.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FollowerTable(CascadeRule rule)
    {
        Hypergraph graph = rule.Graph;
        rule.RefuseOverfull(graph.UsersIn(null));
        IsThreshold = rule.IsThreshold;
        int[] placed = new int[graph.Users.Limit];
        _followers = Array.ConvertAll(graph.CountFollowers(graph.Choices), count => count == 0 ? [] : new (int, float)[count]);
        for (int user = 1; user < placed.Length; user++)
        {
            ReadOnlySpan<int> followed = graph.Choices[graph.LinksOf(user)];
            for (int slot = 0; slot < followed.Length; slot++)
            {
                _followers[followed[slot]][placed[followed[slot]]++] = (user, (float)rule.ProbabilityOf(user, slot));
            }
        }
    }

    public bool IsThreshold { get; }

    public int Limit => _followers.Length;

    public ReadOnlySpan<(int User, float Probability)> this[int user] => _followers[user];
}

/// <summary>
/// One cascade at a time under the independent cascade or the linear threshold, forwards, as they are defined. Its coins and thresholds
/// follow
/// from its number, so seeds may be added in any order to the same end. It shares no randomness with the stored sets.
/// </summary>
internal sealed class CascadeRun(FollowerTable followers, long randomSeed)
{
    private const int Inactive = -1;

    /// <summary>Activating a user and counting them takes about as long as trying so many links.</summary>
    private const int WorkOfUser = 16;

    private readonly int[] _origins = [.. Enumerable.Repeat(Inactive, followers.Limit)];
    private readonly int[] _active = new int[followers.Limit];

    // Under the linear threshold: what each user still lacks of theirs, and the last cascade that touched them, plus one.
    private readonly (float Lack, int Cascade)[] _lacks = new (float, int)[followers.IsThreshold ? followers.Limit : 0];
    private int _count;
    private int _cascades;
    private SplitMix _random;

    /// <summary>In links tried, over all cascades.</summary>
    public long Work { get; private set; }

    /// <summary>For an active user, the place of the seed whose cascade reached them first, among those who were added together.</summary>
    public int OriginOf(int user) => _origins[user];

    public void Start(int number)
    {
        foreach (int user in _active.AsSpan(0, _count))
        {
            _origins[user] = Inactive;
        }

        _count = 0;
        _cascades++;
        _random = new SplitMix(randomSeed, ~(long)number);
    }

    /// <summary>Activates the seeds, and returns all who become active that were not before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> Add(params ReadOnlySpan<int> seeds)
    {
        int first = _count;
        for (int place = 0; place < seeds.Length; place++)
        {
            Activate(seeds[place], place);
        }

        for (int next = first; next < _count; next++)
        {
            int user = _active[next];
            Work += WorkOfUser + followers[user].Length;
            if (followers.IsThreshold)
            {
                Weigh(user);
            }
            else
            {
                Toss(user);
            }
        }

        return _active.AsSpan(first.._count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Activate(int user, int origin)
    {
        if (_origins[user] == Inactive)
        {
            _origins[user] = origin;
            _active[_count++] = user;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Toss(int user)
    {
        SplitMix coins = _random.For(user);
        foreach ((int follower, float probability) in followers[user])
        {
            if (coins.NextDouble() < probability)
            {
                Activate(follower, _origins[user]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Weigh(int user)
    {
        foreach ((int follower, float weight) in followers[user])
        {
            ref (float Lack, int Cascade) state = ref _lacks[follower];
            state = state.Cascade == _cascades ? state : ((float)_random.For(follower).NextDouble(), _cascades);
            if ((state.Lack -= weight) <= 0)
            {
                Activate(follower, _origins[user]);
            }
        }
    }
}
