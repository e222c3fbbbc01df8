using System.Runtime.InteropServices;
using ImRw.Streaming.Health;
using ImRw.Streaming.Publishing;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace ImRw.Streaming.Hosting;

/// <summary>
/// The hosted service: runs the <see cref="Pipeline"/> for as long as the host lives, and reports it if that cannot go on.
/// </summary>
internal sealed class TrackerWorker(
    Pipeline pipeline,
    WorkerStatus status,
    SeedBoard board,
    bool stopHostOnFailure,
    IHostApplicationLifetime lifetime,
    ILogger<TrackerWorker> log
) : BackgroundService
{
    /// <summary>SIGXFSZ, which has this number on Linux and macOS alike.</summary>
    private const PosixSignal FileSizeExceeded = (PosixSignal)25;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // By default this signal ends the process. Once it is handled, the write fails as on a full disk.
        using PosixSignalRegistration? fileSize = OperatingSystem.IsWindows()
            ? null
            : PosixSignalRegistration.Create(FileSizeExceeded, signal => signal.Cancel = true);

        // Hosted services stop one after another; starting at the host's first signal keeps the whole shutdown short.
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken, lifetime.ApplicationStopping);
        try
        {
            await pipeline.RunAsync(stopping.Token);
            log.Stopped();
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            log.Stopped();
        }
        catch (Exception failure)
        {
            log.Failed(FlagNames.In(failure.Message), failure is TrackerException or InsufficientMemoryException ? null : failure);
            status.Failure = failure;
            if (stopHostOnFailure)
            {
                lifetime.StopApplication();
            }
        }
        finally
        {
            board.Close();
        }
    }
}
