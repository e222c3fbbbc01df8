using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Streaming;
using ImRw.Streaming.Decoding;

namespace ImRw.Cli.Files;

/// <summary>
/// All of a command's input as one stream of events: the tables without times, then those with times merged in time order,
/// then the event files. Only tables with times are held in memory, to be sorted.
/// </summary>
internal sealed class InputFiles : IDisposable
{
    private const int EventsPerReport = 4096;

    private readonly InputOptions _options;
    private readonly NetworkSettings? _settings;
    private readonly Action<string> _note;
    private readonly EventRules _rules;
    private readonly List<TableFile> _tables = [];
    private readonly List<LineReader> _eventFiles = [];
    private readonly List<FileTally> _tallies = [];
    private readonly long _nowMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>
    /// Opens every file, so that a wrong name is reported before any work. <paramref name="settings"/> is null where another
    /// process has them.
    /// </summary>
    public InputFiles(InputOptions options, NetworkSettings? settings, Action<string> note)
    {
        (_options, _settings, _note, _rules) = (options, settings, note, new EventRules(settings));
        try
        {
            if (
                options.Tables.FirstOrDefault(table => table.Kind is { } kind && settings?.Kinds.Names.Contains(kind) == false)?.Kind is
                { } unknown
            )
            {
                throw new UsageException(
                    $"Kind {SafeText.Quote(unknown)} is not configured. Give it a share of influence, "
                        + $"as in --alpha {SafeText.Escape(unknown)}=0.3."
                );
            }

            _tables.AddRange(options.Tables.Select(table => new TableFile(table, options, note)));
            _eventFiles.AddRange(options.EventFiles.Select(path => new LineReader(path, options.Encoding, note)));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>0 for standard input and pipes.</summary>
    public static long SizeOf(string path) =>
        path != "-"
        && File.Exists(path)
        && (File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true) ?? new FileInfo(path)) is FileInfo { Exists: true } file
            ? file.Length
            : 0;

    /// <summary><paramref name="progress"/> gets the share done.</summary>
    public void Read(EventSink sink, Action<double> progress, CancellationToken cancellation)
    {
        double timedBytes = _tables.Where(table => table.HasTimes).Sum(table => SizeOf(table.Source.Path));
        double allBytes = timedBytes + _options.Tables.Select(table => table.Path).Concat(_options.EventFiles).Sum(SizeOf);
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

        void Emit(in NetworkEvent e)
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

        // Links without times come first, so they take the earliest. Through Kafka they would otherwise be dated today, and expire
        // every activity.
        int[] order = [.. Enumerable.Range(0, timed.Count).OrderBy(index => timed[index].TimeMs)];
        long earliestMs = order.Length > 0 ? timed[order[0]].TimeMs : NetworkEvent.NoTime;
        ReadTables(withTimes: false, (in e) => Emit(e.IsAboutLink ? e with { TimeMs = earliestMs } : e));
        for (; replayed < order.Length; replayed++)
        {
            Emit(timed[order[replayed]]);
        }

        _eventFiles.ForEach(file => ReadEvents(file, Emit));
        progress(1);
        Conclude();
    }

    public void Dispose()
    {
        _tables.ForEach(table => table.Dispose());
        _eventFiles.ForEach(file => file.Dispose());
    }

    private FileTally NewTally(string name)
    {
        _tallies.Add(new FileTally(name, (_settings ?? new NetworkSettings()).MinRating, _options.SkipBadRows, _note));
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
                (file.Problem ?? decoder.Decode(new RawRecord([], line, isTombstone: false, NetworkEvent.NoTime), _nowMs, batch)) is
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

            if (_settings?.ActivityTtl is not null && tally.UntimedActivities > 0)
            {
                _note($"Warning: {tally.UntimedActivities:N0} activities in {tally.Name} have no time, and so never expire.");
            }
        }

        _tallies.ForEach(tally => _note(tally.Summary));
        _tallies.Clear();
    }
}
