using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ImRw.Client;

namespace ImRw.EndToEnd.Tests.Packages;

/// <summary>What users wrote and stored with the release, held against this checkout. The release is built from its own commit.</summary>
[Collection(nameof(Feeds))]
public sealed class CompatibilityTests(Feeds feeds)
{
    [Fact]
    public async Task The_public_API_has_all_that_the_release_had() =>
        Assert.Equal(
            ["ImRw.Client", "ImRw.Core", "ImRw.EmbeddedKafka", "ImRw.Streaming", "ImRw.Web"],
            await feeds.CheckApiAgainstRelease()
        );

    [Fact]
    public async Task A_program_built_on_the_release_runs_on_these_packages_with_and_without_recompiling()
    {
        string source = DeployFiles.Text("tests/ImRw.EndToEnd.Tests/Packages/ReleasedProgram.cs.txt");
        string[] packages = ["ImRw.Client", "ImRw.Web", "ImRw.EmbeddedKafka"];
        string[] expected = ["default: star second, influence 5", "13 11 1 2 19", "2", "rating/book", "mine True"];
        string old = await (await feeds.Released).Build(source, packages);
        Assert.Equal(expected, await Feed.Run("dotnet", old));

        string recompiled = await (await feeds.Current).Build(source, packages);
        Assert.Equal(expected, await Feed.Run("dotnet", recompiled));

        File.Copy(old, recompiled, overwrite: true);
        Assert.Equal(expected, await Feed.Run("dotnet", recompiled));
    }

    [Fact]
    public async Task A_worker_takes_over_from_the_release_with_its_config_file_and_its_state()
    {
        Feed released = await feeds.Released;
        using var cluster = new TestKafka();
        using var folder = new TempFolder();
        var stream = new RandomStream(200, 40);
        List<TestEvent> events = stream.Take(4000, seed: 1);

        // The example in the release's own manual. Only what ties it to a machine is overruled.
        string manual = await File.ReadAllTextAsync(
            Path.Combine(feeds.ReleasedSource, "docs", "settings.md"),
            TestContext.Current.CancellationToken
        );
        string config = folder.Write("imrw.json", Regex.Match(manual, "(?s)```json\n(.*?)```").Groups[1].Value);
        string[] flags = ["run", "--config", config, "--state-dir", folder["state"], "--kafka", "security.protocol=PLAINTEXT"];
        KeyValuePair<string, string?>[] settings =
        [
            .. cluster.WorkerSettings.Where(pair => pair.Key is not ("Model:Alpha" or "Selection:K")),
        ];

        cluster.Send(events[..3000]);
        SeedSet before;
        using (var old = new ChildProcess(released.Tool, flags, settings))
        {
            before = await cluster.CurrentSet("spring", context: () => old.Log);
            await old.Stop();
        }

        Assert.All(
            Directory.GetFiles(folder["state"], "*.snapshot"),
            file => Assert.Equal(1, BitConverter.ToInt32(File.ReadAllBytes(file), 8))
        );
        cluster.Send(events[3000..]);
        using var worker = new ChildProcess((await feeds.Current).Tool, flags, settings);
        SeedSet after = await cluster.CurrentSet("spring", before.Sequence, () => worker.Log);
        Assert.Equal(1000, after.Work.Events);
        Assert.Equal(JsonNode.Parse(File.ReadAllText(config))!["Campaigns"]!["spring"]!["K"]!.GetValue<int>(), after.Seeds.Count);
        Assert.Equal(new PlainModel(events, stream.Settings).Influence([.. after.Seeds.Select(seed => seed.User)]), after.Influence, 1e-9);
        await worker.Stop();
    }
}
