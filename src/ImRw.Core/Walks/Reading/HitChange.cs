namespace ImRw.Core.Walks;

/// <summary>
/// What a new seed's visit does to a walk: how much its worth, its coarse worth and the square of that rise, and where it is then
/// first hit.
/// </summary>
internal readonly record struct HitChange(long Gain, long Square, int Coarse, byte First)
{
    /// <summary>Dropped from a worth before it is squared, so that the squares add up in integers too.</summary>
    public const int CoarseBits = 16;

    /// <summary>A row for each position of the visit, and in it a column for each position of the walk's first hit so far.</summary>
    public static HitChange[] Table(long[] worth, int positionBits)
    {
        var table = new HitChange[1 << (2 * positionBits)];
        for (int place = 0; place < table.Length; place++)
        {
            (int position, int hit) = Math.DivRem(place, 1 << positionBits);
            int first = Math.Min(position, hit);
            long now = worth[first] >> CoarseBits;
            long before = worth[hit] >> CoarseBits;
            table[place] = new HitChange(worth[first] - worth[hit], (now * now) - (before * before), (int)(now - before), (byte)first);
        }

        return table;
    }
}
