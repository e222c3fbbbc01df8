using System.Diagnostics;

namespace ImRw.Benchmarks.Targets;

/// <summary>The worker, published as deploy/Dockerfile does it, from the repository in the current directory.</summary>
internal sealed class WorkerImage : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("imrw-image-");

    public WorkerImage()
    {
        const string Command = "publish src/ImRw.Cli --configuration Release --use-current-runtime --self-contained false";
        string[] arguments = [.. Command.Split(' '), "-p:PublishReadyToRun=true", "--output", Folder, "--disable-build-servers"];
        using Process publish = Process.Start(new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true })!;
        string output = publish.StandardOutput.ReadToEnd();
        publish.WaitForExit();
        if (publish.ExitCode != 0)
        {
            Dispose();
            throw new InvalidOperationException($"Cannot publish the worker; run this from the repository's root.\n{output}");
        }
    }

    public string Folder => _folder.FullName;

    public void Dispose() => _folder.Delete(recursive: true);
}
