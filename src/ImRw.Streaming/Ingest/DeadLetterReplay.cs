using System.Globalization;
using System.Text;
using Confluent.Kafka;
using ImRw.Client;
using ImRw.Streaming.Kafka;

namespace ImRw.Streaming.Ingest;

/// <summary>What replaying would do with a dead letter.</summary>
internal enum LetterState
{
    /// <summary>It would be sent.</summary>
    Waiting,

    /// <summary>Its partition has a later record with its key, which it would undo.</summary>
    Overtaken,

    /// <summary>It has been sent again already.</summary>
    Replayed,

    /// <summary>It names an erased user, or it is cut and its topic no longer has the record.</summary>
    Incomplete,
}

/// <summary>
/// Sends refused records to their partitions again, with their keys, headers and timestamps. It keeps no state: each copy has a header with
/// the offset of its original, by which a later run knows it.
/// </summary>
internal sealed class DeadLetterReplay(KafkaClients clients, Brokers brokers)
{
    private const string ReplaysHeader = "imrw.replays";
    private const int LettersAtOnce = 500;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    /// <summary>The letters of the input topics, each once, by their origin.</summary>
    /// <exception cref="TrackerException">A topic is missing, or cannot be read.</exception>
    public async Task<List<(DeadLetter Letter, LetterState State)>> ListAsync(CancellationToken cancellation)
    {
        string deadLetters = clients.Settings.DeadLetterTopic;
        await brokers.ConnectAsync(cancellation);
        Dictionary<string, TopicExtent> topics = (
            await brokers.DescribePatientlyAsync(
                [deadLetters, .. clients.Settings.InputNames],
                TimeSpan.Zero,
                cancellation,
                offline => throw new TrackerException(offline)
            )
        ).ToDictionary(topic => topic.Name);
        using IConsumer<byte[]?, byte[]?> consumer = clients.Consumer<byte[]?, byte[]?>(
            new()
            {
                EnablePartitionEof = true,
                AutoOffsetReset = AutoOffsetReset.Earliest,
                FetchWaitMaxMs = 10,
            }
        );
        DeadLetter[] letters =
        [
            .. Enumerable
                .Range(0, topics[deadLetters].Ends.Length)
                .SelectMany(partition => Read(consumer, topics[deadLetters], partition, from: 0, cancellation))
                .Select(record => DeadLetter.Read(record.Message))
                .OfType<DeadLetter>()
                .Where(letter => clients.Settings.InputNames.Contains(letter.Origin.Topic))
                .OrderByDescending(letter => letter.Content == LetterContent.Withheld)
                .DistinctBy(letter => letter.Origin),
        ];
        return
        [
            .. letters
                .GroupBy(letter => letter.Origin.TopicPartition)
                .OrderBy(group => (group.Key.Topic, group.Key.Partition.Value))
                .SelectMany(group =>
                    Judge(
                        [.. group],
                        Read(
                            consumer,
                            topics[group.Key.Topic],
                            group.Key.Partition,
                            group.Min(letter => letter.Origin.Offset.Value),
                            cancellation
                        )
                    )
                ),
        ];
    }

    /// <exception cref="TrackerException">Kafka did not store one.</exception>
    public async Task SendAsync(IEnumerable<DeadLetter> letters, CancellationToken cancellation)
    {
        foreach (IGrouping<TopicPartition, DeadLetter> group in letters.GroupBy(letter => letter.Origin.TopicPartition))
        {
            using var producer = new OutputProducer(clients, new KafkaTeardown(), group.Key.Topic, lingerMs: 2)
            {
                Partition = group.Key.Partition,
            };
            foreach (DeadLetter[] some in group.Chunk(LettersAtOnce))
            {
                SendFailure?[] failures = await producer.SendAsync([.. some.Select(CopyOf)], cancellation);
                if (Array.FindIndex(failures, failure => failure is not null) is >= 0 and int failed)
                {
                    throw new TrackerException(
                        $"Kafka did not store the copy of {some[failed].Origin}: {failures[failed]!.Reason}. It is safe to replay again."
                    );
                }
            }
        }
    }

    private static Message<byte[]?, byte[]?> CopyOf(DeadLetter letter)
    {
        Headers headers = DeadLetter.Copy(letter.Headers);
        headers.Add(ReplaysHeader, Encoding.ASCII.GetBytes(letter.Origin.Offset.Value.ToString(CultureInfo.InvariantCulture)));
        return new()
        {
            Key = letter.Key,
            Value = letter.Value,
            Headers = headers,
            Timestamp = letter.TimestampMs > 0 ? new Timestamp(letter.TimestampMs, TimestampType.CreateTime) : Timestamp.Default,
        };
    }

    /// <summary>Holds one partition's letters against its records from the first of them on.</summary>
    private static List<(DeadLetter, LetterState)> Judge(DeadLetter[] letters, IEnumerable<ConsumeResult<byte[]?, byte[]?>> records)
    {
        static string KeyOf(byte[]? key) => Convert.ToBase64String(key ?? []);

        Dictionary<long, DeadLetter> byOffset = letters.ToDictionary(letter => letter.Origin.Offset.Value);
        Dictionary<string, long> lastAccepted = letters
            .Where(letter => letter.Key is [_, ..])
            .Select(letter => KeyOf(letter.Key))
            .Distinct()
            .ToDictionary(key => key, _ => -1L);
        HashSet<long> replayed = [];
        foreach (ConsumeResult<byte[]?, byte[]?> record in records)
        {
            bool isCopy = long.TryParse(
                TraceHeaders.Text(record.Message.Headers, ReplaysHeader),
                CultureInfo.InvariantCulture,
                out long original
            );
            replayed.UnionWith(isCopy ? [original] : []);
            if (byOffset.TryGetValue(record.Offset, out DeadLetter? letter))
            {
                byOffset[record.Offset] = Restored(letter, record.Message);
            }
            else if (!isCopy && KeyOf(record.Message.Key) is var key && lastAccepted.ContainsKey(key))
            {
                lastAccepted[key] = record.Offset;
            }
        }

        LetterState StateOf(long offset, DeadLetter letter) =>
            replayed.Contains(offset) ? LetterState.Replayed
            : letter.Content != LetterContent.Whole ? LetterState.Incomplete
            : lastAccepted.GetValueOrDefault(KeyOf(letter.Key)) > offset ? LetterState.Overtaken
            : LetterState.Waiting;

        return [.. byOffset.OrderBy(pair => pair.Key).Select(pair => (pair.Value, StateOf(pair.Key, pair.Value)))];
    }

    /// <summary>The record itself has what a cut letter lacks, and the timestamp, which the letters of older releases do not have.</summary>
    private static DeadLetter Restored(DeadLetter letter, Message<byte[]?, byte[]?> record) =>
        letter.Content != LetterContent.Withheld
        && record.Key.AsSpan().StartsWith(letter.Key)
        && record.Value.AsSpan().StartsWith(letter.Value)
            ? letter with
            {
                Key = record.Key,
                Value = record.Value,
                Headers = record.Headers,
                TimestampMs = InputConsumer.TimestampOf(record),
                Content = LetterContent.Whole,
            }
            : letter;

    private static IEnumerable<ConsumeResult<byte[]?, byte[]?>> Read(
        IConsumer<byte[]?, byte[]?> consumer,
        TopicExtent topic,
        int partition,
        long from,
        CancellationToken cancellation
    )
    {
        long end = topic.Ends.ElementAtOrDefault(partition);
        long next = Math.Max(from, topic.Starts.ElementAtOrDefault(partition));
        consumer.Assign(next < end ? [new TopicPartitionOffset(topic.Name, partition, next)] : []);
        while (next < end)
        {
            cancellation.ThrowIfCancellationRequested();
            ConsumeResult<byte[]?, byte[]?> record =
                consumer.Consume(Patience)
                ?? throw new TrackerException(
                    $"Nothing arrives from {topic.Name}, partition {partition}. Check that this client may read it."
                );
            next = record.IsPartitionEOF ? end : record.Offset + 1;
            if (!record.IsPartitionEOF)
            {
                yield return record;
            }
        }
    }
}
