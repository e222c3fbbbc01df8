using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ImRw.Client;

namespace ImRw.EndToEnd.Tests.Packages;

/// <summary>What users wrote and stored with each release, held against this checkout. A release is built from its own commit.</summary>
[Collection(nameof(Feeds))]
[Trait(Suite.Name, Suite.Packages)]
public sealed class CompatibilityTests(Feeds feeds)
{
    [Theory]
    [InlineData("0.1.0", "Client Core EmbeddedKafka Streaming Web")]
    [InlineData("0.2.0", "Abstractions Client Clustering Core EmbeddedKafka Formats Streaming Web")]
    public async Task The_public_API_has_all_that_the_release_had(string release, string packages) =>
        Assert.Equal(packages.Split(' ').Select(name => $"ImRw.{name}"), await feeds.CheckApiAgainst(release));

    [Theory]
    [InlineData("0.1.0")]
    [InlineData("0.2.0")]
    public async Task A_program_built_on_the_release_runs_on_these_packages_with_and_without_recompiling(string release)
    {
        string source = DeployFiles.Text("tests/ImRw.EndToEnd.Tests/Packages/ReleasedProgram.cs.txt");
        string[] packages = ["ImRw.Client", "ImRw.Web", "ImRw.EmbeddedKafka"];
        string[] expected = ["default: star second, influence 5", "13 11 1 2 19", "2", "rating/book", "mine True"];
        string old = await (await feeds.Released(release)).Build(source, packages);
        Assert.Equal(expected, await Feed.Run("dotnet", old));

        string recompiled = await (await feeds.Current).Build(source, packages);
        Assert.Equal(expected, await Feed.Run("dotnet", recompiled));

        File.Copy(old, recompiled, overwrite: true);
        Assert.Equal(expected, await Feed.Run("dotnet", recompiled));
    }

    [Theory]
    [InlineData("0.1.0", 1)]
    [InlineData("0.2.0", 2)]
    public async Task A_worker_takes_over_from_the_release_with_its_config_file_and_its_state(string release, int snapshotVersion)
    {
        Feed released = await feeds.Released(release);
        using var kafka = new TestKafka();
        using var folder = new TempFolder();
        var stream = new RandomStream(200, 40);
        List<TestEvent> events = stream.Take(4000, seed: 1);

        // The example in the release's own manual. Only what ties it to a machine is overruled.
        string manual = await File.ReadAllTextAsync(
            Path.Combine(feeds.SourceOf(release), "docs", "settings.md"),
            TestContext.Current.CancellationToken
        );
        string config = folder.Write("imrw.json", Regex.Match(manual, "(?s)```json\n(.*?)```").Groups[1].Value);
        string[] flags = ["run", "--config", config, "--state-dir", folder["state"], "--kafka", "security.protocol=PLAINTEXT"];
        KeyValuePair<string, string?>[] settings =
        [
            .. kafka.WorkerSettings.Where(pair => pair.Key is not ("Model:Alpha" or "Selection:K")),
        ];

        kafka.Send(events[..3000]);
        SeedSet before;
        using (var old = new ChildProcess(released.Tool, flags, settings))
        {
            before = await kafka.CurrentSet("spring", context: () => old.Log);
            await old.Stop();
        }

        Assert.All(
            Directory.GetFiles(folder["state"], "*.snapshot"),
            file => Assert.Equal(snapshotVersion, BitConverter.ToInt32(File.ReadAllBytes(file), 8))
        );
        kafka.Send(events[3000..]);
        using var worker = new ChildProcess((await feeds.Current).Tool, flags, settings);
        SeedSet after = await kafka.CurrentSet("spring", before.Sequence, () => worker.Log);
        Assert.Equal(1000, after.Work.Events);
        Assert.Equal(JsonNode.Parse(File.ReadAllText(config))!["Campaigns"]!["spring"]!["K"]!.GetValue<int>(), after.Seeds.Count);
        Assert.Equal(new PlainModel(events, stream.Settings).Influence([.. after.Seeds.Select(seed => seed.User)]), after.Influence, 1e-9);
        await worker.Stop();
    }
}
