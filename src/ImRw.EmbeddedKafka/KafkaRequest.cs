namespace ImRw.EmbeddedKafka;

/// <summary>The protocol's numbers of the requests that tests make fail.</summary>
internal enum KafkaRequest : short
{
    Produce = 0,
    Fetch = 1,
    JoinGroup = 11,
}
