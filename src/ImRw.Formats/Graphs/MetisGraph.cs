namespace ImRw.Formats.Graphs;

/// <summary>
/// The lines of a METIS file, held at 4 bytes an entry and 8 more for a weight. A line does not name its vertex, and a blank one is a
/// vertex with no neighbours, so one blank line more or less would shift all the rest. Blank lines are therefore not trusted: every edge
/// is listed from both ends, so the vertices that have a list are just those that are listed.
/// </summary>
internal sealed class MetisGraph
{
    private static readonly long HashKey = Random.Shared.NextInt64();

    private readonly int _leadingNumbers;
    private readonly List<int> _neighbours = [];
    private readonly List<double> _weights = [];
    private readonly List<(long Line, int End)> _lists = [];
    private int[] _owners = [];

    private MetisGraph(int vertices, long edges, long form, long constraints)
    {
        Vertices = vertices;
        Edges = edges;
        HasWeights = form % 10 == 1;
        _leadingNumbers = (int)((form / 100) + (form / 10 % 10 * Math.Max(1, constraints)));
    }

    public int Vertices { get; }

    public long Edges { get; }

    public bool HasWeights { get; }

    public int Lists => _lists.Count;

    /// <summary>Null unless the line is a header: vertices, edges, and optionally a format such as 011 and a number of vertex weights.</summary>
    public static MetisGraph? Begin(ReadOnlySpan<byte> header)
    {
        List<long?> numbers = [];
        for (var words = new Words(header); numbers.Count < 5 && words.TryNext(out ReadOnlySpan<byte> word);)
        {
            numbers.Add(Words.Whole(word));
        }

        return
            numbers is [>= 0 and < int.MaxValue, >= 0 and < long.MaxValue / 2, ..]
            && numbers[2..]
                is []
                    or [0 or 1 or 10 or 11 or 100 or 101 or 110 or 111]
                    or [0 or 1 or 10 or 11 or 100 or 101 or 110 or 111, >= 0 and < 1 << 16]
            ? new MetisGraph((int)numbers[0]!, numbers[1]!.Value, numbers.ElementAtOrDefault(2) ?? 0, numbers.ElementAtOrDefault(3) ?? 1)
            : null;
    }

    /// <summary>Takes a line that is neither blank nor a comment, and returns what is wrong with it, or null.</summary>
    public string? Add(long line, ReadOnlySpan<byte> text)
    {
        var words = new Words(text);
        for (int skipped = 0; skipped < _leadingNumbers; skipped++)
        {
            if (Words.Number(words.Next()) is null)
            {
                return $"it lacks the {_leadingNumbers} numbers that the header announces for each vertex";
            }
        }

        while (words.TryNext(out ReadOnlySpan<byte> word))
        {
            if (Words.Whole(word) is not (> 0 and long neighbour) || neighbour > Vertices)
            {
                return $"{SafeText.Quote(word)} is not a vertex from 1 to {Vertices:N0}";
            }

            _neighbours.Add((int)neighbour);
            if (HasWeights && Words.Number(words.Next()) is var weight)
            {
                if (weight is null)
                {
                    return $"neighbour {neighbour} lacks the weight that the header announces";
                }

                _weights.Add(weight.Value);
            }
        }

        _lists.Add((line, _neighbours.Count));
        return _lists.Count > Vertices ? $"there are more lists than the {Vertices:N0} vertices that the header announces" : null;
    }

    /// <summary>Finds whose each list is, and returns what is wrong with the whole, or null.</summary>
    public string? Finish()
    {
        _owners = _lists.Count == Vertices ? [.. Enumerable.Range(1, Vertices)] : [.. _neighbours.ToHashSet().Order()];
        if (_owners.Length != _lists.Count)
        {
            return $"it has {_lists.Count:N0} lists, but they name {_owners.Length:N0} vertices";
        }

        // Each edge adds its hash from one end, and takes it away from the other.
        ulong balance = 0;
        long loops = 0;
        foreach ((_, int from, int to, _) in Entries())
        {
            balance += (ulong)Math.Sign(from - to) * new SplitMix(HashKey ^ Math.Min(from, to), Math.Max(from, to)).Next();
            loops += from == to ? 1 : 0;
        }

        return balance != 0 ? "some edge is listed from only one of its ends"
            : _neighbours.Count != 2 * Edges && _neighbours.Count + loops != 2 * Edges && _neighbours.Count != Edges
                ? $"the header announces {Edges:N0} edges, but there are {_neighbours.Count / 2:N0}"
            : null;
    }

    /// <summary>After <see cref="Finish"/>. A weight is NaN where there are none.</summary>
    public IEnumerable<(long Line, int From, int To, double Weight)> Entries()
    {
        int entry = 0;
        for (int list = 0; list < _lists.Count; list++)
        {
            for (; entry < _lists[list].End; entry++)
            {
                yield return (_lists[list].Line, _owners[list], _neighbours[entry], HasWeights ? _weights[entry] : double.NaN);
            }
        }
    }
}
