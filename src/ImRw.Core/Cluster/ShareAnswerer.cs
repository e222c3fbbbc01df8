using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Cluster;

/// <summary>Answers a <see cref="PeerReader"/> from this member's share of the walks, which must be up to date.</summary>
internal sealed class ShareAnswerer(StoredWalks samples, IdHashes hashes, int pageBytes)
{
    private readonly ReadingSpace _space = new();
    private readonly ClientRows _split = new();
    private readonly Tallies<Guid> _sent = new();
    private long[] _all = [];
    private long[] _early = [];
    private ((object, object?) Revision, int LastPosition)? _summed;

    private Hypergraph Graph => samples.Everyone.Graph;

    /// <summary>
    /// Enough for the totals of everyone, of each audience and of each base set, for the leader and for a member that asks what-ifs.
    /// </summary>
    public static int MostTallies(StoredWalks samples) => 6 * (2 + samples.KeptCount + samples.BaseSets.Count);

    public byte[] Answer(byte[] bytes)
    {
        using BinaryReader question = Wire.Read(bytes);
        var kind = (Question)question.ReadByte();
        WalkSample sample = samples.Follow(
            question.ReadKey(),
            question.ReadInt32(),
            samples.Everyone.Starts.Weights is null ? null : question.ReadInt32()
        );
        int[] users = question.ReadInt32() == Wire.SizeOf(sample) ? question.ReadUsers(Graph) : throw Wire.NetworksDiffer();
        SampleView walks = samples.ViewHere(sample, _space, question.ReadBaseKey());
        IWalkReader reader = walks.Reader;
        return Wire.Write(answer =>
        {
            switch (kind)
            {
                case Question.Totals:
                    WriteChanges(question, walks, answer);
                    break;
                case Question.Leaders:
                    answer.WriteLeaders(Graph, reader.Leaders(question.ReadInt32()));
                    break;
                case Question.GainsAlone:
                    answer.WriteAll<long>(reader.GainsAlone(users));
                    break;
                case Question.Split:
                    reader.Split(users, _split);
                    answer.WriteRows(_split);
                    break;
                case Question.Score:
                    SeedScore score = reader.Score(users, question.ReadDouble());
                    answer.WriteAll<long>([.. score.Gains, score.Squares, score.UncertainSquares]);
                    answer.WriteValue(score.Panel);
                    answer.Write(score.BaseWorth);
                    break;
                case Question.CountVisits:
                    VisitCounts counts = reader.CountVisits(users);
                    answer.WriteAll<long>([.. counts.Visits, .. counts.Repeats]);
                    break;
                case Question.StepChances:
                    (long sum, long count) = reader.SumStepChances(users, question.ReadDouble());
                    answer.WriteAll<long>([sum, count]);
                    break;
                case Question.Trace:
                    Array.ForEach(reader.Trace(users), sources => Write(sources, answer));
                    break;
                default:
                    throw Wire.Unknown(kind);
            }
        });
    }

    private void Write(WalkSources sources, BinaryWriter answer)
    {
        answer.Write(sources.Own);
        answer.Write(sources.ByItem.Count);
        foreach ((int item, long gain) in sources.ByItem)
        {
            answer.WriteItem(Graph, item);
            answer.Write(gain);
        }
    }

    private long[] TotalsOf(SampleView walks, int lastPosition)
    {
        if (lastPosition != Wire.FirstVisits && _summed != (walks.Revision, lastPosition))
        {
            Arrays.EnsureTable(ref _all, Graph.Users.Limit);
            Arrays.EnsureTable(ref _early, Graph.Users.Limit);
            walks.Reader.SumVisits(lastPosition, _all, _early);
            _summed = (walks.Revision, lastPosition);
        }

        return lastPosition == Wire.FirstVisits ? walks.VisitWorth : _early;
    }

    private void WriteChanges(BinaryReader question, SampleView walks, BinaryWriter answer)
    {
        Guid id = question.ReadValue<Guid>();
        long round = question.ReadInt64();
        long[] totals = TotalsOf(walks, question.ReadInt32());
        int user = question.ReadInt32();
        Tally? sent = _sent.Take(id) ?? (user == 0 ? new Tally(id) : null);
        answer.Write(sent?.Round == round);
        if (sent?.Round != round)
        {
            return;
        }

        sent.FollowUsers(user == 0 ? hashes.All : []);
        for (; user < Graph.Users.Limit && answer.BaseStream.Length < pageBytes; user++)
        {
            if (totals[user] != sent.Values[user])
            {
                answer.WriteId(Graph.Users[user]);
                answer.Write(totals[user] - sent.Values[user]);
                sent.Values[user] = totals[user];
            }
        }

        bool ended = user == Graph.Users.Limit;
        answer.WriteId([]);
        answer.Write(ended ? 0 : user);
        answer.WriteValue(ended ? sent.Checksum(hashes.All) : 0);
        sent.Round += ended ? 1 : 0;
        _sent.Keep(id, sent, MostTallies(samples));
    }
}
