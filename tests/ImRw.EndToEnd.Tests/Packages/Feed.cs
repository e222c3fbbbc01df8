namespace ImRw.EndToEnd.Tests.Packages;

/// <summary>The packages of one version in a folder, and programs built on them outside the repository.</summary>
internal sealed class Feed(string folder, string version)
{
    public string Folder => Path.Combine(folder, "feed");

    /// <summary>The installed <c>imrw</c>.</summary>
    public string Tool => Path.Combine(folder, "tool", "imrw");

    public static async Task<IReadOnlyList<string>> Run(string program, params string[] arguments)
    {
        using var process = new ChildProcess(program, arguments);
        Assert.True(
            await process.Exit(TimeSpan.FromMinutes(6)) == 0,
            $"{program} {arguments[0]}: {string.Join('\n', process.OutLines)}\n{process.Log}"
        );
        return process.OutLines;
    }

    public string Package(string name) => Path.Combine(Folder, $"{name}.{version}.nupkg");

    public Task Pack(string repository, params string[] properties) =>
        Run(
            "dotnet",
            [
                "pack",
                Path.Combine(repository, "ImRw.Streaming.sln"),
                "--artifacts-path",
                Path.Combine(folder, "artifacts"),
                "--output",
                Folder,
                "--disable-build-servers",
                $"-p:Version={version}",
                "-p:RunAnalyzers=false",
                .. properties,
            ]
        );

    public Task InstallTool() =>
        Run("dotnet", "tool", "install", "ImRw.Cli", "--version", version, "--tool-path", Path.Combine(folder, "tool"), "--source", Folder);

    /// <summary>Builds a program that references only these packages, and returns its assembly.</summary>
    public async Task<string> Build(string source, params string[] packages)
    {
        // The packages under test are unpacked here and not into the machine's cache, where a later run would find stale ones.
        string cache = (await Run("dotnet", "nuget", "locals", "global-packages", "--list"))[0].Split(':', 2)[1].Trim();
        string app = Directory.CreateDirectory(Path.Combine(folder, Path.GetRandomFileName())).FullName;
        await File.WriteAllTextAsync(Path.Combine(app, "Program.cs"), source);
        await File.WriteAllTextAsync(
            Path.Combine(app, "app.csproj"),
            $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <Nullable>enable</Nullable>
                <TreatWarningsAsErrors>true</TreatWarningsAsErrors>
                <InvariantGlobalization>true</InvariantGlobalization>
                <RestoreSources>{Folder}</RestoreSources>
                <RestorePackagesPath>{Path.Combine(folder, "packages")}</RestorePackagesPath>
                <RestoreFallbackFolders>{cache}</RestoreFallbackFolders>
              </PropertyGroup>
              <ItemGroup>{string.Concat(packages.Select(name => $"<PackageReference Include='{name}' Version='{version}' />"))}</ItemGroup>
            </Project>
            """
        );
        await Run("dotnet", "build", app, "--output", Path.Combine(app, "out"), "--disable-build-servers");
        return Path.Combine(app, "out", "app.dll");
    }
}
