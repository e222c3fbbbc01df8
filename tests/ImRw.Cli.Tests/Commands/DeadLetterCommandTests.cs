using System.Text;
using Confluent.Kafka;

namespace ImRw.Cli.Tests.Commands;

public sealed class DeadLetterCommandTests
{
    [Fact]
    public async Task A_replayed_letter_keeps_its_headers_and_timestamp_is_sent_once_and_undoes_nothing_later()
    {
        using var kafka = new TestKafka();
        long sentMs = DateTimeOffset.UtcNow.AddHours(-1).ToUnixTimeMilliseconds();
        (TopicPartition, Message<byte[]?, byte[]?>) Record(string fan, string type) =>
            (
                new TopicPartition(kafka.Links, 1),
                new()
                {
                    Key = Encoding.UTF8.GetBytes(fan),
                    Value = Encoding.UTF8.GetBytes($$"""{"from":"{{fan}}","to":"star"}"""),
                    Headers = [new Header("ce_type", Encoding.UTF8.GetBytes(type)), new Header("reason", "mine"u8.ToArray())],
                    Timestamp = new Timestamp(sentMs, TimestampType.CreateTime),
                }
            );
        Task<Run> DeadLetters(params string[] flags) =>
            Run.Imrw([
                "dead-letters",
                "--bootstrap-servers",
                kafka.BootstrapServers,
                "--links-topic",
                kafka.Links,
                "--ratings-topic",
                kafka.Ratings,
                "--dead-letter-topic",
                kafka.DeadLetters,
                .. flags,
            ]);
        static string[] States(Run run) =>
            [.. run.Succeeded.Out.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(' ')[0])];

        using var state = new TempFolder();
        kafka.SendTo([Record("ann", "shop.link"), Record("ann", "shop.gone"), Record("bob", "shop.gone"), Record("bob", "shop.link")]);
        foreach (string? directory in new[] { null, state.Path })
        {
            await using TestWorker writingLetters = await TestWorker.StartAsync(kafka, ("Worker:StateDir", directory));
            await writingLetters.Ready();
        }

        Assert.All(kafka.ReadAll(kafka.DeadLetters), letter => Assert.Equal($"{sentMs}", TestKafka.Header(letter, "timestamp")));
        Assert.Equal(["waiting", "overtaken"], States(await DeadLetters()));
        Assert.Equal(["sent", "overtaken"], States(await DeadLetters("--replay")));
        Assert.Equal(["replayed", "overtaken"], States(await DeadLetters("--replay")));

        Message<byte[]?, byte[]?> copy = Assert.Single(kafka.ReadAll(kafka.Links).Skip(4));
        Assert.Equal((sentMs, "mine"), (copy.Timestamp.UnixTimestampMs, TestKafka.Header(copy, "reason")));
        await using TestWorker mended = await TestWorker.StartAsync(
            kafka,
            ("Worker:StateDir", state.Path),
            ($"Inputs:{kafka.Links}:types:unlink", "shop.gone"),
            ($"Inputs:{kafka.Ratings}:rows", "false")
        );
        await mended.Ready();
        Assert.Equal(["bob > star 1"], await mended.Edges());
        Assert.Equal(["replayed", "sent"], States(await DeadLetters("--replay", "--overtaken")));
    }
}
