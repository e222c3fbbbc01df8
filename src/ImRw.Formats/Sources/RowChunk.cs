using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using ImRw.Formats.Text;

namespace ImRw.Formats.Sources;

/// <summary>Turns the text of one row into events, which it adds to the chunk. An instance is used by one thread at a time.</summary>
internal delegate void RowDecoding(long line, ReadOnlySpan<byte> text, RowChunk chunk);

/// <summary>An accepted row: its event's place in the chunk, and hashes of its ids for the tally.</summary>
internal readonly record struct GoodRow(ulong User, ulong Target, int Event);

/// <summary>A refused row, with the number of its chunk's events that came before it.</summary>
internal readonly record struct BadRow(long Line, string Problem, int EventsBefore);

/// <summary>
/// A few thousand rows of a file on their way from text to checked events. It is used again and again, by one thread at a time.
/// </summary>
/// <param name="rules">What the tracker would refuse.</param>
/// <param name="nowMs">The clock for those rules.</param>
/// <param name="modelIsUndirected">Whether the tracker makes each link go both ways, so that a second event would count it twice.</param>
internal sealed class RowChunk(EventRules rules, long nowMs, bool modelIsUndirected)
{
    private const int MostRows = 4096;
    private const int MostTextBytes = 1 << 18;

    private static readonly long HashKey = Random.Shared.NextInt64();

    private readonly List<GoodRow> _good = [];
    private readonly List<(long Line, int End, string? Problem)> _undecoded = [];
    private byte[] _text = [];
    private int _textLength;

    public EventBatch Events { get; set; } = new();

    public ReadOnlySpan<GoodRow> Good => CollectionsMarshal.AsSpan(_good);

    public List<BadRow> Bad { get; } = [];

    /// <summary>Rows with a weight of 0 or less.</summary>
    public int NotPositive { get; private set; }

    /// <summary>Those among them whose weight is less.</summary>
    public int Negative { get; private set; }

    /// <summary>The users' ids that have a plainer spelling which looks the same.</summary>
    public HashSet<string> OddIds { get; } = [];

    public RowDecoding? Decoding { get; set; }

    /// <summary>Its place among the file's chunks.</summary>
    public long Number { get; set; }

    public double ShareRead { get; set; }

    public bool IsLast { get; set; }

    /// <summary>What ends the reading after this chunk's events.</summary>
    public Exception? Failure { get; set; }

    public bool IsFull => _undecoded.Count + _good.Count + Bad.Count >= MostRows || _textLength >= MostTextBytes;

    public bool IsEmpty => _undecoded.Count + _good.Count + Bad.Count + NotPositive + Events.Count == 0;

    /// <summary>As the tally knows an id.</summary>
    public static ulong HashOf(ReadOnlySpan<byte> id) => XxHash3.HashToUInt64(id, HashKey);

    /// <summary>Adds an event, unless its weight or the rules forbid it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(long line, in Utf8Event e, bool bothWays = false)
    {
        if (e.Weight <= 0)
        {
            NotPositive++;
            Negative += e.Weight < 0 ? 1 : 0;
        }
        else if (rules.Check(e, nowMs) is { } problem)
        {
            AddBad(line, problem);
        }
        else
        {
            Events.Add(e);
            CountLast(e);
            if (bothWays && !(modelIsUndirected && e.IsAboutLink) && !e.User.SequenceEqual(e.Target))
            {
                Events.Add(e with { User = e.Target, Target = e.User });
            }
        }
    }

    /// <summary>Counts the last of <see cref="Events"/>, which is given, as a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CountLast(in Utf8Event e) => _good.Add(new GoodRow(HashOf(e.User), HashOf(e.Target), Events.Count - 1));

    public void AddBad(long line, string problem) => Bad.Add(new BadRow(line, problem, Events.Count));

    /// <summary>Keeps a row for <see cref="Decode"/>, or its fault if one is already known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddText(long line, ReadOnlySpan<byte> text, string? problem)
    {
        Buffers.EnsureLength(ref _text, _textLength + text.Length);
        text.CopyTo(_text.AsSpan(_textLength));
        _textLength += text.Length;
        _undecoded.Add((line, _textLength, problem));
    }

    public void Decode()
    {
        int start = 0;
        foreach ((long line, int end, string? problem) in _undecoded)
        {
            if (problem is null)
            {
                Decoding!(line, _text.AsSpan(start..end), this);
            }
            else
            {
                AddBad(line, problem);
            }

            start = end;
        }

        FindOddIds();
    }

    public void Clear()
    {
        Events.Clear();
        Bad.Clear();
        OddIds.Clear();
        _good.Clear();
        _undecoded.Clear();
        _textLength = 0;
        NotPositive = 0;
        Negative = 0;
    }

    private void FindOddIds()
    {
        for (int index = Events.HasOnlyAscii() ? Events.Count : 0; index < Events.Count; index++)
        {
            Utf8Event e = Events[index];
            NoteIfOdd(e.User);
            NoteIfOdd(e.IsAboutLink ? e.Target : []);
        }
    }

    private void NoteIfOdd(ReadOnlySpan<byte> utf8)
    {
        if (!Ascii.IsValid(utf8) && Encoding.UTF8.GetString(utf8) is var id && LookAlikes.Plain(id) != id)
        {
            OddIds.Add(id);
        }
    }
}
