using System.Runtime.CompilerServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// Fetches into the cache what the next few events will touch. Applying one is a chain of about ten misses; done level by
/// level for many events, those overlap. It gives hints only, so a guess that the events themselves outdate does no harm.
/// </summary>
internal sealed class EventPrefetcher(Hypergraph graph, PairEditor pairs)
{
    public const int EventsAtOnce = 32;

    private readonly Guess[] _guesses = new Guess[EventsAtOnce];

    /// <summary>For the event at this place among those last prefetched.</summary>
    public IdGuess GuessAt(int place) => new(_guesses[place].User, _guesses[place].Target);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prefetch(EventBatch batch, int first, int count)
    {
        Span<Guess> guesses = _guesses.AsSpan(0, count);
        for (int i = 0; i < guesses.Length; i++)
        {
            Utf8Event e = batch[first + i];
            int kind = e.IsAboutActivity ? graph.Kinds.IndexOf(e.Kind) : -1;
            guesses[i] = new Guess
            {
                Channel = kind + 1,
                User = graph.Users.PrefetchBucket(e.User, 0),
                Target = TargetsOf(kind + 1).PrefetchBucket(e.Target, Math.Max(0, kind)),
            };
        }

        foreach (ref Guess guess in guesses)
        {
            guess.User = graph.Users.GuessNumber(guess.User);
            guess.Target = TargetsOf(guess.Channel).GuessNumber(guess.Target);
            graph.PrefetchExtents(guess.User, guess.Channel, guess.Target);
            pairs.LifetimesOf(guess.Channel)?.PrefetchExtent(guess.User, guess.Target);
        }

        foreach (ref Guess guess in guesses)
        {
            graph.Users.PrefetchText(guess.User);
            TargetsOf(guess.Channel).PrefetchText(guess.Target);
            graph.PrefetchLists(guess.User, guess.Channel, guess.Target);
            pairs.LifetimesOf(guess.Channel)?.PrefetchTimes(guess.User, guess.Target);
            int item = guess.Channel == Kinds.LinkChannel ? 0 : guess.Target;
            graph.Members.Pool.Prefetch(item, graph.Members.Count(item));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private IdTable TargetsOf(int channel) => channel == Kinds.LinkChannel ? graph.Users : graph.Items;

    /// <summary>The two ids are first hashes, then numbers.</summary>
    private struct Guess
    {
        public int Channel;
        public int User;
        public int Target;
    }
}
