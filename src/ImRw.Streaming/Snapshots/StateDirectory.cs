using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using ImRw.Client;
using ImRw.Core;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Logging;
using Microsoft.Win32.SafeHandles;

namespace ImRw.Streaming.Snapshots;

/// <summary>
/// The snapshot files: numbered, replaced only by renaming a synced file, the last two good ones kept, and locked against a second
/// process.
/// </summary>
internal sealed partial class StateDirectory : IDisposable
{
    public const string TemporaryName = "snapshot.tmp";
    private const string Extension = ".snapshot";

    private readonly string _path;
    private readonly ILogger _log;
    private readonly FileStream _lock;
    private string? _lastGood;

    /// <exception cref="TrackerException">The directory cannot be used, or another process has it.</exception>
    public StateDirectory(string path, ILogger log)
    {
        _path = Path.GetFullPath(path);
        _log = log;
        string lockPath = Path.Combine(_path, "lock");
        try
        {
            Directory.CreateDirectory(_path);
            _lock = new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            File.Delete(Path.Combine(_path, TemporaryName));
            InstanceId = ReadInstanceId();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new TrackerException(
                failure is IOException && File.Exists(lockPath)
                    ? $"The state directory {_path} is locked by another process, or cannot be written: "
                        + $"{failure.Message} Give each worker a --state-dir of its own."
                    : $"Cannot use {_path} as the state directory: {failure.Message}"
            );
        }
    }

    /// <summary>
    /// A name that only the process with this directory has, and that the next one has again. A copy of the directory elsewhere has
    /// another. Null if the disk is too full to keep one.
    /// </summary>
    public string? InstanceId { get; }

    /// <summary>The newest snapshot that is whole, or null if there is none.</summary>
    /// <exception cref="TrackerException">That snapshot cannot be opened, or is of a newer format or other settings.</exception>
    public InfluenceTracker? Restore(ModelOptions model, TimeProvider? time = null)
    {
        string[] files = [.. Snapshots().Select(snapshot => snapshot.File)];
        foreach ((int index, string file) in files.Index())
        {
            try
            {
                using var stream = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.Read, bufferSize: 0);
                var tracker = InfluenceTracker.Load(stream, model, time);
                NetworkSize size = tracker.Size;
                _log.SnapshotRestored(_lastGood = file, size.Users, size.Links, size.Activities);
                return tracker;
            }
            catch (Exception damage) when (damage is InvalidDataException or IOException)
            {
                _log.SnapshotDamaged(
                    file,
                    damage.Message,
                    index + 1 < files.Length ? "the older snapshot" : "reading the topics from their beginning"
                );
            }
            catch (Exception refusal) when (refusal is UsageException or UnauthorizedAccessException)
            {
                throw new UsageException(
                    $"Cannot restore {file}. {FlagNames.In(refusal.Message)} With an empty --state-dir, the worker rebuilds from the topics, "
                        + "which needs them to hold the whole history."
                );
            }
        }

        return null;
    }

    /// <summary>
    /// Writes a snapshot durably, then deletes all others but the last good one. After a failure the directory is as it was.
    /// </summary>
    public void Write(Action<Stream> write)
    {
        string temporary = Path.Combine(_path, TemporaryName);
        string file = Path.Combine(_path, $"{Snapshots().FirstOrDefault().Number + 1:D12}{Extension}");
        var options = new FileStreamOptions
        {
            Mode = FileMode.Create,
            Access = FileAccess.Write,
            BufferSize = 0,
        };
        if (!OperatingSystem.IsWindows())
        {
            // Ids are personal data.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            using (var stream = new FileStream(temporary, options))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, file);
        }
        finally
        {
            File.Delete(temporary);
        }

        SyncDirectory();
        foreach ((_, string old) in Snapshots().Where(snapshot => snapshot.File != file && snapshot.File != _lastGood))
        {
            File.Delete(old);
        }

        _log.SnapshotWritten(_lastGood = file, new FileInfo(file).Length);
    }

    public void Dispose() => _lock.Dispose();

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int OpenForReading(string path, int flags = 0);

    private string? ReadInstanceId()
    {
        byte[] token = RandomNumberGenerator.GetBytes(16);
        try
        {
            if (RandomAccess.Read(_lock.SafeFileHandle, token, 0) < token.Length)
            {
                RandomAccess.Write(_lock.SafeFileHandle, token, 0);
            }
        }
        catch (Exception full) when (full is IOException or ArgumentOutOfRangeException)
        {
            return null;
        }

        byte[] place = Encoding.UTF8.GetBytes($"{Environment.MachineName}:{_path}");
        return $"imrw-{Convert.ToHexStringLower(SHA256.HashData([.. token, .. place]), 0, 16)}";
    }

    /// <summary>Newest first.</summary>
    private List<(long Number, string File)> Snapshots() =>
        [
            .. Directory
                .EnumerateFiles(_path, $"*{Extension}")
                .Select(file =>
                    (
                        Number: long.TryParse(
                            Path.GetFileNameWithoutExtension(file),
                            NumberStyles.None,
                            CultureInfo.InvariantCulture,
                            out long number
                        )
                            ? number
                            : -1,
                        file
                    )
                )
                .Where(snapshot => snapshot.Number >= 0)
                .OrderDescending(),
        ];

    /// <summary>Makes the rename survive a power cut. .NET will not open a directory, so the C library does.</summary>
    private void SyncDirectory()
    {
        if (!OperatingSystem.IsWindows() && OpenForReading(_path) is >= 0 and int descriptor)
        {
            using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }
}
