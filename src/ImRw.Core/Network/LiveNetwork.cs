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

    public long Bytes => Graph.Bytes + Erased.Bytes + (Clock?.Bytes ?? 0);

    /// <summary>Applies an event that <see cref="EventRules"/> has accepted.</summary>
    public EventOutcome Apply(in Utf8Event e, IdGuess guess = default)
    {
        // Even an event that is then dropped moves the clock: whether it is dropped depends on how the topics interleave.
        AdvanceTo(e.TimeMs);
        return e.Type switch
        {
            EventType.Link => Link(e, guess),
            EventType.Unlink => Unlink(e, guess),
            EventType.Rating => e.Rating >= Model.MinRating ? Join(e, guess) : Leave(e, guess),
            EventType.Join => Join(e, guess),
            EventType.Leave => Leave(e, guess),
            EventType.Profile => SetProfile(e.User, e.Profile ?? Profile.Blank),
            EventType.Erase => Erase(e.User),
            _ => throw new ArgumentOutOfRangeException(nameof(e), e.Type, "Unknown event type."),
        };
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
        double weight = ListWeights.Clamp(e.Weight);
        return AppliedIf(Graph.SetLink(from, to, weight) | (Model.Undirected && Graph.SetLink(to, from, weight)));
    }

    private EventOutcome Unlink(in Utf8Event e, IdGuess guess)
    {
        if (e.User.SequenceEqual(e.Target))
        {
            return EventOutcome.SelfLink;
        }

        UserId from = Graph.FindUser(e.User, guess.User);
        UserId to = Graph.FindUser(e.Target, guess.Target);
        return AppliedIf(Graph.RemoveLink(from, to) | (Model.Undirected && Graph.RemoveLink(to, from)));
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
        int slot = item == 0 ? -1 : Graph.FindActivity(user, item);
        if (slot >= 0)
        {
            RemoveActivity(user, item, slot);
        }

        return AppliedIf(slot >= 0);
    }

    private EventOutcome SetProfile(ReadOnlySpan<byte> id, Profile profile)
    {
        UserId user = Graph.FindUser(id);
        if (user == 0 && Erased.Contains(id))
        {
            return EventOutcome.Erased;
        }

        bool changed = Graph.Profiles.Set(id, profile);
        if (changed && user != 0)
        {
            Graph.BindProfile(user);
        }

        return AppliedIf(changed);
    }

    private EventOutcome Erase(ReadOnlySpan<byte> id)
    {
        SetProfile(id, Profile.Blank);
        if (Graph.FindUser(id) is { Number: > 0 } user)
        {
            for (int channel = 1; channel < Graph.Channels; channel++)
            {
                while (Graph.Choices[Graph.ListOf(user, channel)] is [.., int item] items)
                {
                    RemoveActivity(user, new ItemId(item), items.Length - 1);
                }
            }

            Graph.RemoveLinksOf(user);
        }

        return AppliedIf(Erased.Add(id));
    }

    private void RemoveActivity(UserId user, ItemId item, int slot)
    {
        Clock?.Removing(user, item, slot);
        Graph.RemoveActivity(user, item, slot);
    }
}
