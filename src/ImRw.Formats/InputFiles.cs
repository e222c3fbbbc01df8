using ImRw.Formats.Records;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;
using ImRw.Formats.Text;

namespace ImRw.Formats;

/// <summary>
/// Files as one stream of events: the tables without times, then those with times merged in time order, then the event files.
/// Only tables with times are held in memory, to be sorted. For one thread, and for one reading.
/// </summary>
public sealed class InputFiles : IDisposable
{
    private const int EventsPerReport = 4096;
    private const int EventsPerBatch = 4096;

    private readonly InputFile[] _files;
    private readonly ReadOptions _options;
    private readonly ModelOptions? _model;
    private readonly Action<string> _note;
    private readonly EventRules _rules;
    private readonly List<TableFile> _tables = [];
    private readonly List<LineReader> _eventFiles = [];
    private readonly List<FileTally> _tallies = [];
    private readonly long _nowMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
    private bool _spent;
    private bool _forKafka;

    /// <summary>Opens every file and settles its layout, so that a wrong name is reported before any work.</summary>
    /// <param name="files">The files.</param>
    /// <param name="model">That of the tracker which the events are for. Null where it is unknown: any kind then passes.</param>
    /// <param name="note">Is told how each file was understood, and of any sign that it was misread. Show these to someone.</param>
    /// <param name="options">Settles what the content leaves open.</param>
    /// <exception cref="UsageException">A file cannot be opened or understood.</exception>
    public InputFiles(IEnumerable<InputFile> files, ModelOptions? model, Action<string> note, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(note);
        _files = [.. files];
        _options = options ?? new ReadOptions();
        _model = model;
        _note = note;
        _rules = new EventRules(model);
        Check();
        try
        {
            _tables.AddRange(_files.Where(file => file.IsTable).Select(table => new TableFile(table, _options, note)));
            _eventFiles.AddRange(_files.Where(file => !file.IsTable).Select(file => new LineReader(file.Path, _options.Encoding, note)));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Reads all the events, in batches such as <c>InfluenceTracker.Apply</c> takes.</summary>
    /// <param name="take">Gets each batch, which is valid only during the call.</param>
    /// <param name="progress">Gets the share done, now and then.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="UsageException">A row is bad; the message has its file and line. Earlier batches have been taken.</exception>
    public void Read(Action<EventBatch> take, Action<double>? progress = null, CancellationToken cancellationToken = default) =>
        ReadInStretches(take, long.MaxValue, progress ?? (_ => { }), cancellationToken);

    /// <summary>Closes the files.</summary>
    public void Dispose()
    {
        _spent = true;
        _tables.ForEach(table => table.Dispose());
        _eventFiles.ForEach(file => file.Dispose());
    }

    /// <summary><see cref="Read"/>, with a batch ending wherever a stretch of so many events does.</summary>
    internal void ReadInStretches(Action<EventBatch> take, long stretch, Action<double> progress, CancellationToken cancellation)
    {
        var batch = new EventBatch();
        long events = 0;
        void HandOver()
        {
            if (batch.Count > 0)
            {
                take(batch);
                batch.Clear();
            }
        }

        void Gather(in Utf8Event e)
        {
            batch.Add(e);
            if (++events % stretch == 0 || batch.Count == EventsPerBatch)
            {
                HandOver();
            }
        }

        Emit(Gather, progress, cancellation);
        HandOver();
        Conclude();
    }

    /// <summary>For a feeder, which passes each event on to Kafka as it comes.</summary>
    internal void ReadEach(EventSink sink, Action<double> progress, CancellationToken cancellation)
    {
        _forKafka = true;
        Emit(sink, progress, cancellation);
        Conclude();
    }

    private void Check()
    {
        _options.Check();
        if (_files.Count(file => file.Path == "-") > 1)
        {
            throw new UsageException("Only one input can be standard input.");
        }

        if (
            _files.Select(file => file.Kind).FirstOrDefault(kind => kind is not null && _model?.Alpha.ContainsKey(kind) == false) is
            { } unknown
        )
        {
            throw new UsageException(
                $"Kind {SafeText.Quote(unknown)} is not configured. Give it a share of influence, as in --alpha {SafeText.Escape(unknown)}=0.3."
            );
        }
    }

    private void Emit(EventSink sink, Action<double> progress, CancellationToken cancellation)
    {
        _spent = _spent
            ? throw new InvalidOperationException("The files have been read or closed. Open them again to read them again.")
            : true;
        double timedBytes = _tables.Where(table => table.HasTimes).Sum(table => LineReader.SizeOf(table.Source.Path));
        double allBytes = timedBytes + _files.Sum(file => LineReader.SizeOf(file.Path));
        (var timed, long count, int replayed) = (new EventBatch(), 0, 0);
        void Tick()
        {
            if (++count % EventsPerReport == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                double done =
                    _tables.Select(table => table.Reader).Concat(_eventFiles).Sum(reader => reader.BytesRead)
                    + (timedBytes * replayed / Math.Max(1, timed.Count));
                progress(allBytes == 0 ? 0 : Math.Min(1, done / allBytes));
            }
        }

        void Pass(in Utf8Event e)
        {
            Tick();
            sink(e);
        }

        ReadTables(
            withTimes: true,
            (in e) =>
            {
                Tick();
                timed.Add(e);
            }
        );

        // Links without times come first, so they take the earliest. Kafka would otherwise date them today, and expire every activity.
        int[] order = [.. Enumerable.Range(0, timed.Count).OrderBy(index => timed[index].TimeMs)];
        long earliestMs = _forKafka && order.Length > 0 ? timed[order[0]].TimeMs : Utf8Event.NoTime;
        ReadTables(withTimes: false, (in e) => Pass(e.IsAboutLink ? e with { TimeMs = earliestMs } : e));
        for (; replayed < order.Length; replayed++)
        {
            Pass(timed[order[replayed]]);
        }

        _eventFiles.ForEach(file => ReadEvents(file, Pass));
        progress(1);
    }

    private FileTally NewTally(string name)
    {
        var untimed = new UntimedEvents(_model, _forKafka, _tables.Exists(table => table.HasTimes));
        _tallies.Add(new FileTally(name, (_model ?? ModelOptions.Default).MinRating, _options.SkipBadRows, untimed, _note));
        return _tallies[^1];
    }

    private void ReadTables(bool withTimes, EventSink sink)
    {
        foreach (TableFile table in _tables.Where(table => table.HasTimes == withTimes))
        {
            table.Read(_rules, _nowMs, NewTally(table.Reader.Name), sink);
        }
    }

    private void ReadEvents(LineReader file, EventSink sink)
    {
        (FileTally tally, var decoder, var batch) = (NewTally(file.Name), new RecordDecoder(_rules), new EventBatch());
        while (file.TryRead(out ReadOnlySpan<byte> line))
        {
            batch.Clear();
            if (line.Trim(" \t"u8) is [] or [(byte)'#' or (byte)'%', ..])
            {
                continue;
            }

            if (
                (file.Problem ?? decoder.Decode(new RawRecord([], line, isTombstone: false, Utf8Event.NoTime), _nowMs, batch)) is
                { } problem
            )
            {
                tally.Bad(file.Line, tally.Rows == 0 ? $"{problem} (an events file has one JSON object on each line)" : problem);
            }

            for (int index = 0; index < batch.Count; index++)
            {
                sink(batch[index]);
            }

            if (batch.Count > 0)
            {
                tally.Count(batch[batch.Count - 1], isTableRow: false);
            }
        }

        tally.Finish(null);
    }

    private void Conclude()
    {
        foreach (FileTally tally in _tallies)
        {
            if (
                tally.Users.Active.Count > 0
                && _tallies.Exists(other => other.Users.Linked.Count > 0)
                && !_tallies.Exists(other => tally.Users.Active.Overlaps(other.Users.Linked))
            )
            {
                _note(
                    $"Warning: the links and {tally.Name} share no user. Check that the columns are right, "
                        + "and that both spell ids the same way."
                );
            }

            foreach (string warning in tally.UntimedWarnings)
            {
                _note(warning);
            }
        }

        _tallies.ForEach(tally => _note(tally.Summary));
        _tallies.Clear();
    }
}
