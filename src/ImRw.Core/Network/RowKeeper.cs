using System.Text;

namespace ImRw.Core.Network;

/// <summary>
/// Gives the events of rows their meaning. A link, an activity or a profile lives while any row holds it, with the values of the
/// newest, or where repeats add, the weights of all. So the network follows from each row's last event, in whatever order different rows
/// are read.
/// </summary>
internal sealed class RowKeeper(LiveNetwork network, RowTable pairs)
{
    public RowTable Pairs => pairs;

    public ProfileRows Profiles { get; } = new();

    public long Bytes => Pairs.Bytes + Profiles.Bytes;

    public EventOutcome Apply(in Utf8Event e, IdGuess guess)
    {
        Pair? oldPair = Pairs.Remove(e.Row);
        Profile? oldProfile = e.Profile is null ? null : Profiles.Find(e.Row)?.Profile;
        string? oldUser = Profiles.Remove(e.Row);
        var occurrence = Occurrence.Of(e);
        EventOutcome outcome = EventOutcome.Unchanged;
        Pair? pair = null;
        bool summed = false;
        if (e.IsAboutLink || e.IsAboutActivity)
        {
            pair = network.Find(e, guess);
            if (e.Adds(network.Model.MinRating))
            {
                // A further row just adds to the sum, which spares going through the others.
                summed =
                    network.Model.Repeats == Repeats.Add && pair is { } there && there != oldPair && Pairs.HoldingsOf(there) is not null;
                outcome = pair is null || summed ? network.ApplyAlone(e, guess) : outcome;
                pair ??= network.Find(e, guess);
                if (pair is { } held)
                {
                    Pairs.Add(e.Row, new Holding(held, occurrence));
                }
            }
        }
        else if (e.Type == EventType.Profile)
        {
            outcome = HoldProfile(e, occurrence.TimeMs, oldProfile);
        }

        bool changed = (!summed && Settle(pair)) | (oldPair != pair && Settle(oldPair)) | (oldUser is not null && Settle(oldUser));

        // Without its newest row, a pair may be old enough to expire.
        network.Pairs.Clock.AdvanceTo(Utf8Event.NoTime);
        outcome = e.Type.OutlastsItsRecord ? network.ApplyAlone(e, guess) : outcome;
        return changed && outcome == EventOutcome.Unchanged ? EventOutcome.Applied : outcome;
    }

    /// <summary>Whether it is in the network is for the caller to check. Returns false if the id is taken, or none.</summary>
    public bool TryLoad(UInt128 id, Holding holding)
    {
        bool free = IsFree(id);
        Pairs.Add(id, holding);
        return free;
    }

    /// <inheritdoc cref="TryLoad(UInt128, Holding)"/>
    public bool TryLoad(ProfileRow row)
    {
        bool free = IsFree(row.Id);
        Profiles.Add(row);
        return free;
    }

    private bool IsFree(UInt128 id) => Pairs.Remove(id) is null & Profiles.Remove(id) is null & id != 0;

    private EventOutcome HoldProfile(in Utf8Event e, long timeMs, Profile? before)
    {
        if (network.Erased.Contains(e.User))
        {
            return EventOutcome.Erased;
        }

        string user = Encoding.UTF8.GetString(e.User);
        if (e.Profile is { } profile)
        {
            Profiles.Add(new ProfileRow(e.Row, user, timeMs, network.Completed(e.User, profile, before)));
        }

        return Settle(user) ? EventOutcome.Applied : EventOutcome.Unchanged;
    }

    /// <summary>Brings the network in line with the pair's rows, and returns whether that changed it.</summary>
    private bool Settle(Pair? pair) =>
        pair is { } known
        && (
            Pairs.HoldingsOf(known) is { } rows
                ? network.Pairs.Reset(known, rows)
                : network.Pairs.Remove(known, network.Graph.ChannelOf(known))
        );

    private bool Settle(string user) => network.SetProfile(Encoding.UTF8.GetBytes(user), Profiles.NewestOf(user) ?? Profile.Blank);
}
