using System.Reflection;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace ImRw.Streaming.Kafka;

/// <summary>
/// Describes topics by calling librdkafka directly, on a client that Confluent made. Confluent's own <c>DescribeTopicsAsync</c> throws on
/// its poll thread when a partition has no in-sync replica, as an offline one has from Kafka 4.1 on, and then destroys the client under
/// its callers, which crashes the process. No other call gives topics' ids.
/// </summary>
internal static unsafe partial class TopicDescriber
{
    private const string Rdkafka = LoadedLibrdkafka.Name;

    /// <summary>librdkafka answers by the request's timeout. This is only for a reply that it loses.</summary>
    private const int GraceMs = 1000;

    private static readonly PropertyInfo NativeHandle;

    static TopicDescriber()
    {
        LoadedLibrdkafka.UseIn(typeof(TopicDescriber).Assembly);
        NativeHandle =
            typeof(Handle).GetProperty("LibrdkafkaHandle", BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            ?? throw new NotSupportedException(
                $"Confluent.Kafka {typeof(Handle).Assembly.GetName().Version} does not give its librdkafka handle."
            );
    }

    /// <summary>Blocks. The client must not be disposed meanwhile.</summary>
    /// <exception cref="KafkaException">The controller did not answer in time.</exception>
    public static List<TopicOutline> Describe(IAdminClient admin, string[] topics, TimeSpan timeout)
    {
        var client = (SafeHandle)NativeHandle.GetValue(admin.Handle)!;
        nint queue = NewQueue(client);
        nint options = NewOptions(client, operation: 0);
        nint names = NewTopicCollection(topics, (nuint)topics.Length);
        nint reply = 0;
        try
        {
            _ = SetRequestTimeout(options, (int)timeout.TotalMilliseconds, stackalloc byte[256], 256);
            Send(client, names, options, queue);
            reply = Poll(queue, (int)timeout.TotalMilliseconds + GraceMs);
            return reply == 0 ? throw new KafkaException(ErrorCode.Local_TimedOut)
                : ErrorOfEvent(reply) is not ErrorCode.NoError and var code ? throw new KafkaException(code)
                : [.. Listed(TopicsOf(ResultOf(reply), out nuint count), count).Select(OutlineOf)];
        }
        finally
        {
            DestroyEvent(reply);
            DestroyTopicCollection(names);
            DestroyOptions(options);
            DestroyQueue(queue);
        }
    }

    private static TopicOutline OutlineOf(nint topic)
    {
        nint[] partitions = Listed(PartitionsOf(topic, out nuint count), count);
        nint id = IdOf(topic);
        long high = id == 0 ? 0 : HighBitsOf(id);
        long low = id == 0 ? 0 : LowBitsOf(id);
        return new TopicOutline(
            Marshal.PtrToStringUTF8(NameOf(topic)) ?? "",
            // Snapshots hold the id in this form, so any other would look like a recreated topic.
            (high | low) == 0
                ? ""
                : FormattableString.Invariant($"{high}{low}"),
            partitions.Length,
            [.. partitions.Where(partition => LeaderOf(partition) == 0).Select(NumberOf)],
            new Error(CodeOf(ErrorOfTopic(topic)))
        );
    }

    /// <summary>An empty list has a null pointer.</summary>
    private static nint[] Listed(nint* first, nuint count) => new ReadOnlySpan<nint>(first, (int)count).ToArray();

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_queue_new")]
    private static partial nint NewQueue(SafeHandle client);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_queue_poll")]
    private static partial nint Poll(nint queue, int timeoutMs);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_queue_destroy")]
    private static partial void DestroyQueue(nint queue);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_AdminOptions_new")]
    private static partial nint NewOptions(SafeHandle client, int operation);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_AdminOptions_set_request_timeout")]
    private static partial ErrorCode SetRequestTimeout(nint options, int timeoutMs, Span<byte> error, nuint errorSize);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_AdminOptions_destroy")]
    private static partial void DestroyOptions(nint options);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_TopicCollection_of_topic_names", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint NewTopicCollection(string[] names, nuint count);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_TopicCollection_destroy")]
    private static partial void DestroyTopicCollection(nint names);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_DescribeTopics")]
    private static partial void Send(SafeHandle client, nint names, nint options, nint queue);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_event_error")]
    private static partial ErrorCode ErrorOfEvent(nint reply);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_event_DescribeTopics_result")]
    private static partial nint ResultOf(nint reply);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_event_destroy")]
    private static partial void DestroyEvent(nint reply);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_DescribeTopics_result_topics")]
    private static partial nint* TopicsOf(nint result, out nuint count);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_TopicDescription_name")]
    private static partial nint NameOf(nint topic);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_TopicDescription_topic_id")]
    private static partial nint IdOf(nint topic);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_TopicDescription_error")]
    private static partial nint ErrorOfTopic(nint topic);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_TopicDescription_partitions")]
    private static partial nint* PartitionsOf(nint topic, out nuint count);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_TopicPartitionInfo_partition")]
    private static partial int NumberOf(nint partition);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_TopicPartitionInfo_leader")]
    private static partial nint LeaderOf(nint partition);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_error_code")]
    private static partial ErrorCode CodeOf(nint error);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_Uuid_most_significant_bits")]
    private static partial long HighBitsOf(nint id);

    [LibraryImport(Rdkafka, EntryPoint = "rd_kafka_Uuid_least_significant_bits")]
    private static partial long LowBitsOf(nint id);
}
