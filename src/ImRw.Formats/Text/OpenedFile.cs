namespace ImRw.Formats.Text;

/// <summary>
/// A file or standard input, unpacked if it is gzip, with its first bytes on show. Every file that is read comes through here.
/// </summary>
internal sealed class OpenedFile : ForwardStream
{
    /// <summary>Of a format that is read from its end, where it comes through a pipe or gzip.</summary>
    private const int MostBytesHeld = 1 << 30;

    private readonly Stream _source;
    private readonly PeekedStream _packed;
    private readonly PeekedStream _content;

    /// <param name="path">The file, or what to call the content.</param>
    /// <param name="content">Is read in place of a file, and closed.</param>
    /// <exception cref="UsageException">The file cannot be opened, or only stands in for one.</exception>
    public OpenedFile(string path, Stream? content = null)
    {
        Name = NameOf(path);
        Extension = Path.GetExtension(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path).ToLowerInvariant();
        try
        {
            _source =
                content is not null ? content
                : path == "-" ? Console.OpenStandardInput()
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            Size = content is null ? SizeOf(path) : 0;
            _packed = new PeekedStream(_source);
            _content = _packed.Ahead is [0x1F, 0x8B, ..] ? new PeekedStream(new WholeGzipStream(_packed)) : _packed;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or InvalidDataException or ArgumentException)
        {
            _source?.Dispose();
            throw Directory.Exists(path) ? new UsageException($"{Name} is a directory, not a file.") : Unreadable(failure, line: 0);
        }

        Start = _content.Ahead.ToArray();
        if (FileSignatures.DescribePointer(Start) is { } pointer)
        {
            _content.Dispose();
            throw new UsageException($"{Name} is {pointer}.");
        }
    }

    public string Name { get; }

    /// <summary>In lower case, with its point, and without a last <c>.gz</c>.</summary>
    public string Extension { get; }

    /// <inheritdoc cref="SizeOf"/>
    public long Size { get; }

    /// <summary>The first kilobyte of the content.</summary>
    public byte[] Start { get; }

    public double ShareRead => Size == 0 ? 0 : Math.Min(1, (double)_packed.Delivered / Size);

    public static string NameOf(string path) => path == "-" ? "standard input" : SafeText.Escape(path);

    /// <summary>0 for standard input and pipes.</summary>
    public static long SizeOf(string path) =>
        path != "-"
        && File.Exists(path)
        && (File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true) ?? new FileInfo(path)) is FileInfo { Exists: true } file
            ? file.Length
            : 0;

    public override int Read(Span<byte> buffer)
    {
        int count = _content.Read(buffer);
        Expansion.Check(Name, _packed.Delivered, _content.Delivered, "unpack it first, or pipe it in with - as the file name");
        return count;
    }

    /// <summary>The whole content, to be read in any order and in place of this stream.</summary>
    public Stream Seekable()
    {
        if (_content == _packed && _source.CanSeek)
        {
            _source.Position = 0;
            return _source;
        }

        var held = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        try
        {
            for (int count; (count = Read(buffer)) > 0;)
            {
                held.Write(buffer, 0, count);
                if (held.Length >= MostBytesHeld)
                {
                    throw new UsageException($"{Name} must be held in memory, where the limit is 1 GiB. Give it as a plain file.");
                }
            }
        }
        catch (Exception failure) when (failure is IOException or InvalidDataException)
        {
            throw Unreadable(failure, line: 0);
        }

        held.Position = 0;
        return held;
    }

    public UsageException Unreadable(Exception failure, long line) =>
        new(
            failure switch
            {
                FileNotFoundException or DirectoryNotFoundException => $"{Name}: there is no such file.",
                InvalidDataException => $"{Name}, after line {line}: the gzip data is damaged or cut short.",
                _ => $"Cannot read {Name}: {failure.Message}",
            }
        );

    protected override void Dispose(bool disposing)
    {
        _content.Dispose();
        base.Dispose(disposing);
    }
}
