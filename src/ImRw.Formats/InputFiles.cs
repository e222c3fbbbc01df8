using System.Collections.Concurrent;
using ImRw.Formats.Profiles;
using ImRw.Formats.Recognition;
using ImRw.Formats.Records;
using ImRw.Formats.Sources;
using ImRw.Formats.Text;

namespace ImRw.Formats;

/// <summary>
/// Files as one stream of events: the tables without times, then those with times merged in time order, then the event files.
/// For one thread, and for one reading. It reads ahead on threads of its own, but calls back only on the caller's.
/// </summary>
public sealed class InputFiles : IDisposable
{
    private const int EventsKept = 5;

    private readonly ReadOptions _options;
    private readonly ModelOptions? _model;
    private readonly Action<string> _note;
    private readonly EventRules _rules;
    private readonly List<(InputFile Source, INetworkFile File)> _unread = [];
    private readonly List<FileTally> _tallies = [];
    private readonly UserOverlap _overlap = new();
    private readonly ProfileBook _profiles = new();
    private readonly ConcurrentQueue<string> _notes = [];
    private readonly long _nowMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
    private bool _spent;

    /// <summary>Opens every file and settles its layout, so that a wrong name is reported before any work.</summary>
    /// <param name="files">The files.</param>
    /// <param name="model">That of the tracker which the events are for. Null where it is unknown: any kind then passes.</param>
    /// <param name="note">Is told how each file was understood, and of any sign that it was misread. Show these to someone.</param>
    /// <param name="options">Settles what the content leaves open.</param>
    /// <exception cref="UsageException">A file cannot be opened or understood.</exception>
    public InputFiles(IEnumerable<InputFile> files, ModelOptions? model, Action<string> note, ReadOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(note);
        InputFile[] sources = [.. files];
        _options = options ?? new ReadOptions();
        _model = model;
        _note = text => note(Worded(text));
        _rules = new EventRules(model);
        try
        {
            WithWordedErrors(() =>
            {
                Check(sources);
                Array.ForEach(sources, Open);
            });
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>For each file that has been read, in the order of reading.</summary>
    internal List<FileReport> Reports { get; } = [];

    /// <summary>Reads all the events, in batches such as <c>InfluenceTracker.Apply</c> takes.</summary>
    /// <param name="take">Gets each batch, which is valid only during the call.</param>
    /// <param name="progress">Gets the share done, now and then.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="UsageException">A row is bad; the message has its file and line. Earlier batches have been taken.</exception>
    public void Read(Action<EventBatch> take, Action<double>? progress = null, CancellationToken cancellationToken = default) =>
        WithWordedErrors(() => Emit(take, forKafka: false, progress ?? (_ => { }), cancellationToken));

    /// <summary>Closes the files.</summary>
    public void Dispose()
    {
        _spent = true;
        _unread.ForEach(input => input.File.Dispose());
        _unread.Clear();
    }

    /// <summary>For a feeder, which passes each event on to Kafka as it comes.</summary>
    internal void ReadEach(EventSink sink, Action<double> progress, CancellationToken cancellation)
    {
        void Pass(EventBatch batch)
        {
            for (int index = 0; index < batch.Count; index++)
            {
                sink(batch[index]);
            }
        }

        Emit(Pass, forKafka: true, progress, cancellation);
    }

    private string Worded(string message) => _options.NamesFlags ? message : ArgumentNames.In(message);

    private void WithWordedErrors(Action work)
    {
        try
        {
            work();
        }
        catch (UsageException refusal) when (Worded(refusal.Message) != refusal.Message)
        {
            throw new UsageException(Worded(refusal.Message));
        }
    }

    private void Check(InputFile[] sources)
    {
        _options.Check();
        if (sources.Count(file => file.Path == "-") > 1)
        {
            throw new UsageException("Only one input can be standard input.");
        }

        if (
            sources.Select(file => file.Kind).FirstOrDefault(kind => kind is not null && _model?.Alpha.ContainsKey(kind) == false) is
            { } unknown
        )
        {
            throw new UsageException(
                $"Kind {SafeText.Quote(unknown)} is not configured. Give it a share of influence, as in --alpha {SafeText.Escape(unknown)}=0.3."
            );
        }
    }

    private void Open(InputFile source)
    {
        INetworkFile file =
            source.IsOutcomes ? new OutcomesFile(new OpenedFile(source.Path), _options, _notes.Enqueue)
            : source.IsTable ? new FormatChooser(source, _options, _profiles, _notes.Enqueue).Open()
            : new EventsFile(new LineReader(source.Path, _options.Encoding, _notes.Enqueue), _rules, _nowMs);
        _unread.Add((source, file));
        ShowNotes();
        if (source.IsTable || source.IsOutcomes)
        {
            _note($"{file.Understanding.Name}: {source.Holds}; {file.Understanding.Description}.");
            file.Understanding.Notes.ToList().ForEach(_note);
        }
    }

    private void Emit(Action<EventBatch> take, bool forKafka, Action<double> progress, CancellationToken cancellation)
    {
        _spent = _spent
            ? throw new InvalidOperationException("The files have been read or closed. Open them again to read them again.")
            : true;
        ILookup<bool, InputFile> tables = _unread
            .Where(input => input.Source.IsTable)
            .ToLookup(input => input.File.Understanding.HasTimes, input => input.Source);
        InputFile[] eventFiles = [.. _unread.Select(input => input.Source).Where(source => !source.IsTable)];
        var shares = new ReadShares(_unread.Select(input => input.Source), tables[true], progress);
        var repeats = new RepeatCounter();
        void ReadAll(IEnumerable<InputFile> sources, Action<EventBatch> use)
        {
            foreach (InputFile source in sources)
            {
                var untimed = new UntimedEvents(_model, forKafka, besideTimes: tables[true].Any());
                ReadFile(source, source is { IsTable: true, IsProfiles: false } ? repeats : null, untimed, use, shares, cancellation);
            }
        }

        var timed = new TimedEvents();
        ReadAll(tables[true], timed.Add);

        // Links and profiles without times take the earliest. Kafka would otherwise date them today, and expire every activity.
        void TakeDated(EventBatch batch)
        {
            if (forKafka && timed.EarliestMs is { } earliestMs)
            {
                batch.DateLinksAndProfiles(earliestMs);
            }

            take(batch);
        }

        ReadAll(tables[false], TakeDated);
        foreach ((EventBatch batch, double share) in timed.InOrder())
        {
            cancellation.ThrowIfCancellationRequested();
            TakeDated(Vouched(batch));
            shares.Sorted(share);
        }

        ReadAll(eventFiles, take);
        progress(1);
        _overlap
            .Warnings()
            .Concat(_overlap.LookAlikeWarnings())
            .Concat(ProfileWarnings())
            .Concat(_tallies.SelectMany(tally => tally.UntimedWarnings))
            .ToList()
            .ForEach(_note);
        Reports.ForEach(report => _note($"{report.Understanding.Name}: {report.Counts}."));
        _tallies.Clear();
    }

    private void ReadFile(
        InputFile source,
        RepeatCounter? repeats,
        UntimedEvents untimed,
        Action<EventBatch> use,
        ReadShares shares,
        CancellationToken cancellation
    )
    {
        int place = _unread.FindIndex(input => input.Source == source);
        INetworkFile file = _unread[place].File;
        var bad = new BadRows(file.Understanding, _options.SkipBadRows, ReadShares.BytesOf(source) == 0, _notes.Enqueue);
        FileUsers users = _overlap.Add(file.Understanding);
        var first = new EventBatch();
        _tallies.Add(
            new FileTally(
                file.Understanding,
                repeats,
                (_model ?? ModelOptions.Default).MinRating,
                bad,
                untimed,
                users,
                _overlap,
                _notes.Enqueue
            )
        );
        _overlap.LinksAreWhole = LinksAreWhole();
        _unread.RemoveAt(place);
        using (var reading = new FileReading(file, _tallies[^1], () => new RowChunk(_rules, _nowMs, _model?.Undirected == true)))
        {
            foreach (RowChunk chunk in reading.Chunks(cancellation))
            {
                ShowNotes();
                if (chunk.Events.Count > 0)
                {
                    KeepFirst(chunk.Events, first);
                    use(Vouched(chunk.Events));
                }

                shares.Read(source, chunk.ShareRead);
            }
        }

        shares.Finish(source);
        Reports.Add(new FileReport(source, file.Understanding, _tallies[^1].Summary, users, first));
        if (source.Kind is null)
        {
            _overlap.LinksAreWhole = LinksAreWhole();
            _overlap.CheckOrder();
        }
    }

    private static void KeepFirst(EventBatch events, EventBatch first)
    {
        for (int index = 0; index < events.Count && first.Count < EventsKept; index++)
        {
            first.Add(events[index]);
        }
    }

    private IEnumerable<string> ProfileWarnings() =>
        Reports.FindAll(report => report.Source.IsProfiles) is [_, ..] tables
            ? tables
                .SelectMany(table => _overlap.ProfileWarnings(table.Users, table.Source.ColumnsFlag))
                .Concat(_profiles.Warnings(_overlap.CountWithoutProfile()))
            : [];

    private bool LinksAreWhole() => _unread.TrueForAll(input => input.Source.Kind is not null || input.Source.IsProfiles);

    private EventBatch Vouched(EventBatch batch)
    {
        batch.CheckedAtMs = _nowMs;
        batch.CheckedFor = _model;
        return batch;
    }

    private void ShowNotes()
    {
        while (_notes.TryDequeue(out string? note))
        {
            _note(note);
        }
    }
}
