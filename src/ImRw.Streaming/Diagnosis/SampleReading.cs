using System.Text;
using Confluent.Kafka;
using ImRw.Formats.Records;
using ImRw.Formats.Schemas;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Ingest;

namespace ImRw.Streaming.Diagnosis;

/// <summary>Shows how the worker would understand a sample of one topic's records, and what suggests that it would be wrong.</summary>
internal sealed class SampleReading(InputTopic input, ModelOptions settings, SchemaLookup? registry)
{
    private const int ExamplesShown = 5;
    private const long EarliestLikelyMs = 100_000_000_000;

    private readonly List<string> _warnings = [];
    private readonly IgnoredOperations _ignored = new(input.Mapping, registry);
    private readonly KafkaHeaders _headers = new();
    private readonly List<(string Sort, string Text)> _understood = [];
    private readonly List<(string Sort, string Text)> _refused = [];
    private readonly List<(string Source, string Value)> _operations = [];
    private readonly Dictionary<UInt128, HashSet<string>> _heldByRow = [];
    private readonly List<(UInt128 Row, string Named)> _removalsByRow = [];
    private int _adding;
    private int _removing;
    private int _ancient;
    private int _incomplete;

    public IEnumerable<Finding> Findings
    {
        get
        {
            int count = _understood.Count + _refused.Count;
            yield return count == 0
                ? new(
                    Verdict.Warning,
                    $"{input.Name} gave no records to sample within {RecordSample.PatienceMs / 1000} s. Check that this client may read it."
                )
            : _refused.Count == 0
                ? new(Verdict.Ok, $"{input.Name}: all {count} sampled records are understood: {_adding} add, {_removing} remove.")
            : new(
                _understood.Count == 0 ? Verdict.Problem : Verdict.Warning,
                $"{input.Name}: {_refused.Count} of {count} sampled records would go to the dead letters. "
                    + (_understood.Count == 0 ? "" : $"Of the others, {_adding} add, {_removing} remove. ")
                    + $"If the topic has field names of its own, map them under Inputs:{input.Name}."
            );
            foreach (List<(string Sort, string Text)> examples in new[] { _understood, _refused })
            {
                foreach ((_, string text) in examples.DistinctBy(example => example.Sort).Union(examples).Take(ExamplesShown))
                {
                    yield return new(Verdict.Detail, text);
                }
            }

            foreach (string doubt in _warnings.Concat(Doubts()))
            {
                yield return new(Verdict.Warning, $"{input.Name}: {doubt}");
            }
        }
    }

    private RecordDecoder Decoder =>
        field ??= new(new EventRules(settings), input.Mapping, input.Name, registry) { OnWarning = _warnings.Add };

    /// <exception cref="TrackerException">The registry cannot be asked.</exception>
    public void Add(ConsumeResult<byte[]?, byte[]?> record)
    {
        Message<byte[]?, byte[]?> message = record.Message;
        var raw = new RawRecord(message.Key, message.Value, message.Value is null, InputConsumer.TimestampOf(message))
        {
            Headers = _headers.Of(message.Headers),
        };
        var batch = new EventBatch();
        string? reason = Decoder.Decode(raw, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), batch);
        string meaning =
            reason is not null ? $"refused: {FlagNames.In(reason)}"
            : batch.Count == 0 ? "no effect"
            : string.Join(", then ", Enumerable.Range(0, Math.Min(batch.Count, ExamplesShown)).Select(index => Describe(batch[index])))
                + (batch.Count > ExamplesShown ? $", and {batch.Count - ExamplesShown} more" : "");
        (reason is null ? _understood : _refused).Add(
            (reason ?? meaning.Split(' ')[0], $"partition {record.Partition.Value}, offset {record.Offset.Value}: {meaning}")
        );
        if (reason is null && batch.Count > 0)
        {
            Count(batch[batch.Count - 1]);
            _operations.AddRange(_ignored.In(raw, message.Headers?.Select(header => header.Key) ?? []));
        }
    }

    private void Count(in Utf8Event e)
    {
        bool adds = e.Adds(settings.MinRating) || e.Details is not null || e.Type == EventType.OptIn;
        _incomplete += e.Profile is { Unchanged: not ProfileParts.None } ? 1 : 0;
        _adding += adds ? 1 : 0;
        _removing += adds ? 0 : 1;
        _ancient += e.TimeMs is > 0 and < EarliestLikelyMs ? 1 : 0;
        string named = $"{Encoding.UTF8.GetString(e.User)}\n{Encoding.UTF8.GetString(e.Target)}";
        if (adds && e.Row != 0)
        {
            _heldByRow.TryAdd(e.Row, []);
            _heldByRow[e.Row].Add(named);
        }
        else if (e is { Type: EventType.Unlink or EventType.Leave } && e.Row != 0 && input.Mapping?.Types is not null)
        {
            _removalsByRow.Add((e.Row, named));
        }
    }

    private IEnumerable<string> Doubts()
    {
        foreach (IGrouping<string, string> values in _operations.GroupBy(found => found.Source, found => found.Value).Take(ExamplesShown))
        {
            yield return $"{SafeText.Escape(values.Key)} looks like an operation, and is ignored. It has the values "
                + $"{string.Join(", ", values.Distinct().Take(ExamplesShown).Select(value => SafeText.Quote(value)))}. "
                + "If one means a removal, map 'type' to it and list the values under 'types'.";
        }

        if (
            _removalsByRow.Exists(removal =>
                !_heldByRow.ContainsKey(removal.Row) && _heldByRow.Values.Any(held => held.Contains(removal.Named))
            )
        )
        {
            yield return "one row removes what another holds, which therefore stays. If the table logs events, "
                + "list those values under 'unlink' or 'leave' in place of 'remove'.";
        }

        if (_incomplete > 0)
        {
            yield return $"{_incomplete} sampled profiles have {Profile.Placeholder} for a column that did not change. A worker keeps the "
                + "earlier value, but cannot once compaction or retention has taken that. Give the table REPLICA IDENTITY FULL.";
        }

        if (_removing > 0 && _adding == 0 && input.Mapping?.Types is not null)
        {
            yield return "every sampled record removes, and none adds. Check that 'types' lists what a live row has, such as null, 0 or false.";
        }

        if (_ancient > 0)
        {
            yield return $"{_ancient} sampled events are dated before 1973. "
                + "If 'time' counts days, and each key is one row of a table, set \"rows\": true.";
        }

        if (_heldByRow.Values.Count(held => held.Count > 2) is > 0 and int busy)
        {
            yield return $"{busy} of the sampled keys named three or more different things, of which only the last would be kept. "
                + "If the key is not the table's primary key, set \"rows\": false.";
        }
    }

    private string Describe(in Utf8Event e)
    {
        string user = SafeText.Quote(e.User);
        string target = SafeText.Quote(e.Target);
        string activity = $"user {user}, item {target}, kind {SafeText.Quote(e.Kind.IsEmpty ? KindNames.Default : e.Kind)}";
        return e.Type.Name
            + " "
            + e.Type switch
            {
                EventType.Link or EventType.Unlink => $"from {user} to {target}",
                EventType.Rating => $"{e.Rating} (a {(e.Rating >= settings.MinRating ? "join" : "leave")}) by {activity}",
                EventType.Join or EventType.Leave => activity,
                EventType.Outcome => $"user {user}, {e.Outcome!.Status.Name} in campaign {SafeText.Quote(e.Outcome.Campaign)}",
                EventType.Delete => "whatever the key's row holds",
                _ => $"user {user}",
            }
            + (e.Weight == 1 ? "" : $", weight {e.Weight}")
            + (e.TimeMs == Utf8Event.NoTime ? "" : $", at {DateTimeOffset.FromUnixTimeMilliseconds(e.TimeMs):u}");
    }
}
