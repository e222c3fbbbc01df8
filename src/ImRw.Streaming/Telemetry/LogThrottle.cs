namespace ImRw.Streaming.Telemetry;

/// <summary>Lets a few messages through in each minute, and counts the rest. For one thread.</summary>
internal sealed class LogThrottle(TimeProvider time, int perMinute = 10)
{
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(1);

    private long _windowStart = time.GetTimestamp();
    private int _passed;
    private long _skipped;

    /// <summary><paramref name="skipped"/> is how many were held back since the last that passed.</summary>
    public bool TryPass(out long skipped)
    {
        if (time.GetElapsedTime(_windowStart) >= Window)
        {
            _windowStart = time.GetTimestamp();
            _passed = 0;
        }

        bool pass = _passed < perMinute;
        (skipped, _skipped, _passed) = pass ? (_skipped, 0L, _passed + 1) : (0L, _skipped + 1, _passed);
        return pass;
    }
}
