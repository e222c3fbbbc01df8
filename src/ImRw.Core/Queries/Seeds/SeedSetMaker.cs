using System.Collections.Concurrent;
using ImRw.Client;
using ImRw.Core.Cascades;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Selection;
using ImRw.Core.Threading;
using ImRw.Core.Walks;

namespace ImRw.Core.Queries;

/// <summary>Keeps a network's samples, and answers, by ids, the questions that need them.</summary>
internal sealed class SeedSetMaker(Hypergraph graph, EventClock clock, ModelOptions model, TimeProvider time)
{
    private SampleKey[] _audiences = [];

    public ISampler Sampler { get; private set; } = NewSampler(graph, model, share: null);

    /// <summary>All but the events, which it does not see.</summary>
    public WorkTotals Work { get; private set; }

    public void Keep(IEnumerable<Campaign> campaigns)
    {
        _audiences = [.. campaigns.Select(SampleKey.Of)];
        Sampler.Keep(_audiences);
    }

    /// <summary>Drops all the samples. The next refresh draws this share of them, or with null all.</summary>
    public void StartOver(WalkShare? share)
    {
        Sampler = NewSampler(graph, model, share);
        Sampler.Keep(_audiences);
    }

    public void Refresh(long roomBytes)
    {
        long started = time.GetTimestamp();
        long resampled = OnSamples(() => Sampler.Refresh(roomBytes));
        Work = new WorkTotals
        {
            WalksResampled = Work.WalksResampled + resampled,
            RepairTime = Work.RepairTime + time.GetElapsedTime(started),
        };
    }

    /// <summary>Call after a refresh. Campaigns with one audience are selected for side by side, if there are enough of them.</summary>
    public SeedSet[] Select(IReadOnlyList<(Campaign Campaign, SelectOptions Options)> asked, WorkTotals work, InputPosition position) =>
        OnSamples(() =>
        {
            var sets = new SeedSet[asked.Count];

            // The largest come first, since their candidates include most of the others'.
            foreach (
                IGrouping<SampleKey, int> group in Enumerable
                    .Range(0, asked.Count)
                    .OrderByDescending(index => asked[index].Campaign.K)
                    .GroupBy(index => SampleKey.Of(asked[index].Campaign))
            )
            {
                var waiting = new ConcurrentQueue<int>(group);
                SpinningPool.Run(Sampler.Prepare(group.Key, waiting.Count), selector =>
                {
                    while (waiting.TryDequeue(out int index))
                    {
                        sets[index] = Select(selector, asked[index].Campaign, asked[index].Options, work, position);
                    }
                });
            }

            return sets;
        });

    private SeedSet Select(int selector, Campaign campaign, SelectOptions options, WorkTotals work, InputPosition position)
    {
        long started = time.GetTimestamp();
        string[]? before = IdsOf(options.Previous);
        SeedChoice selected = Sampler.Select(selector, Named(campaign, options.Name ?? options.Previous?.Campaign), before);
        work = options.Work ?? work;
        List<GainSources>? sources = options.Explain ? selected.Explain(null) : null;
        Seed[] seeds = [.. selected.Picks.Select((pick, rank) => graph.ToSeed(pick.User, pick.Gain, sources?[rank]))];
        string[] users = [.. seeds.Select(seed => seed.User)];
        bool isOfEveryone = SampleKey.Of(campaign).IsEveryone;
        return new SeedSet
        {
            Campaign = options.Name ?? campaign.Name ?? options.Previous?.Campaign ?? Campaign.DefaultName,
            Sequence = options.Sequence ?? (options.Previous?.Sequence ?? 0) + 1,
            ComputedAt = DateTimeOffset.FromUnixTimeMilliseconds(time.GetUtcNow().ToUnixTimeMilliseconds()).UtcDateTime,
            K = campaign.K,
            Seeds = seeds,
            Influence = selected.Influence,
            StandardError = selected.StandardError,
            UpperBound = selected.UpperBound,
            Spend = selected.Spend,
            Reached = selected.Reached,
            Committed = selected.Committed,
            Warnings = clock.Warning is { } ofTime ? [.. selected.Warnings, ofTime] : selected.Warnings,
            Entered = [.. users.Except(before ?? [])],
            Left = [.. (before ?? []).Except(users)],
            Network = graph.ToSize(),
            Work = new WorkDone
            {
                Events = work.Events,
                Walks = isOfEveryone ? selected.SampleSize : Sampler.SizeOfEveryone,
                AudienceWalks = isOfEveryone ? null : selected.SampleSize,
                WalksResampled = work.WalksResampled,
                RepairMs = Milliseconds(work.RepairTime),
                SelectMs = Milliseconds(time.GetElapsedTime(started)),
            },
            Offsets = [.. position.Offsets],
        };
    }

    /// <summary>Call after a refresh.</summary>
    public UserGain Explain(int user, Campaign campaign, SeedSet? previous)
    {
        SeedChoice selected = OnSamples(() =>
        {
            Sampler.Prepare(SampleKey.Of(campaign), campaigns: 1);
            return Sampler.Select(selector: 0, Named(campaign, previous?.Campaign), IdsOf(previous));
        });
        int index = Array.IndexOf(selected.Users, user);
        GainSources sources = selected.Explain(index >= 0 ? null : user)[index >= 0 ? index : ^1];
        return new UserGain(index >= 0 ? index + 1 : null, sources.Gain, graph.ToExplanation(sources));
    }

    private static ISampler NewSampler(Hypergraph graph, ModelOptions model, WalkShare? share) =>
        model.IsCascade
            ? new SetSampler(new StoredSets(graph, model, share))
            : new WalkSampler(new StoredWalks(graph, WalkSettings.Of(model), share));

    private static Campaign Named(Campaign campaign, string? name) => campaign.Name is null ? campaign with { Name = name } : campaign;

    private static string[]? IdsOf(SeedSet? set) => set?.Seeds.Select(seed => seed.User).ToArray();

    private static double Milliseconds(TimeSpan time) => Math.Round(time.TotalMilliseconds, 3);

    /// <summary>Samples that a failure may have left half drawn are dropped. They follow from the network, so nothing is lost.</summary>
    public T OnSamples<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception failure) when (failure is not TrackerException)
        {
            StartOver(Sampler.Share);
            throw;
        }
    }
}
