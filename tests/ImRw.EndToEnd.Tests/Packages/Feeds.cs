using System.Formats.Tar;

namespace ImRw.EndToEnd.Tests.Packages;

/// <summary>Packing compiles everything again, so nothing else runs meanwhile.</summary>
[CollectionDefinition(nameof(Feeds), DisableParallelization = true)]
public sealed class SharedFeeds : ICollectionFixture<Feeds>;

/// <summary>This checkout and the releases, each packed once, when a test first asks.</summary>
public sealed class Feeds : IDisposable
{
    private static readonly Dictionary<string, string> CommitOfRelease = new() { ["0.1.0"] = "d542994", ["0.2.0"] = "397d03a" };

    private readonly TempFolder _folder = new();
    private Task<Feed>? _current;
    private Dictionary<string, Task<Feed>>? _released;

    internal Task<Feed> Current => _current ??= PackCurrent();

    /// <summary>A pack keeps only about one core busy, so the first question starts them all.</summary>
    internal Task<Feed> Released(string version)
    {
        _ = Current;
        return (_released ??= CommitOfRelease.Keys.ToDictionary(release => release, PackReleased))[version];
    }

    /// <summary>A release's files, once it has been packed.</summary>
    internal string SourceOf(string version) => _folder[$"source-{version}"];

    public void Dispose()
    {
        // A pack that no test waited for must end before its folder goes.
        Task.WhenAll([_current ?? Task.CompletedTask, .. _released?.Values.ToArray() ?? []])
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing)
            .GetAwaiter()
            .GetResult();
        _folder.Dispose();
    }

    /// <summary>
    /// Packs again with the SDK's API compatibility check, which fails on whatever the release had and this checkout lacks.
    /// </summary>
    /// <returns>The packages that it checked.</returns>
    internal async Task<IEnumerable<string>> CheckApiAgainst(string version)
    {
        Feed released = await Released(version);
        Feed current = await Current;

        // With the marks of an earlier check in place, the SDK would take this one as done.
        string[] Marks() => Directory.GetFiles(_folder["current"], "*ValidatePackage.semaphore", SearchOption.AllDirectories);
        Array.ForEach(Marks(), File.Delete);
        await current.Pack(Prerequisites.RepositoryRoot, $"-p:ReleasedFeed={released.Folder}", $"-p:ReleasedVersion={version}");
        return Marks().Select(mark => Directory.GetParent(mark)!.Parent!.Name).Order();
    }

    private async Task<Feed> PackCurrent()
    {
        var feed = new Feed(_folder["current"], "99.0.0-test");
        await feed.Pack(Prerequisites.RepositoryRoot);
        await feed.InstallTool();
        return feed;
    }

    private async Task<Feed> PackReleased(string version)
    {
        string commit = CommitOfRelease[version];
        using var git = new ChildProcess(
            Prerequisites.Program("git"),
            ["-C", Prerequisites.RepositoryRoot, "archive", "--output", _folder[$"{version}.tar"], commit]
        );
        Prerequisites.Require(await git.Exit() == 0, $"Needs the repository's history, back to {commit}.");
        await TarFile.ExtractToDirectoryAsync(
            _folder[$"{version}.tar"],
            Directory.CreateDirectory(SourceOf(version)).FullName,
            overwriteFiles: false
        );

        // An advisory published since cannot be mended in a release that is past.
        var feed = new Feed(_folder[$"released-{version}"], version);
        await feed.Pack(SourceOf(version), "-p:NuGetAudit=false");
        await feed.InstallTool();
        return feed;
    }
}
