using ImRw.Client;

namespace ImRw.EndToEnd.Tests;

public sealed class WaveTests : WorkerTest
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Three_waves_run_through_Kafka_over_a_kill_and_the_loss_of_the_state_directory()
    {
        Kafka.Send(
            Enumerable
                .Range(1, 40)
                .SelectMany(star => Enumerable.Range(0, star).Select(fan => TestEvent.Link($"fan{star}.{fan}", $"star{star}")))
        );
        string[] flags = ["-k", "12", "--budget", "20", "--snapshot-interval", "100ms"];
        using var producer = new EventProducer(Kafka.ClientOptions);
        ChildProcess worker = StartWithState(flags);
        HashSet<string> picked = [];
        long seen = 0;
        async Task<string[]> NextWave(double committed)
        {
            SeedSet? Find() =>
                Kafka.Sets.FirstOrDefault(set => Kafka.IsPast(set) && (set.Committed ?? 0) == committed && set.Sequence > seen);
            await Wait.Until(() => Find() is not null, () => $"a set with {committed} committed. The log:\n{worker.Log}");
            SeedSet set = Find()!;
            seen = set.Sequence;
            Assert.All(set.Seeds, seed => Assert.True(picked.Add(seed.User)));
            return [.. set.Seeds.Select(seed => seed.User)];
        }

        string[] firstUsers = await NextWave(committed: 0);
        Wave first = await Ask(worker, api => api.InviteAsync("default", firstUsers, holdOut: 0.5, Token));
        string[] adopters =
        [
            .. first.Invited.Skip(1).SelectMany(member => Enumerable.Range(0, 12).Select(fan => $"fan{member.User[4..]}.{fan}")),
        ];
        await Task.WhenAll(
            adopters.Select(user => producer.SendAsync(InfluenceEvent.Outcome("default", user, OutcomeStatus.Adopted), Token))
        );
        await producer.SendAsync(InfluenceEvent.Outcome("default", first.Invited[0].User, OutcomeStatus.Declined), Token);

        // This one arrives last, but happened before the invitation.
        Kafka.SendText(
            Kafka.Links,
            null,
            $$"""{"type":"outcome","campaign":"default","user":"{{first.Invited[1].User}}","status":"declined","time":"2020-01-01"}"""
        );

        string[] secondUsers = await NextWave(committed: 5);
        await Ask(worker, api => api.InviteAsync("default", secondUsers, cancellationToken: Token));
        worker.Kill();
        worker = StartWithState(flags);
        Assert.True((await Ask(worker, api => api.InviteAsync("default", secondUsers, cancellationToken: Token))).Repeated);

        string[] thirdUsers = await NextWave(committed: 17);
        Assert.Equal(["star16", "star15", "star14"], thirdUsers);
        await Ask(worker, api => api.InviteAsync("default", thirdUsers, cancellationToken: Token));
        CampaignReport report = await Ask(worker, api => api.GetReportAsync("default", Token));
        Assert.Equal([(6, 1, 60), (12, 0, 0), (3, 0, 0)], report.Waves.Select(wave => (wave.Invited, wave.Declined, wave.Observed ?? -1)));
        Assert.InRange(60, report.Waves[0].Lift!.Low, report.Waves[0].Lift!.High);
        Assert.Empty(await NextWave(committed: 20));

        worker.Kill();
        Assert.Equal(report.Waves, (await Ask(Host(flags[..4]), api => api.GetReportAsync("default", Token))).Waves);
    }

    private static async Task<T> Ask<T>(RunningProgram worker, Func<TrackerClient, Task<T>> question)
    {
        await worker.Logs("Caught up");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = await worker.Url() };
        return await question(new TrackerClient(http));
    }
}
