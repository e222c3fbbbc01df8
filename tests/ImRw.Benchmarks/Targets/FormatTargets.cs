using System.Text;
using Avro;
using ImRw.Formats.Records;
using ImRw.Formats.Schemas;
using ImRw.TestKit;

namespace ImRw.Benchmarks.Targets;

/// <summary>The same events in Avro and in JSON, with our own names, in keys and values.</summary>
internal static class FormatTargets
{
    private const int Events = 3_000_000;
    private const int Turns = 7;

    private static readonly string[] Schemas =
    [
        Record("Link", ("from", "string"), ("to", "string")),
        Record("Pair", ("user", "string"), ("item", "string")),
        Record("Rating", ("user", "string"), ("item", "string"), ("rating", "int")),
    ];

    public static void Run(Report report)
    {
        Dataset dataset = Dataset.Named("flixster-size", "");
        int[] order = dataset.Shuffled()[..Events];
        Schema[] parsed = [.. Schemas.Select(text => Schema.Parse(text))];
        (byte[] Key, byte[] Value)[] json = [.. order.Select(index => BulkProducer.JsonOf(dataset.Events[index]))];
        (byte[] Key, byte[] Value)[] avro = [.. order.Select(index => AvroOf(dataset.Events[index], parsed))];

        (double jsonMs, double avroMs) = InTurns(() => Decode(json), () => Decode(avro));
        Report.Figure("Decoding a record: Avro and JSON", $"{avroMs * 1e6 / Events:F0} ns and {jsonMs * 1e6 / Events:F0} ns");

        using var image = new WorkerImage();
        TestRegistry registry = TestRegistry.StartAsync().GetAwaiter().GetResult();
        Array.ForEach(Schemas, schema => registry.Register("events", schema));
        KafkaRig Holding((byte[] Key, byte[] Value)[] records)
        {
            var rig = new KafkaRig(image, dataset);
            using BulkProducer producer = rig.Producer(lingerMs: 200);
            foreach ((int index, (byte[] key, byte[] value)) in order.Zip(records))
            {
                producer.Send(dataset.Events[index].IsAboutLink, key, value);
            }

            return rig;
        }

        void CatchUp(KafkaRig rig)
        {
            using WorkerProcess worker = rig.Start("--schema-registry", registry.Url);
            worker.AwaitLog($"Caught up after {Events} events");
        }

        using KafkaRig jsonRig = Holding(json);
        using KafkaRig avroRig = Holding(avro);
        (jsonMs, avroMs) = InTurns(() => CatchUp(jsonRig), () => CatchUp(avroRig));
        registry.DisposeAsync().AsTask().GetAwaiter().GetResult();
        report.AtLeast(
            "Records a second: Avro against JSON",
            $"{Events / avroMs:N0} k against {Events / jsonMs:N0} k, process start included",
            jsonMs / avroMs,
            1
        );
    }

    private static string Record(string name, params (string Name, string Type)[] fields) =>
        $$"""{"type":"record","name":"{{name}}","fields":[{{string.Join(',', fields.Select(field => $$"""{"name":"{{field.Name}}","type":"{{field.Type}}"}"""))}}]}""";

    private static (byte[] Key, byte[] Value) AvroOf(in Utf8Event e, Schema[] schemas)
    {
        (string user, string target) = (Encoding.UTF8.GetString(e.User), Encoding.UTF8.GetString(e.Target));
        byte[] key = Framed.Avro(e.IsAboutLink ? 1 : 2, schemas[e.IsAboutLink ? 0 : 1], user, target);
        return (key, e.IsAboutLink ? key : Framed.Avro(3, schemas[2], user, target, (int)e.Rating));
    }

    private static (double, double) InTurns(Action first, Action second)
    {
        (double First, double Second)[] turns = [.. Enumerable.Range(0, Turns).Select(_ => (Timing.Ms(first), Timing.Ms(second)))];
        return (Timing.Median([.. turns.Select(turn => turn.First)]), Timing.Median([.. turns.Select(turn => turn.Second)]));
    }

    private static void Decode((byte[] Key, byte[] Value)[] records)
    {
        var decoder = new RecordDecoder(
            new EventRules(new ModelOptions()),
            registry: id => new RegisteredSchema(SchemaFormat.Avro, Schemas[id - 1], [])
        );
        var batch = new EventBatch();
        foreach ((byte[] key, byte[] value) in records)
        {
            batch.Clear();
            if (decoder.Decode(new RawRecord(key, value, false, 0), 0, batch) is { } reason)
            {
                throw new InvalidOperationException(reason);
            }
        }
    }
}
