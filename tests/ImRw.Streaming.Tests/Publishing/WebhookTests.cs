using System.Text;
using System.Text.Json;
using ImRw.Client;
using ImRw.Streaming.Webhooks;
using Microsoft.Extensions.Options;

namespace ImRw.Streaming.Tests.Publishing;

public sealed class WebhookTests : IDisposable
{
    private readonly TestKafka _kafka = new();

    public void Dispose() => _kafka.Dispose();

    /// <summary>The example with which the specification's own libraries are tested.</summary>
    [Fact]
    public void A_signature_is_that_of_Standard_Webhooks()
    {
        var message = new WebhookMessage("msg_p5jXN8AQM9LWM0D4loKWxJek", Encoding.UTF8.GetBytes("""{"test": 2432232314}"""));

        using HttpRequestMessage request = message.ToRequest(
            new Uri("http://127.0.0.1/"),
            Convert.FromBase64String("MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"),
            DateTimeOffset.FromUnixTimeSeconds(1614265330)
        );

        Assert.Equal(["v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="], request.Headers.GetValues("webhook-signature"));
    }

    [Fact]
    public async Task A_dead_receiver_delays_nobody_shows_in_health_and_gets_every_change_in_order_from_the_next_leader()
    {
        await using TestReceiver steady = await TestReceiver.StartAsync();
        await using TestReceiver flaky = await TestReceiver.StartAsync();
        (string, string?)[] settings = [("Selection:K", "1"), .. steady.Settings("steady"), .. flaky.Settings("flaky")];
        _kafka.Send(Fans("ann", 2));
        await using TestWorker first = await TestWorker.StartAsync(_kafka, settings);
        await first.Until(() => steady.Messages.Count == 1 && flaky.Messages.Count == 1, "the first set");

        flaky.Status = 503;
        await Crown("bob", 5);
        await Crown("bob", 6);
        await Crown("secret", 10);
        await Crown("cy", 20);
        await first.Reports("Webhook flaky is not getting its changes, since it answered 503");
        await first.Until(() => steady.Messages.Count == 4 && flaky.Refused > 1, "the others, and a second try");
        Assert.Matches(
            """imrw_webhook_deliveries_total\{[^}]*outcome="failed"[^}]*webhook="flaky"[^}]*\} [1-9]""",
            await first.Http.GetStringAsync("metrics", TestContext.Current.CancellationToken)
        );
        _kafka.Send(TestEvent.Erase("secret"));
        await first.DisposeAsync();
        flaky.Status = 200;
        await using TestWorker second = await TestWorker.StartAsync(_kafka, settings);
        await Crown("di", 40);

        await second.Until(() => steady.Messages.Count >= 5 && flaky.Messages.Count >= 4, "all the changes");
        Assert.Equal(["+ann -", "+bob -ann", "+secret -bob", "+cy -secret", "+di -cy"], steady.Messages.Select(Change));
        Assert.Equal(["+ann -", "+bob -ann", "+cy -bob", "+di -cy"], flaky.Messages.Select(Change));
        await second.Healthy();
        Assert.DoesNotMatch("hidden|whsec_", first.Log + second.Log);
    }

    [Fact]
    public async Task A_new_webhook_starts_with_the_latest_set_hears_of_the_campaign_s_end_and_stops_at_410()
    {
        _kafka.CreateCampaignsTopic();
        CancellationToken token = TestContext.Current.CancellationToken;
        await using (TestWorker before = await TestWorker.StartAsync(_kafka))
        {
            await before.Ready();
            await new TrackerClient(before.Http).SetCampaignAsync("spring", new() { K = 1 }, cancellationToken: token);
            await Crown("ann", 2, "spring");
            await Crown("bob", 5, "spring");
        }

        await using TestReceiver receiver = await TestReceiver.StartAsync();
        await using TestWorker worker = await TestWorker.StartAsync(
            _kafka,
            [("Webhooks:crm:Campaign", "spring"), .. receiver.Settings("crm")]
        );
        await worker.Until(() => receiver.Messages.Count == 1, "the latest set");
        var api = new TrackerClient(worker.Http);
        await api.RemoveCampaignAsync("spring", cancellationToken: token);
        await worker.Until(() => receiver.Messages.Count == 2, "the end");
        await worker.Reports("campaign 'spring', which does not exist");
        receiver.Status = 410;
        await api.SetCampaignAsync("spring", new() { K = 1 }, cancellationToken: token);

        await worker.Reports("410 Gone");
        Assert.Equal(
            ("+bob -", "campaign.removed", 1),
            (Change(receiver.Messages[0]), receiver.Messages[1].GetProperty("type").GetString(), receiver.Refused)
        );
    }

    [Fact]
    public async Task Bad_settings_are_all_named_but_never_quoted()
    {
        OptionsValidationException refused = await Assert.ThrowsAsync<OptionsValidationException>(() =>
            TestWorker.StartAsync(
                _kafka,
                ("Webhooks:crm:Url", "ftp://hidden"),
                ("Webhooks:crm:Secret", "whsec_hidden"),
                ("Webhooks:crm:Campain", "x")
            )
        );

        Assert.Equal(3, refused.Failures.Count());
        Assert.DoesNotContain("hidden", refused.Message);
    }

    private static IEnumerable<TestEvent> Fans(string star, int count) =>
        Enumerable.Range(0, count).Select(fan => TestEvent.Link($"{star}.{fan}", star));

    private static string Change(JsonElement message) =>
        $"+{string.Concat(message.GetProperty("data").GetProperty("entered").EnumerateArray())} -{string.Concat(message.GetProperty("data").GetProperty("left").EnumerateArray())}";

    private async Task Crown(string star, int fans, string campaign = "default")
    {
        _kafka.Send(Fans(star, fans));
        Assert.Equal(star, (await _kafka.CurrentSet(campaign)).Seeds[0].User);
    }
}
