using System.Buffers.Binary;
using System.IO.Hashing;
using ImRw.Core.Network;
using static ImRw.Streaming.Snapshots.SnapshotReader;

namespace ImRw.Streaming.Snapshots;

/// <summary>
/// The frame around a snapshot's body. The header has a checksum of its own, which tells a newer format, to be refused,
/// from a flipped bit in the version, to be fallen back from. Every later version keeps this header.
/// The body's checksum is a CRC because that is one loop, which runs at full speed even in a process that has just started.
/// </summary>
internal static class SnapshotFile
{
    public const int Version = 2;
    public const int HeaderBytes = 32;

    private static ReadOnlySpan<byte> Magic => "IMRWSNAP"u8;

    public static void Write(Stream stream, SnapshotWriter body, int version = Version)
    {
        var checksum = new Crc64();
        foreach (ReadOnlyMemory<byte> chunk in body.Chunks)
        {
            checksum.Append(chunk.Span);
        }

        Span<byte> header = stackalloc byte[HeaderBytes];
        Magic.CopyTo(header);
        BinaryPrimitives.WriteInt32LittleEndian(header[8..], version);
        BinaryPrimitives.WriteInt64LittleEndian(header[12..], body.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(header[20..], checksum.GetCurrentHashAsUInt64());
        BinaryPrimitives.WriteUInt32LittleEndian(header[28..], Crc32.HashToUInt32(header[..28]));
        stream.Write(header);
        foreach (ReadOnlyMemory<byte> chunk in body.Chunks)
        {
            stream.Write(chunk.Span);
        }
    }

    /// <summary>Opens the file twice: the checksum is taken on another core, while the body is read.</summary>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    /// <exception cref="UsageException">It is whole, but of a newer format or other settings.</exception>
    public static WorkerState Read(Func<Stream> open, NetworkSettings settings)
    {
        using Stream stream = open();
        Span<byte> header = stackalloc byte[HeaderBytes];
        Require(stream.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false) == HeaderBytes, "it is cut short");
        Require(
            header.StartsWith(Magic) && BinaryPrimitives.ReadUInt32LittleEndian(header[28..]) == Crc32.HashToUInt32(header[..28]),
            "its header fails its checksum"
        );
        int version = BinaryPrimitives.ReadInt32LittleEndian(header[8..]);
        if (version > Version)
        {
            throw new UsageException(
                $"The snapshot has format version {version}, and this release reads up to version {Version}. "
                    + "Run the newer release that wrote it, or use an empty --state-dir to rebuild from the topics."
            );
        }

        long length = BinaryPrimitives.ReadInt64LittleEndian(header[12..]);
        Require(version >= 1, "its version is unknown");
        Require(length == stream.Length - HeaderBytes, $"it has {stream.Length - HeaderBytes} bytes after its header instead of {length}");
        ulong expected = BinaryPrimitives.ReadUInt64LittleEndian(header[20..]);
        Task<ulong> checksum = Task.Run(() => ChecksumOfBody(open));
        try
        {
            return SnapshotCodec.Read(new SnapshotReader(stream, length), settings, version);
        }
        finally
        {
            // Damage outranks whatever the reader made of it, such as other settings.
            Require(checksum.GetAwaiter().GetResult() == expected, "its content fails its checksum");
        }
    }

    private static ulong ChecksumOfBody(Func<Stream> open)
    {
        using Stream stream = open();
        stream.Position = HeaderBytes;
        var checksum = new Crc64();
        byte[] buffer = new byte[Math.Min(stream.Length, 1 << 20)];
        while (stream.Read(buffer) is > 0 and int count)
        {
            checksum.Append(buffer.AsSpan(0, count));
        }

        return checksum.GetCurrentHashAsUInt64();
    }
}
