using System.IO.Compression;

namespace ImRw.Formats.Text;

/// <summary>
/// Unpacks gzip, and throws if it is cut short. <see cref="GZipStream"/> takes such a file for a shorter whole one, unless a switch
/// is set for the whole process before its first use, which a library cannot do. So where the file ends, it is given one more gzip
/// member to read: that comes out right only if the file's last member was complete.
/// </summary>
internal sealed class WholeGzipStream : ForwardStream
{
    private readonly Source _source;
    private readonly GZipStream _gzip;

    public WholeGzipStream(Stream packed)
    {
        _source = new Source(packed);
        _gzip = new GZipStream(_source, CompressionMode.Decompress);
    }

    /// <exception cref="InvalidDataException">The data is damaged or cut short.</exception>
    public override int Read(Span<byte> buffer)
    {
        int count = _gzip.Read(buffer);

        // Where it stops before the file's end, it has found padding after a complete member.
        if (count == 0 && !buffer.IsEmpty && _source is { Ended: true, Sequel: null })
        {
            byte[] probe = Guid.NewGuid().ToByteArray();
            _source.Sequel = Packed(probe);
            Span<byte> unpacked = stackalloc byte[probe.Length + 1];
            if (!unpacked[.._gzip.ReadAtLeast(unpacked, unpacked.Length, throwOnEndOfStream: false)].SequenceEqual(probe))
            {
                throw new InvalidDataException("The gzip data is cut short.");
            }
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        base.Dispose(disposing);
    }

    private static MemoryStream Packed(byte[] content)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            gzip.Write(content);
        }

        packed.Position = 0;
        return packed;
    }

    private sealed class Source(Stream file) : ForwardStream
    {
        public bool Ended { get; private set; }

        public Stream? Sequel { get; set; }

        public override int Read(Span<byte> buffer)
        {
            int count = (Sequel ?? file).Read(buffer);
            Ended |= count == 0 && !buffer.IsEmpty;
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            file.Dispose();
            base.Dispose(disposing);
        }
    }
}
