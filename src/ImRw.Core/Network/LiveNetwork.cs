using System.Text;

namespace ImRw.Core.Network;

/// <summary>The numbers that an event's ids probably have, or 0. A wrong guess only costs time.</summary>
internal readonly record struct IdGuess(int User, int Target);

/// <summary>
/// Gives events their meaning: turns ids into numbers and each event into edits of the <see cref="Hypergraph"/>.
/// All of an event's effects, expiry included, happen before the next one, so how events are batched changes nothing.
/// </summary>
internal sealed class LiveNetwork
{
    /// <summary><paramref name="storedKinds"/> are those of a snapshot, which stay in the network even if no longer configured.</summary>
    public LiveNetwork(ModelOptions model, IEnumerable<string>? storedKinds = null)
    {
        Model = model;
        Graph = new Hypergraph(new Kinds(model.Alpha.Keys.Concat(storedKinds ?? [])), model.Alpha);
        Clock = model.ActivityTtl is { } timeToLive ? new ActivityClock(Graph, timeToLive) : null;
    }

    public ModelOptions Model { get; }

    public Hypergraph Graph { get; }

    public ErasedUsers Erased { get; } = new();

    /// <summary>Null when activities do not expire.</summary>
    public ActivityClock? Clock { get; }

    /// <summary>Null until an event has had a row, so that only change streams pay for it.</summary>
    public RowKeeper? Rows { get; private set; }

    public long Bytes => Graph.Bytes + Erased.Bytes + (Clock?.Bytes ?? 0) + (Rows?.Bytes ?? 0);

    public RowKeeper KeepRows() => Rows ??= new RowKeeper(this);

    /// <summary>Applies an event that <see cref="EventRules"/> has accepted.</summary>
    public EventOutcome Apply(in Utf8Event e, IdGuess guess = default)
    {
        // Even an event that is then dropped moves the clock: whether it is dropped depends on how the topics interleave.
        AdvanceTo(e.TimeMs);
        return e.Row == 0 ? ApplyAlone(e, guess) : KeepRows().Apply(e, guess);
    }

    /// <summary>Applies the event as one without a row. A removal then holds, whichever rows held the same.</summary>
    public EventOutcome ApplyAlone(in Utf8Event e, IdGuess guess) =>
        e.Type switch
        {
            EventType.Link => Link(e, guess),
            EventType.Unlink => Unlink(e, guess),
            EventType.Rating or EventType.Join or EventType.Leave => e.Adds(Model.MinRating) ? Join(e, guess) : Leave(e, guess),
            EventType.Profile => ReplaceProfile(e.User, e.Profile ?? Profile.Blank),
            EventType.Erase => Erase(e.User),
            _ => throw new ArgumentOutOfRangeException(nameof(e), e.Type, "Unknown event type."),
        };

    /// <summary>The link or activity that the event names, if it is there.</summary>
    public Pair? Find(in Utf8Event e, IdGuess guess)
    {
        UserId user = Graph.FindUser(e.User, guess.User);
        Pair pair = e.IsAboutLink
            ? Pair.OfLink(user, Graph.FindUser(e.Target, guess.Target), Model.Undirected)
            : Pair.OfActivity(user, Graph.FindItem(e.Target, Graph.Kinds.IndexOf(e.Kind), guess.Target));
        return Has(pair) ? pair : null;
    }

    /// <summary>The pair's numbers must lie within the tables.</summary>
    public bool Has(Pair pair) =>
        pair.IsLink
            ? Graph.Choices.IndexOf(Graph.LinksOf(pair.User), pair.Followed) >= 0
            : pair.Item != ItemId.None && Graph.FindActivity(pair.User, pair.Item) >= 0;

    /// <summary>Gives a pair that is there its weight, and an activity its time. Returns whether the weight was another.</summary>
    public bool Set(Pair pair, double weight, long timeMs)
    {
        if (pair.IsLink)
        {
            return SetLink(pair.User, pair.Followed, weight);
        }

        int slot = Graph.FindActivity(pair.User, pair.Item);
        Clock?.Set(pair.User, pair.Item, slot, timeMs);
        return Graph.SetActivityWeight(pair.User, pair.Item, slot, weight);
    }

    /// <summary>Returns whether the pair was there.</summary>
    public bool Remove(Pair pair) =>
        pair.IsLink ? RemoveLink(pair.User, pair.Followed) : RemoveActivity(pair.User, pair.Item, Graph.FindActivity(pair.User, pair.Item));

    /// <summary>Returns whether that changed it.</summary>
    public bool SetProfile(ReadOnlySpan<byte> id, Profile profile)
    {
        bool changed = Graph.Profiles.Set(id, profile);
        if (changed && Graph.FindUser(id) is { Number: > 0 } user)
        {
            Graph.BindProfile(user);
        }

        return changed;
    }

    /// <summary>Moves the present forward to this time, if it is later, and removes the activities that have expired by then.</summary>
    public void AdvanceTo(long timeMs)
    {
        if (Clock is null)
        {
            return;
        }

        Clock.Observe(timeMs);
        while (Clock.TryTakeExpired(out UserId user, out ItemId item, out int slot))
        {
            RemoveActivity(user, item, slot);
        }

        Clock.TrimQueue();
    }

    private static EventOutcome AppliedIf(bool changed) => changed ? EventOutcome.Applied : EventOutcome.Unchanged;

    private EventOutcome Link(in Utf8Event e, IdGuess guess)
    {
        if (e.User.SequenceEqual(e.Target))
        {
            return EventOutcome.SelfLink;
        }

        UserId from = Graph.FindUser(e.User, guess.User);
        UserId to = Graph.FindUser(e.Target, guess.Target);
        if ((from == 0 && Erased.Contains(e.User)) || (to == 0 && Erased.Contains(e.Target)))
        {
            return EventOutcome.Erased;
        }

        from = from == 0 ? Graph.AddUser(e.User) : from;
        to = to == 0 ? Graph.AddUser(e.Target) : to;
        return AppliedIf(SetLink(from, to, ListWeights.Clamp(e.Weight)));
    }

    private EventOutcome Unlink(in Utf8Event e, IdGuess guess)
    {
        if (e.User.SequenceEqual(e.Target))
        {
            return EventOutcome.SelfLink;
        }

        UserId from = Graph.FindUser(e.User, guess.User);
        UserId to = Graph.FindUser(e.Target, guess.Target);
        return AppliedIf(RemoveLink(from, to));
    }

    private EventOutcome Join(in Utf8Event e, IdGuess guess)
    {
        int kind = Graph.Kinds.IndexOf(e.Kind);
        ArgumentOutOfRangeException.ThrowIfNegative(kind);
        UserId user = Graph.FindUser(e.User, guess.User);
        ItemId item = Graph.FindItem(e.Target, kind, guess.Target);
        double weight = ListWeights.Clamp(e.Weight);
        long timeMs = e.TimeMs == Utf8Event.NoTime ? ActivityClock.Forever : e.TimeMs;
        if (item != 0 && Graph.FindActivity(user, item) is >= 0 and int slot)
        {
            Clock?.Renew(user, item, slot, timeMs);
            return AppliedIf(Graph.SetActivityWeight(user, item, slot, weight));
        }

        if (user == 0 && Erased.Contains(e.User))
        {
            return EventOutcome.Erased;
        }

        if (Clock?.HasExpired(timeMs) == true)
        {
            return EventOutcome.Expired;
        }

        user = user == 0 ? Graph.AddUser(e.User) : user;
        item = item == 0 ? Graph.AddItem(e.Target, kind) : item;
        Graph.AddActivity(user, item, weight);
        Clock?.Added(user, item, timeMs);
        return EventOutcome.Applied;
    }

    private EventOutcome Leave(in Utf8Event e, IdGuess guess)
    {
        UserId user = Graph.FindUser(e.User, guess.User);
        ItemId item = Graph.FindItem(e.Target, Graph.Kinds.IndexOf(e.Kind), guess.Target);
        return AppliedIf(item != 0 && RemoveActivity(user, item, Graph.FindActivity(user, item)));
    }

    private EventOutcome ReplaceProfile(ReadOnlySpan<byte> id, Profile profile)
    {
        Rows?.Profiles.Forget(Encoding.UTF8.GetString(id));
        return Erased.Contains(id) ? EventOutcome.Erased : AppliedIf(SetProfile(id, profile));
    }

    private EventOutcome Erase(ReadOnlySpan<byte> id)
    {
        ReplaceProfile(id, Profile.Blank);
        if (Graph.FindUser(id) is { Number: > 0 } user)
        {
            for (int channel = 1; channel < Graph.Channels; channel++)
            {
                while (Graph.Choices[Graph.ListOf(user, channel)] is [.., int item] items)
                {
                    RemoveActivity(user, new ItemId(item), items.Length - 1);
                }
            }

            Graph.RemoveLinksOf(user, Rows is null ? null : ForgetLink);
        }

        return AppliedIf(Erased.Add(id));
    }

    private bool SetLink(UserId from, UserId to, double weight) =>
        Graph.SetLink(from, to, weight) | (Model.Undirected && Graph.SetLink(to, from, weight));

    private bool RemoveLink(UserId from, UserId to)
    {
        ForgetLink(from, to);
        return Graph.RemoveLink(from, to) | (Model.Undirected && Graph.RemoveLink(to, from));
    }

    private void ForgetLink(UserId from, UserId to) => Rows?.Pairs.Forget(Pair.OfLink(from, to, Model.Undirected));

    /// <summary>A slot of -1 says that there is none.</summary>
    private bool RemoveActivity(UserId user, ItemId item, int slot)
    {
        if (slot >= 0)
        {
            Rows?.Pairs.Forget(Pair.OfActivity(user, item));
            Clock?.Removing(user, item, slot);
            Graph.RemoveActivity(user, item, slot);
        }

        return slot >= 0;
    }
}
