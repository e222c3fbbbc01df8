using System.Formats.Tar;

namespace ImRw.Benchmarks.Targets;

/// <summary>Builds versions of the project from the repository in the current directory.</summary>
internal static class Repository
{
    /// <summary>Writes a commit's files to a new folder within this one, and returns its path.</summary>
    public static string CheckOut(string commit, DirectoryInfo within)
    {
        string archive = Path.Combine(within.FullName, $"{commit}.tar");
        string folder = within.CreateSubdirectory(commit).FullName;
        ChildProcess.Execute("git", "archive", "--output", archive, commit);
        TarFile.ExtractToDirectory(archive, folder, overwriteFiles: false);
        return folder;
    }

    /// <summary>Returns the path of the project's assembly.</summary>
    public static string Build(string sources, string project, string output)
    {
        ChildProcess.Execute(
            "dotnet",
            "build",
            Path.Combine(sources, "src", project),
            "--configuration",
            "Release",
            "--output",
            output,
            "--disable-build-servers"
        );
        return Path.Combine(output, $"{project}.dll");
    }
}
