namespace ImRw.EndToEnd.Tests;

public sealed class StartupTests() : WorkerTest(faults: true)
{
    private const string Password = "correct-horse-battery";
    private static readonly TimeSpan Promised = TimeSpan.FromSeconds(15);

    [Theory]
    [InlineData("run")]
    [InlineData("doctor")]
    public async Task A_wrong_address_is_named(string command)
    {
        string address = $"127.0.0.1:{Loopback.FreePort()}";
        Assert.Matches(
            $"Cannot use Kafka at {address}: .*refused.*--bootstrap-servers",
            await Failure(command, "--bootstrap-servers", address)
        );
    }

    [Theory]
    [InlineData("run")]
    [InlineData("doctor")]
    public async Task Failed_authentication_is_named_and_the_password_is_not(string command)
    {
        string[] sasl =
        [
            "security.protocol=SASL_PLAINTEXT",
            "sasl.mechanism=PLAIN",
            "sasl.username=me",
            $"sasl.password={Password}",
            "debug=conf,security",
        ];
        string output = await Failure(command, [.. sasl.SelectMany(setting => new[] { "--kafka", setting })]);
        Assert.Contains("Authentication failed", output);
        Assert.DoesNotContain(Password, output);
    }

    [Fact]
    public async Task A_missing_topic_that_the_broker_will_not_create_is_named() =>
        Assert.Matches(@"missing topics.*nope \(.*cleanup.policy=compact", await Failure("run", "--seeds-topic", "nope"));

    [Fact]
    public async Task A_setting_that_librdkafka_does_not_know_is_wrong_usage()
    {
        ChildProcess worker = Start("--kafka", $"sasl.pasword={Password}");
        Assert.Equal(2, await worker.Exit());
        Assert.Contains("sasl.pasword", worker.Log);
        Assert.DoesNotContain(Password, worker.Log);
    }

    private async Task<string> Failure(string command, params string[] flags)
    {
        using var process = ChildProcess.Imrw([command, .. flags], Kafka.WorkerSettings);

        // The promise is of the worker's patience with Kafka, not of how soon a busy machine starts a process.
        await (command == "run" ? process.Url() : Task.CompletedTask);
        Assert.Equal(1, await process.Exit(Promised));
        return process.Log + string.Join('\n', process.OutLines);
    }
}
