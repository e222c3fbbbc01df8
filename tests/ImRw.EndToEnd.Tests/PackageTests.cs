using System.IO.Compression;
using System.Text.RegularExpressions;

namespace ImRw.EndToEnd.Tests;

/// <summary>Packing compiles everything again, so nothing else runs meanwhile.</summary>
[CollectionDefinition(nameof(PackageTests), DisableParallelization = true)]
[Collection(nameof(PackageTests))]
public sealed class PackageTests : IDisposable
{
    private const string Version = "9.0.0-package-test";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_packed_tool_runs_the_demo_and_the_docs_subscriber_built_on_the_packed_client_receives_its_seeds()
    {
        await Dotnet(
            "pack",
            Path.Combine(Prerequisites.RepositoryRoot, "ImRw.Streaming.sln"),
            "--artifacts-path",
            _folder["artifacts"],
            "--output",
            _folder["feed"],
            $"-p:Version={Version}",
            "--disable-build-servers"
        );
        foreach (string library in new[] { "Abstractions", "Client", "Core", "Formats", "Streaming", "Web", "EmbeddedKafka" })
        {
            using ZipArchive package = ZipFile.OpenRead(_folder[$"feed/ImRw.{library}.{Version}.nupkg"]);
            Assert.Superset(
                new HashSet<string> { "README.md", $"ImRw.{library}.xml" },
                package.Entries.Select(entry => entry.Name).ToHashSet()
            );
        }

        await Dotnet("tool", "install", "ImRw.Cli", "--version", Version, "--tool-path", _folder["tool"], "--source", _folder["feed"]);

        // The packages under test are unpacked here and not into the machine's cache, where a later run would find stale ones.
        string cache = (await Dotnet("nuget", "locals", "global-packages", "--list"))[0].Split(':', 2)[1].Trim();
        Directory.CreateDirectory(_folder["app"]);
        _folder.Write("app/Program.cs", Regex.Match(DeployFiles.Text("docs/client.md"), "(?s)```csharp\n(.*?)```").Groups[1].Value);
        string project = _folder.Write(
            "app/app.csproj",
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <RestoreSources>{_folder["feed"]}</RestoreSources>
                <RestorePackagesPath>{_folder["packages"]}</RestorePackagesPath>
                <RestoreFallbackFolders>{cache}</RestoreFallbackFolders>
              </PropertyGroup>
              <ItemGroup><PackageReference Include="ImRw.Client" Version="{Version}" /></ItemGroup>
            </Project>
            """
        );
        await Dotnet("build", project, "--output", _folder["app/out"], "--disable-build-servers");

        using var demo = new ChildProcess(
            _folder["tool/imrw"],
            ["demo", "--json", "--urls", "http://127.0.0.1:0", "--walks-per-user", "16", "--interval", "200ms"]
        );
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = await demo.Url() };
        Assert.Contains("<title>ImRw seeds</title>", await http.GetStringAsync("", TestContext.Current.CancellationToken));
        Assert.Contains("uPlot", await http.GetStringAsync("dashboard/uPlot.iife.min.js", TestContext.Current.CancellationToken));
        IReadOnlyList<string> printed = await Dotnet(_folder["app/out/app.dll"], (await demo.Logs("Kafka: ([0-9.:]+)")).Groups[1].Value);
        Assert.Equal(3, printed.Count(line => Regex.IsMatch(line, "^Set [0-9]+: influence [0-9.,]+, top seed user-")));
        await demo.Stop();
    }

    private static async Task<IReadOnlyList<string>> Dotnet(params string[] arguments)
    {
        using var dotnet = new ChildProcess("dotnet", arguments);
        Assert.True(
            await dotnet.Exit(TimeSpan.FromMinutes(6)) == 0,
            $"dotnet {arguments[0]}: {string.Join('\n', dotnet.OutLines)}\n{dotnet.Log}"
        );
        return dotnet.OutLines;
    }
}
