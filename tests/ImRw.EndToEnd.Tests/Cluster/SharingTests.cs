using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using ImRw.Client;
using ImRw.Core;

namespace ImRw.EndToEnd.Tests.Cluster;

public sealed class SharingTests : ClusterTest
{
    [Fact]
    public async Task Three_workers_publish_replay_s_seeds_answer_as_one_and_go_on_when_the_leader_is_killed()
    {
        await Redis.StartAsync();
        Send(4000);
        ChildProcess leader = Start();
        await leader.Logs("now the leader");
        RunningProgram[] workers = [leader, Host(), Host()];
        Assert.All(await Share(workers), share => Assert.InRange(share, 0, 0.45));
        Send(500);
        Assert.Equal(await ReplayAsync(), FiguresOf(await CurrentSet()));

        InfluenceTracker alone = Alone();
        var options = new Campaign
        {
            K = 6,
            Exclude = [Kafka.Sets[^1].Seeds[0].User],
            Audience = "young",
        };
        string user = Kafka.Sets[^1].Seeds[1].User;
        await Task.WhenAll(
            workers.Select(async worker =>
            {
                using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = await worker.Url() };
                SeedSet whatIf = await new TrackerClient(http).WhatIfAsync(options, Token);
                JsonElement why = await http.GetFromJsonAsync<JsonElement>($"v1/users/{user}", Token);
                Reach reach = await new TrackerClient(http).GetReachAsync("young", cancellationToken: Token);
                lock (alone)
                {
                    Assert.Equal(FiguresOf(alone.Select(options)), FiguresOf(whatIf));
                    Assert.Equal(
                        JsonSerializer.Serialize(alone.Explain(user, Campaigns["default"]).Explanation, SeedSetJson.Options),
                        why.GetProperty("explanation").GetRawText()
                    );
                    Assert.Equal(alone.Select(Campaigns["young"]).Influence, reach.Influence, 1e-9);
                }
            })
        );

        HostedWorker stranger = Host("--decay", "0.4");
        Assert.Equal(2, await stranger.Exit());
        Assert.Matches(@"may not join.*127\.0\.0\.1:\d+: --decay \(Model:Decay\) is 0\.4 here and 0\.5 there", stranger.Log);
        Assert.DoesNotContain("now the", stranger.Log);

        Assert.Same(leader, workers.Single(worker => worker.Leads));
        leader.Kill();
        Send(500);
        Assert.Equal(await ReplayAsync(), FiguresOf(await CurrentSet()));
        await Share([.. workers.Except([leader])]);
        AssertNoWrongSet();
        await workers.First(worker => worker != leader).Stop();
    }

    [Fact]
    [Trait(Suite.Name, Suite.Trials)]
    public async Task On_several_partitions_that_keep_changing_every_set_is_of_exactly_its_offsets_and_the_cluster_s_panels_have_data()
    {
        await Redis.StartAsync();
        Dictionary<string, string?> topics = new() { ["Kafka:LinksTopic"] = Kafka.Links, ["Kafka:RatingsTopic"] = Kafka.Ratings };
        RunningProgram[] workers = [Host(topics), Host(topics), Host(topics)];

        // Each user follows one other, so there is a link for each record.
        int links = 0;
        void Follow(int count) =>
            Kafka.Send(Enumerable.Range((links += count) - count + 1, count).Select(user => TestEvent.Link(user, user / 3)));

        Follow(300);
        await Share(workers);
        await Wait.Until(
            () =>
            {
                Follow(40);
                return Kafka.Sets.Count > 60;
            },
            Logs
        );
        await CurrentSet();
        Assert.All(Kafka.Sets, set => Assert.Equal(set.Offsets.Sum(next => next.Offset), set.Network.Links));
        Assert.DoesNotContain("another network", Logs());

        Assert.InRange(Monitoring.Queries(ofCluster: true).Length, 7, int.MaxValue);
        Task scraping = Monitoring.AssertQueriesHaveData(await workers.Single(worker => worker.Leads).Url(), ofCluster: true);
        while (await Task.WhenAny(scraping, Task.Delay(500, Token)) != scraping)
        {
            Follow(1);
        }

        await scraping;
    }

    [Fact]
    public async Task A_worker_with_another_network_is_given_no_walks_and_is_named()
    {
        await Redis.StartAsync();
        Send(2000);
        RunningProgram leader = Host();
        await Share(leader);
        InfluenceTracker other = Alone();
        other.Apply(InfluenceEvent.Link("not", "sent"));
        other.Position = new InputPosition(Kafka.Sets[^1].Offsets.Select(next => new TopicPosition(next.Topic, "", [next.Offset])));
        await using (FileStream file = File.Create(Folder["000000000001.snapshot"]))
        {
            other.Save(file);
        }

        Host("--state-dir", Folder.Path);
        await Reports(leader, "degraded", "has another network");
        Send(100);
        await CurrentSet();
        AssertNoWrongSet();
    }

    private async Task<string> ReplayAsync()
    {
        string events = Folder.Write("events.jsonl", string.Join('\n', Sent.Select(e => e.ToJson())));
        using var replay = ChildProcess.Imrw(["replay", "--events", events, "--json"], Kafka.WorkerSettings);
        Assert.True(await replay.Exit() == 0, replay.Log);
        return FiguresOf(SeedSet.Parse(Encoding.UTF8.GetBytes(replay.OutLines[^1])));
    }
}
