using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace ImRw.Streaming.Tests.Configuration;

public sealed class SettingsTests
{
    [Fact]
    public void Every_error_is_listed_at_once()
    {
        IConfiguration configuration = Configure(
            ("Model:Decay", "2"),
            ("Model:Alpha:rating", "0.8"),
            ("Model:Alpha:group", "0.3"),
            ("Model:Walklenght", "3"),
            ("Worker:Interval", "5"),
            ("Worker:MemoryBudget", "lots"),
            ("Campaigns:a:K", "10001"),
            ("Campaigns:b:Include:0", "x"),
            ("Campaigns:b:Exclude:0", "x"),
            ("Campaigns:c/d:K", "1"),
            ("Kafka:SeedsTopic", "imrw.links"),
            ("Kafka:Client:auto.offset.reset", "latest"),
            ("Inputs:reviews:user", "$.a[?]"),
            ("Inputs:imrw.links", "")
        );
        string[] errors =
        [
            .. Assert.Throws<OptionsValidationException>(() => new ServiceCollection().AddInfluenceTracker(configuration)).Failures,
        ];
        string[] expected =
        [
            "--decay (Model:Decay) is '2'",
            "add up to 1.1",
            "Model:Walklenght is not a setting",
            "--interval (Worker:Interval) is '5'",
            "--memory-budget",
            "(Campaigns:a:K) is '10001'",
            "'x' is both included and excluded",
            "'c/d'",
            "'imrw.links' has two roles",
            "may not set auto.offset.reset",
            "--bootstrap-servers",
            "'$.a[?]' is not a path",
            "map 'from' and 'to'",
        ];
        Assert.All(expected, text => Assert.Contains(errors, error => error.Contains(text)));
        Assert.Equal(expected.Length, errors.Length);
    }

    [Fact]
    public void Times_to_live_by_kind_may_be_an_object_and_none_overrides_the_code_s()
    {
        IConfiguration configuration = Configure(
            ("Model:Alpha", "view=0.1,purchase=0.2,like=0.1"),
            ("Model:ActivityTtl:*", "30d"),
            ("Model:ActivityTtl:view", "1d"),
            ("Model:ActivityTtl:purchase", "None"),
            ("Model:LinkTtl", "none"),
            ("Model:Repeats", "Add")
        );
        ModelOptions model = SettingsReader.Read(
            configuration,
            reader => ModelSettings.ReadOver(reader, new ModelOptions { LinkTtl = TimeSpan.FromDays(1) })
        );
        string?[] kinds = ["view", "purchase", "like", null];
        Assert.Equal([1, null, 30, null], kinds.Select(kind => model.TtlOf(kind)?.TotalDays));
        Assert.Equal(Repeats.Add, model.Repeats);
    }

    [Theory]
    [InlineData("Kafka:SchemaRegistry", "https://me:hunter2@registry", "USER:PASSWORD goes in basic.auth.user.info")]
    [InlineData("Kafka:SchemaRegistry", "registry:8081", "must be like https://")]
    [InlineData("Inputs:t:types:delete:0", "d", "'types' has 'delete', which is neither add, remove")]
    [InlineData("Inputs:t:types", "d", "Inputs:t:types must be an object")]
    [InlineData("Inputs:t:rows", "yes", "must be true or false")]
    [InlineData("Inputs:t:type", "$header.op", "$headers.name")]
    public void A_wrong_registry_or_mapping_is_named_without_its_secret(string key, string value, string cause)
    {
        IConfiguration configuration = Configure(("Kafka:BootstrapServers", "127.0.0.1:1"), (key, value));
        string message = Assert.Throws<UsageException>(() => SettingsReader.Read(configuration, WorkerSettings.Read)).Message;
        Assert.Contains(cause, message);
        Assert.DoesNotContain("hunter2", message);
    }

    [Fact]
    public void A_campaign_takes_what_it_leaves_out_from_the_shared_selection()
    {
        var campaigns = SettingsReader.Read(
            Configure(("Selection:K", "7"), ("Selection:Exclude", """["a,b"]"""), ("Campaigns:own:K", "2"), ("Campaigns:plain", null)),
            CampaignSettings.Read
        );
        Assert.Equal(
            [("own", 2, "a,b"), ("plain", 7, "a,b")],
            campaigns.Select(pair => (pair.Key, pair.Value.K, pair.Value.Exclude.Single()))
        );
        Assert.Equal([("default", 50)], SettingsReader.Read(Configure(), CampaignSettings.Read).Select(pair => (pair.Key, pair.Value.K)));
    }

    [Fact]
    public void Shares_given_as_one_text_replace_those_of_a_file() =>
        Assert.Equal(
            new Dictionary<string, double> { ["rating"] = 0.1, ["like"] = 0.2 },
            SettingsReader
                .Read(Configure(("MODEL", "unrelated"), ("Model:Alpha:group", "0.5"), ("Model:Alpha", "0.1,like=0.2")), ModelSettings.Read)
                .Alpha
        );

    [Fact]
    public void Librdkafka_settings_may_be_spelt_for_the_environment_and_secrets_are_blanked()
    {
        KafkaSettings settings = SettingsReader.Read(
            Configure(("Kafka:BootstrapServers", "b"), ("Kafka:Client:SASL_PASSWORD", "hunter2"), ("Kafka:Client:sasl.username", "me")),
            KafkaSettings.Read
        );
        Assert.Equal("hunter2", settings.Client["sasl.password"]);
        Assert.Equal("me sent ***", settings.Redact("me sent hunter2"));
    }

    [Theory]
    [InlineData("100ms", 100.0)]
    [InlineData("1.5s", 1500.0)]
    [InlineData("30d", 2_592_000_000.0)]
    [InlineData("00:01:00", 60_000.0)]
    [InlineData("30", null)]
    [InlineData("1M", null)]
    [InlineData("99999999999999999999d", null)]
    public void A_duration_needs_its_unit(string text, double? milliseconds) =>
        Assert.Equal(milliseconds, Quantities.ParseDuration(text)?.TotalMilliseconds);

    private static IConfiguration Configure(params (string Key, string? Value)[] values) =>
        new ConfigurationBuilder().AddInMemoryCollection(values.ToDictionary()).Build();
}
