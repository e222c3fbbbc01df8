using System.Runtime.CompilerServices;
using System.Text;

namespace ImRw.Core.Network;

/// <summary>The numbers that an event's ids probably have, or 0. A wrong guess only costs time.</summary>
internal readonly record struct IdGuess(int User, int Target);

/// <summary>
/// Gives events their meaning: turns ids into numbers and each event into edits of links and activities.
/// All of an event's effects, expiry included, happen before the next one, so how events are batched changes nothing.
/// </summary>
internal sealed class LiveNetwork
{
    private const int RecategorizedNamed = 3;

    /// <summary>Removes a profile, with no doubt that its bar goes too.</summary>
    private static readonly Profile NoProfile = new() { Eligible = true };

    private readonly bool _expires;
    private long _recategorized;

    /// <summary><paramref name="storedKinds"/> are those of a snapshot, which stay in the network even if no longer configured.</summary>
    public LiveNetwork(ModelOptions model, IEnumerable<string>? storedKinds = null)
    {
        Model = model;
        _expires = model.Expires;
        Graph = new Hypergraph(new Kinds(model.Alpha.Keys.Concat(storedKinds ?? [])), model);
        Pairs = new PairEditor(Graph, model);
    }

    public ModelOptions Model { get; }

    public Hypergraph Graph { get; }

    public ErasedUsers Erased => Graph.Erased;

    /// <summary>Is told when an event may not have meant what it did.</summary>
    public Action<string>? OnWarning { get; set; }

    public PairEditor Pairs { get; }

    /// <summary>Null until an event has had a row, so that only change streams pay for it.</summary>
    public RowKeeper? Rows { get; private set; }

    public long Bytes => Graph.Bytes + Erased.Bytes + Pairs.Bytes + (Rows?.Bytes ?? 0);

    public RowKeeper KeepRows() => Rows ??= new RowKeeper(this, Pairs.Rows = new RowTable());

    /// <summary>Applies an event that <see cref="EventRules"/> has accepted.</summary>
    public EventOutcome Apply(in Utf8Event e, IdGuess guess = default)
    {
        // Even an event that is then dropped moves the clock: whether it is dropped depends on how the topics interleave.
        // An outcome does not, since it is often recorded by hand, today, on a network of the past.
        if (_expires && e.Type != EventType.Outcome)
        {
            Pairs.Clock.Observe(e);
        }

        EventOutcome outcome = e.Row == 0 ? ApplyAlone(e, guess) : KeepRows().Apply(e, guess);
        return !e.Category.IsEmpty && outcome is EventOutcome.Applied or EventOutcome.Unchanged && Categorize(e, guess)
            ? EventOutcome.Applied
            : outcome;
    }

    /// <summary>Applies the event as one without a row. A removal then holds, whichever rows held the same.</summary>
    public EventOutcome ApplyAlone(in Utf8Event e, IdGuess guess) =>
        e.Type switch
        {
            EventType.Link => Link(e, guess),
            EventType.Unlink => Unlink(e, guess),
            EventType.Rating or EventType.Join or EventType.Leave => e.Adds(Model.MinRating) ? Join(e, guess) : Leave(e, guess),
            EventType.Profile => ReplaceProfile(e.User, Completed(e.User, e.Profile ?? Profile.Blank)),
            EventType.OptOut or EventType.OptIn => SetOptOut(e.User, e.Type == EventType.OptOut),
            EventType.Outcome => Record(e.User, e.Outcome!, e.TimeMs),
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
    public bool Has(Pair pair) => pair.Other != 0 && Graph.SlotOf(pair, Graph.ChannelOf(pair)) >= 0;

    /// <summary>Returns whether that changed it.</summary>
    public bool SetProfile(ReadOnlySpan<byte> id, Profile profile)
    {
        ProfileTable profiles = Graph.Profiles;
        if (profile.StatedEligible is not null)
        {
            profiles.EligibleByOmission.Set(id, false);
        }
        else if (!profiles.Of(id).Eligible && !profiles.OptedOut.Contains(id) && profiles.EligibleByOmission.Set(id, true))
        {
            OnWarning?.Invoke(
                $"User {SafeText.Quote(id)} was not eligible, and may now be picked, since their profile was removed or replaced by one "
                    + "that leaves out 'eligible'. Repeat it in each profile, or send an opt-out, which no profile undoes."
            );
        }

        return BindIf(profiles.Set(id, profile), id);
    }

    /// <summary>
    /// The profile with the parts that its record left as they were, from <paramref name="before"/> or else from the user's.
    /// </summary>
    public Profile Completed(ReadOnlySpan<byte> id, Profile profile, Profile? before = null)
    {
        if (profile.Unchanged == ProfileParts.None)
        {
            return profile;
        }

        if (before is null && Graph.Profiles.Of(id).IsBlank && !Erased.Contains(id))
        {
            OnWarning?.Invoke(
                $"The profile of user {SafeText.Quote(id)} lacks its {profile.Unchanged.ToString().ToLowerInvariant()}: the record has "
                    + $"{Profile.Placeholder} there, and no earlier one was read. Give the table REPLICA IDENTITY FULL, and snapshot it again."
            );
        }

        return profile.After(before ?? Graph.Profiles.Of(id));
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

        var occurrence = Occurrence.Of(e);
        if (IsTooLate(e, guess, Kinds.LinkChannel, occurrence))
        {
            return EventOutcome.Expired;
        }

        from = from == 0 ? Graph.AddUser(e.User) : from;
        to = to == 0 ? Graph.AddUser(e.Target) : to;
        return AppliedIf(Pairs.Put(Pair.OfLink(from, to, Model.Undirected), Kinds.LinkChannel, occurrence));
    }

    private EventOutcome Unlink(in Utf8Event e, IdGuess guess)
    {
        if (e.User.SequenceEqual(e.Target))
        {
            return EventOutcome.SelfLink;
        }

        UserId from = Graph.FindUser(e.User, guess.User);
        UserId to = Graph.FindUser(e.Target, guess.Target);
        return AppliedIf(from != 0 && to != 0 && RemoveLink(from, to));
    }

    private EventOutcome Join(in Utf8Event e, IdGuess guess)
    {
        int kind = Graph.Kinds.IndexOf(e.Kind);
        ArgumentOutOfRangeException.ThrowIfNegative(kind);
        UserId user = Graph.FindUser(e.User, guess.User);
        ItemId item = Graph.FindItem(e.Target, kind, guess.Target);
        if (user == 0 && Erased.Contains(e.User))
        {
            return EventOutcome.Erased;
        }

        var occurrence = Occurrence.Of(e);
        if (IsTooLate(e, guess, kind + 1, occurrence))
        {
            return EventOutcome.Expired;
        }

        user = user == 0 ? Graph.AddUser(e.User) : user;
        item = item == 0 ? Graph.AddItem(e.Target, kind) : item;
        return AppliedIf(Pairs.Put(Pair.OfActivity(user, item), kind + 1, occurrence));
    }

    /// <summary>Returns whether the event has changed the category of its item.</summary>
    private bool Categorize(in Utf8Event e, IdGuess guess)
    {
        ItemId item =
            e.IsAboutActivity && e.Adds(Model.MinRating)
                ? Graph.FindItem(e.Target, Graph.Kinds.IndexOf(e.Kind), guess.Target)
                : ItemId.None;
        if (item == 0)
        {
            return false;
        }

        ReadOnlySpan<byte> before = Graph.Categories.NameOf(item);
        if (!before.IsEmpty && !before.SequenceEqual(e.Category) && ++_recategorized <= RecategorizedNamed)
        {
            OnWarning?.Invoke(
                $"Activities put item {SafeText.Quote(e.Target)} in category {SafeText.Quote(before)} and in {SafeText.Quote(e.Category)}. "
                    + $"An item has one category, that of its latest activity.{(_recategorized < RecategorizedNamed ? "" : " Further ones are not named.")}"
            );
        }

        bool changed = Graph.Categories.Set(item, e.Target, e.Category, e.TimeMs);
        if (changed)
        {
            Graph.TouchActivitiesOn(item);
        }

        return changed;
    }

    /// <summary>Where repeats replace, even an expired one sets the weight, as it would have if it had been read sooner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsTooLate(in Utf8Event e, IdGuess guess, int channel, Occurrence occurrence) =>
        Pairs.HasExpired(channel, occurrence.TimeMs) && (Model.Repeats == Repeats.Add || Find(e, guess) is null);

    private EventOutcome Leave(in Utf8Event e, IdGuess guess)
    {
        UserId user = Graph.FindUser(e.User, guess.User);
        ItemId item = Graph.FindItem(e.Target, Graph.Kinds.IndexOf(e.Kind), guess.Target);
        return AppliedIf(item != 0 && Pairs.Remove(Pair.OfActivity(user, item), Graph.ChannelOf(item)));
    }

    private EventOutcome ReplaceProfile(ReadOnlySpan<byte> id, Profile profile)
    {
        Rows?.Profiles.Forget(Encoding.UTF8.GetString(id));
        return Erased.Contains(id) ? EventOutcome.Erased : AppliedIf(SetProfile(id, profile));
    }

    private EventOutcome SetOptOut(ReadOnlySpan<byte> id, bool optsOut)
    {
        Graph.Profiles.EligibleByOmission.Set(id, false);
        return Erased.Contains(id) ? EventOutcome.Erased : AppliedIf(BindIf(Graph.Profiles.OptedOut.Set(id, optsOut), id));
    }

    private EventOutcome Record(ReadOnlySpan<byte> id, Outcome outcome, long timeMs)
    {
        if (Erased.Contains(id))
        {
            return EventOutcome.Erased;
        }

        WavePlace? place = outcome.Wave is null
            ? null
            : OutcomeTable.Without(outcome.Wave, near => Erased.Contains(Encoding.UTF8.GetBytes(near)));
        bool changed = Graph.Outcomes.Record(Encoding.UTF8.GetString(id), outcome with { Wave = place }, timeMs);
        if (changed && Graph.FindUser(id) is { Number: > 0 } user)
        {
            Graph.Profiles.Note(user, Graph.Users.Limit);
        }

        return AppliedIf(changed);
    }

    private bool BindIf(bool changed, ReadOnlySpan<byte> id)
    {
        if (changed && Graph.FindUser(id) is { Number: > 0 } user)
        {
            Graph.BindProfile(user);
        }

        return changed;
    }

    private EventOutcome Erase(ReadOnlySpan<byte> id)
    {
        ReplaceProfile(id, NoProfile);
        SetOptOut(id, false);
        Graph.Outcomes.Erase(Encoding.UTF8.GetString(id));
        if (Graph.FindUser(id) is { Number: > 0 } user)
        {
            for (int channel = 1; channel < Graph.Channels; channel++)
            {
                while (Graph.Choices[Graph.ListOf(user, channel)] is [.., int item])
                {
                    Pairs.Remove(Pair.OfActivity(user, new ItemId(item)), channel);
                }
            }

            while (Graph.Links[Graph.LinksOf(user)] is [.., int followed])
            {
                RemoveLink(user, new UserId(followed));
            }

            while (Graph.FollowersOf(user) is [.., int follower])
            {
                RemoveLink(new UserId(follower), user);
            }
        }

        return AppliedIf(Erased.Add(id));
    }

    private bool RemoveLink(UserId from, UserId to) => Pairs.Remove(Pair.OfLink(from, to, Model.Undirected), Kinds.LinkChannel);
}
