using ImRw.Core.Cascades;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Storage;

namespace ImRw.Core.Cluster;

/// <summary>Answers <see cref="SetPeers"/> from this member's share of the sets, which must be up to date.</summary>
internal sealed class SetAnswerer(StoredSets stored, int pageBytes)
{
    private readonly SetSpace _space = new();
    private readonly ClientRows _split = new();
    private (SetStore Store, long Revision, Covering Covering, SetReader Reader)? _last;

    private Hypergraph Graph => stored.Graph;

    public byte[] Answer(byte[] bytes)
    {
        using BinaryReader question = Wire.Read(bytes);
        var kind = (Question)question.ReadByte();
        SetSample sample = stored.Of(question.ReadKey().Segment);
        SetCensus census = stored.MoveHere(sample, question.ReadInt32(), kind == Question.Census ? question.ReadInt64() : long.MaxValue);
        return Wire.Write(answer =>
        {
            if (kind == Question.Census)
            {
                answer.Write(census.Members is not null);
                answer.WriteAll<long>([census.Sets, census.Members ?? 0, census.FewerMembers ?? 0]);
            }
            else
            {
                Answer(kind, ReaderOf(sample.Store, new Covering(question.ReadBaseKey(), question.ReadUsers(Graph))), question, answer);
            }
        });
    }

    private SetReader ReaderOf(SetStore store, Covering covering)
    {
        if (
            _last is not { } last
            || (last.Store, last.Revision, last.Covering.Base) != (store, stored.Revision, covering.Base)
            || !last.Covering.Users.SequenceEqual(covering.Users)
        )
        {
            store.Index();
            int[] baseUsers = covering.Base is null ? [] : new BaseSet(Graph, covering.Base).Users;
            _last = last = (
                store,
                stored.Revision,
                covering,
                new SetReader(store, Graph.Users.Limit, [.. baseUsers, .. covering.Users], _space)
            );
        }

        return last.Reader;
    }

    private void Answer(Question kind, SetReader sets, BinaryReader question, BinaryWriter answer)
    {
        switch (kind)
        {
            case Question.Totals:
                WritePage(sets.AllGains(), question.ReadInt32(), answer);
                break;
            case Question.Leaders:
                answer.WriteLeaders(Graph, sets.Leaders(question.ReadInt32()));
                break;
            case Question.GainsAlone:
                answer.WriteAll<long>(sets.GainsAlone(question.ReadUsers(Graph)));
                break;
            case Question.Split:
                sets.Split(question.ReadUsers(Graph), _split);
                answer.WriteRows(_split);
                break;
            case Question.Score:
                SetScore score = sets.Score(question.ReadUsers(Graph));
                answer.WriteAll<long>([.. score.Gains, .. score.Own, score.Covered]);
                break;
            default:
                throw Wire.Unknown(kind);
        }
    }

    private void WritePage(long[] gains, int user, BinaryWriter answer)
    {
        for (; user < gains.Length && answer.BaseStream.Length < pageBytes; user++)
        {
            if (gains[user] > 0)
            {
                answer.WriteId(Graph.Users[user]);
                answer.Write7BitEncodedInt64(gains[user]);
            }
        }

        answer.WriteId([]);
        answer.Write(user < gains.Length ? user : 0);
    }
}
