namespace ImRw.Benchmarks.Paper;

/// <summary>
/// IMM (Tang, Shi and Xiao, SIGMOD 2015) for independent cascades or linear thresholds, with ℓ = 1. To be a fair baseline it has what the
/// original lacks: every core, and geometric jumps over a user's incoming edges in place of a coin for each.
/// </summary>
internal sealed class Imm(FlatGraph graph, double epsilon = 0.1)
{
    private const int SetsPerChunk = 4096;

    private readonly List<Chunk> _chunks = [];

    private long Sets => (long)_chunks.Count * SetsPerChunk;

    public int[] Select(int k)
    {
        double n = graph.Users.Length;
        k = (int)Math.Min(k, n);
        double logChoose = Enumerable.Range(0, k).Sum(taken => Math.Log((n - taken) / (taken + 1)));
        (double confidence, double looser, double greedy) = (Math.Log(2 * n), Math.Sqrt(2) * epsilon, 1 - (1 / Math.E));

        // First a lower bound on the optimum, by halving a guess until a sample bears it out.
        double lowerBound = 1;
        double perGuess = (2 + (2 * looser / 3)) * (logChoose + confidence + Math.Log(Math.Log2(n))) * n / (looser * looser);
        for (double guess = n / 2; guess >= 2; guess /= 2)
        {
            Sample(perGuess / guess);
            if (n * PickedSet(k).Share is var spread && spread >= (1 + looser) * guess)
            {
                lowerBound = spread / (1 + looser);
                break;
            }
        }

        double root = (greedy * Math.Sqrt(confidence + Math.Log(2))) + Math.Sqrt(greedy * (logChoose + confidence + Math.Log(2)));
        Sample(2 * n * root * root / (epsilon * epsilon) / lowerBound);
        return PickedSet(k).Seeds;
    }

    /// <summary>0 for nobody.</summary>
    private static int Heeded(FlatGraph.Edge[] edges, double draw)
    {
        foreach (FlatGraph.Edge edge in edges)
        {
            if ((draw -= edge.Probability) < 0)
            {
                return edge.From;
            }
        }

        return 0;
    }

    private void Sample(double sets)
    {
        int first = _chunks.Count;
        var added = new Chunk[Math.Max(0, (int)Math.Ceiling(sets / SetsPerChunk) - first)];
        Parallel.For(
            0,
            added.Length,
            () => new bool[graph.Incoming.Length],
            (number, _, reached) =>
            {
                added[number] = Draw(new SplitMix(0, first + number), reached);
                return reached;
            },
            _ => { }
        );
        _chunks.AddRange(added);
    }

    /// <summary>Reverse-reachable sets. Edges fall in probability, so the present one bounds the rest: jump by it, then thin.</summary>
    private Chunk Draw(SplitMix random, bool[] reached)
    {
        (var users, int[] starts) = (new List<int>(4 * SetsPerChunk), new int[SetsPerChunk + 1]);
        for (int set = 0; set < SetsPerChunk; starts[++set] = users.Count)
        {
            users.Add(graph.Users[random.Next(graph.Users.Length)]);
            reached[users[^1]] = true;
            for (int next = starts[set]; next < users.Count; next++)
            {
                FlatGraph.Edge[] edges = graph.Incoming[users[next]];
                if (graph.IsThreshold && Heeded(edges, random.NextDouble()) is > 0 and int heeded && !reached[heeded])
                {
                    reached[heeded] = true;
                    users.Add(heeded);
                }

                for (int at = 0; !graph.IsThreshold && at < edges.Length; at++)
                {
                    double bound = edges[at].Probability;
                    at += (int)Math.Min(edges.Length, random.NextExponential() / -Math.Log(1 - bound));
                    if (at < edges.Length && random.NextDouble() * bound < edges[at].Probability && !reached[edges[at].From])
                    {
                        reached[edges[at].From] = true;
                        users.Add(edges[at].From);
                    }
                }
            }

            for (int member = starts[set]; member < users.Count; member++)
            {
                reached[users[member]] = false;
            }
        }

        return new Chunk([.. users], starts);
    }

    /// <summary>Greedy maximum scorer, and the share of the sets that it covers.</summary>
    private (int[] Seeds, double Share) PickedSet(int k)
    {
        int[] uncovered = new int[graph.Incoming.Length];
        foreach (Chunk chunk in _chunks)
        {
            foreach (int user in chunk.Users)
            {
                uncovered[user]++;
            }
        }

        int[] ends = new int[uncovered.Length + 1];
        for (int user = 0; user < uncovered.Length; user++)
        {
            ends[user + 1] = ends[user] + uncovered[user];
        }

        (int[] setsOf, int[] starts) = (GC.AllocateUninitializedArray<int>(ends[^1]), ends[1..]);
        for (int set = 0; set < Sets; set++)
        {
            foreach (int user in Members(set))
            {
                setsOf[--starts[user]] = set;
            }
        }

        var queue = new PriorityQueue<int, int>(graph.Users.Select(user => (user, -uncovered[user])));
        (bool[] covered, var seeds, long total) = (new bool[Sets], new List<int>(), 0);
        while (seeds.Count < k && queue.TryDequeue(out int best, out int was))
        {
            if (-was > uncovered[best])
            {
                queue.Enqueue(best, -uncovered[best]);
                continue;
            }

            seeds.Add(best);
            total += uncovered[best];
            foreach (int set in setsOf.AsSpan(starts[best]..ends[best + 1]))
            {
                foreach (int user in covered[set] ? [] : Members(set))
                {
                    uncovered[user]--;
                }

                covered[set] = true;
            }
        }

        return ([.. seeds], (double)total / Sets);
    }

    private ReadOnlySpan<int> Members(int set)
    {
        Chunk chunk = _chunks[set / SetsPerChunk];
        return chunk.Users.AsSpan(chunk.Starts[set % SetsPerChunk]..chunk.Starts[(set % SetsPerChunk) + 1]);
    }

    private sealed record Chunk(int[] Users, int[] Starts);
}
