namespace ImRw.Formats.Text;

/// <summary>
/// How far packed data may expand. Networks pack to a third or a tenth, so far more than that is a file made to fill a machine.
/// </summary>
internal static class Expansion
{
    private const int MostTimes = 250;
    private const int BytesAlwaysAllowed = 64 << 20;

    /// <exception cref="UsageException">It expands too far.</exception>
    public static void Check(string name, long packedBytes, double unpackedBytes, string wayOut)
    {
        if (unpackedBytes > BytesAlwaysAllowed && unpackedBytes > (double)packedBytes * MostTimes)
        {
            throw new UsageException($"{name} unpacks to over {MostTimes} times its size, which is the limit. If that is right, {wayOut}.");
        }
    }
}
