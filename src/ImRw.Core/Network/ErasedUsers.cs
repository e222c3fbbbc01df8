using System.Buffers.Binary;
using System.Security.Cryptography;

namespace ImRw.Core.Network;

/// <summary>Remembers who was erased by the first 128 bits of each id's SHA-256, and not by the id.</summary>
internal sealed class ErasedUsers
{
    private readonly Lock _gate = new();

    public HashSet<UInt128> Hashes { get; } = [];

    public long Bytes => Hashes.Capacity * 36L;

    public bool Add(ReadOnlySpan<byte> id)
    {
        lock (_gate)
        {
            return Hashes.Add(Hash(id));
        }
    }

    /// <summary>For any thread.</summary>
    public bool Contains(ReadOnlySpan<byte> id) => Hashes.Count > 0 && Contains(Hash(id));

    private static UInt128 Hash(ReadOnlySpan<byte> id)
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData(id, digest);
        return BinaryPrimitives.ReadUInt128LittleEndian(digest);
    }

    private bool Contains(UInt128 hash)
    {
        lock (_gate)
        {
            return Hashes.Contains(hash);
        }
    }
}
