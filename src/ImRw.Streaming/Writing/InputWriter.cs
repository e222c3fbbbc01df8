using System.Text.Json;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Formats.Records;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Writing;

/// <summary>Sends events to the worker's own input topics, as any producer would. It writes one request at a time.</summary>
internal sealed class InputWriter(KafkaClients clients, WorkerSettings settings, WorkerStatus status, TimeProvider time) : IDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly KafkaTeardown _teardown = new();
    private readonly Dictionary<string, OutputProducer> _producers = [];

    /// <summary>Reads a JSON array of events, or one event, or one on each line.</summary>
    /// <exception cref="UsageException">It is none of those, or the tracker would refuse an event. The message says which.</exception>
    public List<InfluenceEvent> Read(ReadOnlySpan<byte> json, Action<string> warn)
    {
        json = json.StartsWith("\uFEFF"u8) ? json[3..] : json;
        var decoder = new RecordDecoder(new EventRules(settings.Model)) { OnWarning = warn };
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { AllowMultipleValues = true });
        var ignored = new IgnoredOperations(mapping: null, registry: null);
        HashSet<string> doubted = [];
        var batch = new EventBatch();
        long nowMs = time.GetUtcNow().ToUnixTimeMilliseconds();
        List<InfluenceEvent> events = [];
        try
        {
            while (reader.Read())
            {
                if (reader is not { CurrentDepth: 0, TokenType: JsonTokenType.StartArray or JsonTokenType.EndArray })
                {
                    int start = (int)reader.TokenStartIndex;
                    reader.Skip();
                    batch.Clear();
                    var record = new RawRecord([], json[start..(int)reader.BytesConsumed], isTombstone: false, Utf8Event.NoTime);
                    string? problem = decoder.Decode(record, nowMs, batch);
                    problem ??= batch.Count == 1 && batch[0].Row == 0 ? null : "it is not one plain event, but a table's change or empty";
                    events.Add(problem is null ? InfluenceEvent.From(batch[0]) : throw new UsageException(problem));
                    foreach ((string source, string value) in ignored.In(record, []).Where(field => doubted.Add(field.Source)))
                    {
                        warn(
                            $"In event {events.Count}, {SafeText.Escape(source)} looks like an operation, and is ignored: it is {SafeText.Quote(value)}. Only 'type' says what an event does."
                        );
                    }
                }
            }
        }
        catch (Exception bad) when (bad is JsonException or UsageException)
        {
            string cause = bad is JsonException { LineNumber: var line }
                ? $"it is not valid JSON, in line {line + 1}"
                : FlagNames.In(bad.Message).TrimEnd('.');
            throw new UsageException($"No event was taken, since event {events.Count + 1} is refused: {cause}.");
        }

        return events;
    }

    /// <summary>Not cancellable, since a caller who hangs up must not leave half of them.</summary>
    /// <exception cref="UsageException">There is no topic to write to.</exception>
    /// <exception cref="TrackerUnavailableException">Kafka did not take them all.</exception>
    public async Task SendAsync(IReadOnlyList<InfluenceEvent> events)
    {
        string[] topics = [TopicFor(settings.Kafka.LinksTopic), TopicFor(settings.Kafka.RatingsTopic)];
        await _turn.WaitAsync();
        try
        {
            await Task.WhenAll(events.GroupBy(e => topics[e.Type.IsAboutLink ? 0 : 1]).Select(some => SendAsync(some.Key, some)));
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose()
    {
        foreach (OutputProducer producer in _producers.Values)
        {
            _teardown.Close(producer);
        }
    }

    private async Task SendAsync(string topic, IEnumerable<InfluenceEvent> events)
    {
        OutputProducer producer = _producers.GetValueOrDefault(topic)
            ?? (_producers[topic] = new OutputProducer(clients, _teardown, topic, lingerMs: 5));
        Message<byte[]?, byte[]?>[] messages =
        [
            .. events.Select(EventEncoder.Encode).Select(one => new Message<byte[]?, byte[]?> { Key = one.Key, Value = one.Value }),
        ];
        if (Array.Find(await producer.SendAsync(messages, CancellationToken.None), failure => failure is not null) is { } failed)
        {
            throw TrackerUnavailableException.Because(
                $"Kafka did not take all the events for {topic}: {failed.Reason}. Some may be stored. It is safe to send the same again"
                    + (settings.Model.Repeats == Repeats.Add ? ", but a link or an activity that was stored then counts twice." : ".")
            );
        }
    }

    /// <summary>
    /// That one, or else another that holds plain events. A topic that is mapped, or is a table's changes, belongs to someone else.
    /// </summary>
    private string TopicFor(string wanted) =>
        settings
            .Kafka.Inputs.Where(input => input.Mapping is null)
            .Where(input =>
                status.Progress.Position.Of(input.Name)?.Content
                    is null
                        or TopicContent.Unseen
                        or TopicContent.Events
                        or TopicContent.Unrecorded
            )
            .OrderByDescending(input => input.Name == wanted)
            .FirstOrDefault()
            ?.Name
        ?? throw new UsageException(
            "This worker has no input topic of plain events to write to: each has a mapping or holds a table's changes. Add one under Inputs."
        );
}
