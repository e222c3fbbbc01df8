using System.Buffers.Binary;
using System.IO.Hashing;
using static ImRw.Core.Snapshots.SnapshotReader;

namespace ImRw.Core.Snapshots;

/// <summary>
/// The frame around a snapshot's body. The header has a checksum of its own, which tells a newer format, to be refused,
/// from a flipped bit in the version, to be fallen back from. Every later version keeps this header.
/// The body's checksum is a CRC because that is one loop, which runs at full speed even in a process that has just started.
/// </summary>
internal static class SnapshotFile
{
    /// <summary>The newest.</summary>
    public const int Version = 3;
    public const int HeaderBytes = 32;

    private static ReadOnlySpan<byte> Magic => "IMRWSNAP"u8;

    /// <summary>The header describes the body, so it is written last or, where the stream cannot seek, after a dry run.</summary>
    public static void Write(Stream stream, SavedState state) => Write(stream, state, SectionCodec.VersionFor(state.Network));

    /// <inheritdoc cref="Write(Stream, SavedState)"/>
    public static void Write(Stream stream, SavedState state, int version)
    {
        if (stream.CanSeek)
        {
            long start = stream.Position;
            stream.Write(new byte[HeaderBytes]);
            byte[] header = WriteBody(stream, state, version);
            long end = stream.Position;
            stream.Position = start;
            stream.Write(header);
            stream.Position = end;
        }
        else
        {
            stream.Write(WriteBody(Stream.Null, state, version));
            WriteBody(stream, state, version);
        }
    }

    /// <exception cref="InvalidDataException">The bytes are damaged.</exception>
    /// <exception cref="UsageException">They are whole, but of a newer format or other settings.</exception>
    public static SavedState Read(Stream stream, ModelOptions model)
    {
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
                    + "Run the newer release that wrote it, or build the network again from its events."
            );
        }

        long length = BinaryPrimitives.ReadInt64LittleEndian(header[12..]);
        Require(version >= 1, "its version is unknown");
        long present = stream.CanSeek ? stream.Length - stream.Position : Math.Max(0, length);
        Require(length == present, $"it has {present} bytes after its header instead of {length}");
        var reader = new SnapshotReader(stream, length);
        try
        {
            return SnapshotCodec.Read(reader, model, version);
        }
        finally
        {
            // Damage outranks whatever the reader made of it, such as other settings.
            Require(reader.Finish() == BinaryPrimitives.ReadUInt64LittleEndian(header[20..]), "its content fails its checksum");
        }
    }

    /// <summary>Returns the header that goes with it.</summary>
    private static byte[] WriteBody(Stream stream, SavedState state, int version)
    {
        var writer = new SnapshotWriter(stream);
        SnapshotCodec.Write(writer, state);
        (long length, ulong checksum) = writer.Finish();
        Span<byte> header = stackalloc byte[HeaderBytes];
        Magic.CopyTo(header);
        BinaryPrimitives.WriteInt32LittleEndian(header[8..], version);
        BinaryPrimitives.WriteInt64LittleEndian(header[12..], length);
        BinaryPrimitives.WriteUInt64LittleEndian(header[20..], checksum);
        BinaryPrimitives.WriteUInt32LittleEndian(header[28..], Crc32.HashToUInt32(header[..28]));
        return header.ToArray();
    }
}
