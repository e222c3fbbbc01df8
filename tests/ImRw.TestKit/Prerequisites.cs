using Xunit;

namespace ImRw.TestKit;

/// <summary>Things outside the repository that some tests need. Without them a test skips, or fails when CI=true.</summary>
internal static class Prerequisites
{
    public static string RepositoryRoot { get; } = FindRoot();

    /// <summary>A file of the research data, which is kept beside the checkout because it may not be redistributed.</summary>
    public static string Data(string relativePath)
    {
        string path = Path.GetFullPath(Path.Combine(RepositoryRoot, "..", "shared", "data", relativePath));
        Require(File.Exists(path), $"Needs the research data at ../shared/data/{relativePath}.");
        return path;
    }

    public static string Program(string name)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        Require(path is not null, $"Needs {name} on the PATH.");
        return path!;
    }

    public static void Require(bool present, string reason)
    {
        Assert.False(!present && Environment.GetEnvironmentVariable("CI") == "true", reason);
        Assert.SkipUnless(present, reason);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "ImRw.Streaming.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the repository.");
        }

        return folder.FullName;
    }
}
