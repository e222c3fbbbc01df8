using ImRw.Core.Cascades;
using ImRw.Core.Network;
using ImRw.Core.Storage;
using ImRw.Core.Threading;

namespace ImRw.Core.Cluster;

/// <summary>Asks the other members about their shares of the reverse-reachable sets. <see cref="SetAnswerer"/> is the other end.</summary>
internal sealed class SetPeers(Hypergraph graph, Func<byte[], byte[]>[] members) : ISetPeers
{
    public SetCensus MoveTo(string? segment, int step, long mostMembers, Func<SetCensus> here)
    {
        SetCensus There(int member)
        {
            using BinaryReader answer = Ask(member, Question.Census, segment, step, question => question.Write(mostMembers));
            return answer.ReadBoolean() ? new SetCensus(answer.ReadInt64(), answer.ReadInt64(), answer.ReadInt64()) : default;
        }

        return SideBySide.Run(members.Length + 1, part => part == 0 ? here() : There(part - 1)).Aggregate(SetCensus.Sum);
    }

    public ISetPart Join(string? segment, int step, Covering covering, ISetPart here)
    {
        Peer PeerOf(int member) => new(graph, (kind, more) => Ask(member, kind, segment, step, question =>
                {
                    question.WriteBaseKey(covering.Base);
                    question.WriteUsers(graph, covering.Users);
                    more(question);
                }));

        return new SummedSets(graph.Users.Limit, [here, .. Enumerable.Range(0, members.Length).Select(PeerOf)]);
    }

    private BinaryReader Ask(int member, Question kind, string? segment, int step, Action<BinaryWriter> more) =>
        Wire.Read(
            members[member]
                (
                    Wire.Write(question =>
                    {
                        question.Write((byte)kind);
                        question.WriteKey(new(segment));
                        question.Write(step);
                        more(question);
                    })
                )
        );

    private sealed class Peer(Hypergraph graph, Func<Question, Action<BinaryWriter>, BinaryReader> ask) : ISetPart
    {
        public Leaders Leaders(int count)
        {
            using BinaryReader answer = ask(Question.Leaders, question => question.Write(count));
            return new Leaders(answer.ReadUsers(graph), answer.ReadInt64());
        }

        public long[] GainsAlone(int[] users)
        {
            using BinaryReader answer = ask(Question.GainsAlone, question => question.WriteUsers(graph, users));
            return answer.ReadLongs(users.Length);
        }

        public long[] AllGains()
        {
            long[] gains = new long[graph.Users.Limit];
            for (int first = 1; first != 0;)
            {
                using BinaryReader answer = ask(Question.Totals, question => question.Write(first));
                for (int user; (user = answer.ReadUser(graph)) != 0;)
                {
                    gains[user] = answer.Read7BitEncodedInt64();
                }

                first = answer.ReadInt32();
            }

            return gains;
        }

        public void Split(int[] users, ClientRows into)
        {
            using BinaryReader answer = ask(Question.Split, question => question.WriteUsers(graph, users));
            answer.ReadRows(users.Length, into);
        }

        public SetScore Score(int[] seeds)
        {
            using BinaryReader answer = ask(Question.Score, question => question.WriteUsers(graph, seeds));
            return new SetScore(answer.ReadLongs(seeds.Length), answer.ReadLongs(seeds.Length), answer.ReadInt64());
        }
    }

    private sealed class SummedSets(int userLimit, ISetPart[] parts) : ISetPart
    {
        private readonly SplitJoiner _joiner = new(parts.Length);
        private long[]? _gains;

        public Leaders Leaders(int count) => Storage.Leaders.Of(Ask(part => part.Leaders(count)));

        public long[] GainsAlone(int[] users) => Arrays.Sum(Ask(part => part.GainsAlone(users)), users.Length);

        public long[] AllGains() => _gains ??= Arrays.Sum(Ask(part => part.AllGains()), userLimit);

        public void Split(int[] users, ClientRows into) => _joiner.Join(SideBySide.Run(parts.Length, index =>
                {
                    parts[index].Split(users, _joiner[index]);
                    return _joiner[index];
                }), into);

        public SetScore Score(int[] seeds)
        {
            SetScore[] scores = Ask(part => part.Score(seeds));
            return new SetScore(
                Arrays.Sum(scores.Select(score => score.Gains), seeds.Length),
                Arrays.Sum(scores.Select(score => score.Own), seeds.Length),
                scores.Sum(score => score.Covered)
            );
        }

        private T[] Ask<T>(Func<ISetPart, T> question) => SideBySide.Run(parts.Length, index => question(parts[index]));
    }
}
