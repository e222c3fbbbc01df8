using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using ImRw.Client;
using ImRw.EmbeddedKafka;

namespace ImRw.EndToEnd.Tests.Packages;

/// <summary>The packages, as the docs tell someone outside the repository to use them.</summary>
[Collection(nameof(Feeds))]
[Trait(Suite.Name, Suite.Packages)]
public sealed class PackageTests(Feeds feeds)
{
    [Fact]
    public async Task Each_library_has_its_docs_and_takes_our_other_packages_at_its_own_version_only()
    {
        Feed feed = await feeds.Current;
        foreach (string library in new[] { "Abstractions", "Core", "Formats", "Client", "Streaming", "Web", "Clustering", "EmbeddedKafka" })
        {
            using ZipArchive package = ZipFile.OpenRead(feed.Package($"ImRw.{library}"));
            Assert.Superset(
                new HashSet<string> { "README.md", $"ImRw.{library}.xml" },
                package.Entries.Select(entry => entry.Name).ToHashSet()
            );
            using var manifest = new StreamReader(package.GetEntry($"ImRw.{library}.nuspec")!.Open());
            MatchCollection ours = Regex.Matches(manifest.ReadToEnd(), """<dependency id="ImRw\.\w+" version="(.*?)" """);
            Assert.Equal(library is "Abstractions" or "EmbeddedKafka", ours.Count == 0);
            Assert.All(ours, dependency => Assert.Matches(@"^\[[^,]+\]$", dependency.Groups[1].Value));
        }
    }

    [Fact]
    public async Task The_tool_runs_the_demo_and_the_docs_subscriber_receives_its_seeds()
    {
        Feed feed = await feeds.Current;
        string app = await feed.Build(DeployFiles.Examples("docs/client.md", "csharp")[0], "ImRw.Client");
        using var demo = new ChildProcess(
            feed.Tool,
            ["demo", "--json", "--urls", "http://127.0.0.1:0", "--walks-per-user", "16", "--interval", "200ms"]
        );
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = await demo.Url() };
        Assert.Contains("<title>ImRw seeds</title>", await http.GetStringAsync("", TestContext.Current.CancellationToken));
        Assert.Contains("uPlot", await http.GetStringAsync("dashboard/vendor/uPlot.esm.js", TestContext.Current.CancellationToken));
        IReadOnlyList<string> printed = await Feed.Run("dotnet", app, (await demo.Logs("Kafka: ([0-9.:]+)")).Groups[1].Value);
        Assert.Equal(3, printed.Count(line => Regex.IsMatch(line, "^Set [0-9]+: influence [0-9.,]+, top seed user-")));
        await demo.Stop();
    }

    [Fact]
    public async Task The_tool_runs_the_tutorial()
    {
        Feed feed = await feeds.Current;
        Prerequisites.Program("curl");
        using var folder = new TempFolder();
        Directory.CreateDirectory(folder["docs"]);
        File.Copy(Path.Combine(Prerequisites.RepositoryRoot, "docs", "messages.csv"), Path.Combine(folder["docs"], "messages.csv"));

        // The first block installs the tool, as the feed has done.
        string commands = string.Concat(DeployFiles.Examples("docs/tutorial.md", "sh").Skip(1)).Replace(":8080", $":{Loopback.FreePort()}");
        string start =
            $"cd '{folder.Path}'; PATH='{Path.GetDirectoryName(feed.Tool)}':$PATH; export no_proxy=127.0.0.1; trap 'kill $(jobs -p) || true' EXIT";
        string printed = string.Join('\n', await Feed.Run("bash", "-eo", "pipefail", "-c", $"{start}\n{commands}"));

        Assert.Contains("For replay and run: --alpha 0", printed);
        Assert.Equal(16, File.ReadAllLines(folder["contact.csv"]).Length);
        Assert.Contains("""{"accepted":3,"warnings":[]}""", printed);
        Assert.Matches("event: reset(?s:.*)event: change(?s:.*)\"entered\":\\[\"newcomer\"", File.ReadAllText(folder["changes.txt"]));
    }

    [Fact]
    public async Task The_hosting_page_s_application_serves_its_own_route_and_the_dashboard()
    {
        string app = await (await feeds.Current).Build(DeployFiles.Examples("docs/hosting.md", "csharp")[0], "ImRw.Web");
        using var broker = new EmbeddedBroker();
        Array.ForEach([TopicNames.Links, TopicNames.Ratings, TopicNames.Seeds, TopicNames.DeadLetters], topic => broker.CreateTopic(topic));
        using (var producer = new EventProducer(new ImRwClientOptions { BootstrapServers = broker.BootstrapServers }))
        {
            await producer.SendAsync(InfluenceEvent.Link("ann", "bob"), TestContext.Current.CancellationToken);
        }

        string url = $"http://127.0.0.1:{Loopback.FreePort()}";
        using var host = new ChildProcess("dotnet", [app, "--broker", broker.BootstrapServers, "--urls", url]);
        await Wait.Until(() => host.OutLines.Any(line => line.Contains("Now listening")), () => host.Log);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(url) };
        await Wait.Until(async () => await http.GetStringAsync("best") == "bob", () => string.Join('\n', host.OutLines));
        Assert.Contains("<title>ImRw seeds</title>", await http.GetStringAsync("influence/", TestContext.Current.CancellationToken));
        await host.Stop();
    }

    [Fact]
    public async Task The_library_page_s_first_program_prints_what_the_page_says()
    {
        string app = await (await feeds.Current).Build(DeployFiles.Examples("docs/library.md", "csharp")[0], "ImRw.Core");
        Assert.Equal(DeployFiles.Examples("docs/library.md", "text")[0].TrimEnd().Split('\n'), await Feed.Run("dotnet", app));
    }

    [Fact]
    public async Task The_library_page_s_file_reader_gives_the_seeds_of_replay_on_Ciao()
    {
        (string links, string ratings) = (Prerequisites.Data("ciao/trust.txt"), Prerequisites.Data("ciao/rating.txt"));
        Feed feed = await feeds.Current;
        string app = await feed.Build(DeployFiles.Examples("docs/library.md", "csharp")[1], "ImRw.Core", "ImRw.Formats");
        IReadOnlyList<string> replayed = await Feed.Run(
            feed.Tool,
            ["replay", "--links", links, "--ratings", ratings, "--rating-columns", "user,item,-,rating,-,time", "--json"]
        );
        SeedSet expected = SeedSet.Parse(Encoding.UTF8.GetBytes(replayed[^1]));
        Assert.Equal(50, expected.Seeds.Count);
        Assert.Equal(expected.Seeds.Select(seed => $"{seed.User} {seed.Gain}"), await Feed.Run("dotnet", app, links, ratings));
        Assert.Empty(Directory.GetFiles(Path.GetDirectoryName(app)!, "Confluent*"));
    }
}
