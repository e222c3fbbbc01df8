using System.Formats.Tar;

namespace ImRw.EndToEnd.Tests.Packages;

/// <summary>Packing compiles everything again, so nothing else runs meanwhile.</summary>
[CollectionDefinition(nameof(Feeds), DisableParallelization = true)]
public sealed class SharedFeeds : ICollectionFixture<Feeds>;

/// <summary>This checkout and the last release, each packed once, when a test first asks.</summary>
public sealed class Feeds : IDisposable
{
    private const string ReleasedCommit = "d542994";
    private const string ReleasedVersion = "0.1.0";

    private readonly TempFolder _folder = new();
    private Task<Feed>? _current;
    private Task<Feed>? _released;

    internal Task<Feed> Current => _current ??= PackCurrent();

    internal Task<Feed> Released => _released ??= PackReleased();

    /// <summary>The release's files, once it has been packed.</summary>
    internal string ReleasedSource => _folder["source"];

    public void Dispose() => _folder.Dispose();

    /// <summary>
    /// Packs again with the SDK's API compatibility check, which fails on whatever the release had and this checkout lacks.
    /// </summary>
    /// <returns>The packages that it checked.</returns>
    internal async Task<IEnumerable<string>> CheckApiAgainstRelease()
    {
        Feed released = await Released;
        await (await Current).Pack(
            Prerequisites.RepositoryRoot,
            $"-p:ReleasedFeed={released.Folder}",
            $"-p:ReleasedVersion={ReleasedVersion}"
        );
        return Directory
            .GetFiles(_folder["current"], "*ValidatePackage.semaphore", SearchOption.AllDirectories)
            .Select(mark => Directory.GetParent(mark)!.Parent!.Name)
            .Order();
    }

    private async Task<Feed> PackCurrent()
    {
        var feed = new Feed(_folder["current"], "99.0.0-test");
        await feed.Pack(Prerequisites.RepositoryRoot);
        await feed.InstallTool();
        return feed;
    }

    private async Task<Feed> PackReleased()
    {
        using var git = new ChildProcess(
            Prerequisites.Program("git"),
            ["-C", Prerequisites.RepositoryRoot, "archive", "--output", _folder["source.tar"], ReleasedCommit]
        );
        Prerequisites.Require(await git.Exit() == 0, $"Needs the repository's history, back to {ReleasedCommit}.");
        await TarFile.ExtractToDirectoryAsync(
            _folder["source.tar"],
            Directory.CreateDirectory(ReleasedSource).FullName,
            overwriteFiles: false
        );

        // An advisory published since cannot be mended in a release that is past.
        var feed = new Feed(_folder["released"], ReleasedVersion);
        await feed.Pack(ReleasedSource, "-p:RunAnalyzers=false", "-p:NuGetAudit=false");
        await feed.InstallTool();
        return feed;
    }
}
