using ImRw.Core.Model;
using ImRw.Core.Storage;
using ImRw.Core.Walks;

namespace ImRw.Core.Cluster;

/// <summary>Reads another member's share of a sample. <see cref="ShareAnswerer"/> is the other end.</summary>
internal sealed class PeerReader(WalkSample sample, BaseKey? above, Func<byte[], byte[]> ask) : IWalkPart
{
    public Leaders Leaders(int count)
    {
        using BinaryReader answer = Ask(Question.Leaders, [], question => question.Write(count));
        return new Leaders(answer.ReadUsers(sample.Graph), answer.ReadInt64());
    }

    public long[] GainsAlone(int[] users)
    {
        using BinaryReader answer = Ask(Question.GainsAlone, users);
        return answer.ReadLongs(users.Length);
    }

    public void Split(int[] users, ClientRows into)
    {
        using BinaryReader answer = Ask(Question.Split, users);
        answer.ReadRows(users.Length, into);
    }

    public SeedScore Score(int[] seeds, double panelFraction)
    {
        using BinaryReader answer = Ask(Question.Score, seeds, question => question.Write(panelFraction));
        return new SeedScore(answer.ReadLongs(seeds.Length), answer.ReadInt64(), answer.ReadInt64(), answer.ReadValue<Spread>())
        {
            BaseWorth = answer.ReadInt64(),
        };
    }

    public VisitCounts CountVisits(int[] seeds)
    {
        using BinaryReader answer = Ask(Question.CountVisits, seeds);
        int positions = 1 << sample.Settings.PositionBits;
        return new VisitCounts(answer.ReadLongs(positions), answer.ReadLongs(positions));
    }

    public (long Sum, long Count) SumStepChances(int[] seeds, double limit)
    {
        using BinaryReader answer = Ask(Question.StepChances, seeds, question => question.Write(limit));
        return (answer.ReadInt64(), answer.ReadInt64());
    }

    public WalkSources[] Trace(int[] seeds)
    {
        using BinaryReader answer = Ask(Question.Trace, seeds);
        return Array.ConvertAll(seeds, _ => new WalkSources(
            answer.ReadInt64(),
            Enumerable.Range(0, answer.ReadInt32()).Select(_ => (answer.ReadItem(sample.Graph), answer.ReadInt64())).ToDictionary()
        ));
    }

    /// <summary>
    /// Adds what has changed of the member's total to the tally, a page at a time. Threads may do so for several members at once.
    /// </summary>
    /// <returns>The member's checksum; null if it does not have the tally as it was.</returns>
    public UInt128? AddChanges(Tally tally, int lastPosition)
    {
        for (int first = 0; ;)
        {
            using BinaryReader answer = Ask(Question.Totals, [], question =>
            {
                question.WriteValue(tally.Id);
                question.Write(tally.Round);
                question.Write(lastPosition);
                question.Write(first);
            });
            if (!answer.ReadBoolean())
            {
                return null;
            }

            for (int user; (user = answer.ReadUser(sample.Graph)) != 0;)
            {
                Interlocked.Add(ref tally.Values[user], answer.ReadInt64());
            }

            if ((first = answer.ReadInt32()) == 0)
            {
                return answer.ReadValue<UInt128>();
            }
        }
    }

    private BinaryReader Ask(Question kind, int[] users, Action<BinaryWriter>? more = null) =>
        Wire.Read(
            ask(
                Wire.Write(question =>
                {
                    question.Write((byte)kind);
                    question.WriteKey(sample.Key);
                    question.Write(sample.WalksPerUser);
                    if (sample.Starts.Weights is not null)
                    {
                        question.Write(sample.Headcount);
                    }

                    question.Write(Wire.SizeOf(sample));
                    question.WriteUsers(sample.Graph, users);
                    question.WriteBaseKey(above);
                    more?.Invoke(question);
                })
            )
        );
}
