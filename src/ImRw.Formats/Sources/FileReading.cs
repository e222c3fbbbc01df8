using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace ImRw.Formats.Sources;

/// <summary>
/// One file, read ahead of whoever uses its events. A thread reads rows into chunks; others decode the chunks side by side, and
/// tally them in turn; the caller gets them in the file's order, and any failure in its place. A fixed number of chunks go round,
/// which bounds the memory and the lead.
/// </summary>
internal sealed class FileReading : IDisposable
{
    /// <summary>Applying an event takes longer than decoding a row, so more would wait.</summary>
    private const int MostDecoders = 8;

    private readonly INetworkFile _file;
    private readonly FileTally _tally;
    private readonly BlockingCollection<RowChunk> _empty = [];
    private readonly BlockingCollection<RowChunk> _filled = [];
    private readonly BlockingCollection<RowChunk> _ready = [];
    private readonly CancellationTokenSource _stop = new();
    private readonly RowWriter _rows;
    private readonly Thread _reader;
    private readonly Thread[] _decoders;
    private readonly object _turns = new();
    private long _sent;
    private long _tallied;
    private bool _failed;

    /// <summary>Starts to read, and takes the file over.</summary>
    public FileReading(INetworkFile file, FileTally tally, Func<RowChunk> newChunk)
    {
        _file = file;
        _tally = tally;
        _rows = new RowWriter(newChunk(), Exchange);
        int decoders = Math.Min(Environment.ProcessorCount, MostDecoders);
        for (int chunk = 0; chunk < decoders + 6; chunk++)
        {
            _empty.Add(newChunk());
        }

        _reader = Start("imrw file reader", Read);
        _decoders = [.. Enumerable.Range(0, decoders).Select(_ => Start("imrw row decoder", DecodeAndTally))];
    }

    /// <summary>Each is valid until the next is asked for.</summary>
    public IEnumerable<RowChunk> Chunks(CancellationToken cancellation)
    {
        for (bool ended = false; !ended;)
        {
            RowChunk chunk = _ready.Take(cancellation);
            yield return chunk;
            if (chunk.Failure is { } failure)
            {
                ExceptionDispatchInfo.Throw(failure);
            }

            ended = chunk.IsLast;
            chunk.Clear();
            _empty.Add(chunk, CancellationToken.None);
        }
    }

    public void Dispose()
    {
        _stop.Cancel();
        Array.ForEach(_decoders, decoder => decoder.Join());

        // A reader that waits for a pipe cannot be woken. It closes the file itself once it is.
        if (_reader.Join(TimeSpan.FromMilliseconds(200)))
        {
            Array.ForEach<IDisposable>([_empty, _filled, _ready, _stop], part => part.Dispose());
        }
    }

    private static Thread Start(string name, ThreadStart work)
    {
        var thread = new Thread(work) { Name = name, IsBackground = true };
        thread.Start();
        return thread;
    }

    private void Read()
    {
        try
        {
            using (_file)
            {
                _file.Read(_rows);
            }
        }
        catch (Exception failure)
        {
            _rows.Chunk.Failure = failure;
        }

        if (!_stop.IsCancellationRequested)
        {
            _rows.Chunk.IsLast = true;
            Send(_rows.Chunk, shareRead: 1);
        }
    }

    private RowChunk Exchange(RowChunk filled)
    {
        Send(filled, _file.ShareRead);
        return _empty.Take(_stop.Token);
    }

    private void Send(RowChunk chunk, double shareRead)
    {
        chunk.Number = _sent++;
        chunk.ShareRead = shareRead;
        _filled.Add(chunk);
    }

    private void DecodeAndTally()
    {
        try
        {
            while (true)
            {
                RowChunk chunk = _filled.Take(_stop.Token);
                Attempt(chunk, static (_, chunk) => chunk.Decode());
                lock (_turns)
                {
                    // Whoever has the turn has taken its chunk, and so will get here.
                    while (_tallied != chunk.Number)
                    {
                        Monitor.Wait(_turns);
                    }

                    if (!_failed)
                    {
                        Attempt(chunk, static (reading, chunk) => reading._tally.Take(chunk, reading._rows.AtEnd));
                        _failed = chunk.Failure is not null;
                        _ready.Add(chunk);
                    }

                    _tallied++;
                    Monitor.PulseAll(_turns);
                }
            }
        }
        catch (OperationCanceledException)
        {
            // The reading is over.
        }
    }

    private void Attempt(RowChunk chunk, Action<FileReading, RowChunk> step)
    {
        try
        {
            step(this, chunk);
        }
        catch (Exception failure)
        {
            chunk.Failure = failure;
        }
    }
}
