using Xunit;

namespace ImRw.TestKit;

/// <summary>Tests wait on conditions. The limit only turns a hang into a failure, so it is generous.</summary>
internal static class Wait
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(90);

    public static Task Until(Func<bool> condition, Func<string> what) => Until(() => Task.FromResult(condition()), what);

    public static async Task Until(Func<Task<bool>> condition, Func<string> what)
    {
        for (long deadline = Environment.TickCount64 + (long)Limit.TotalMilliseconds; !await condition(); await Task.Delay(20))
        {
            if (Environment.TickCount64 > deadline)
            {
                Assert.Fail($"Gave up waiting for {what()}");
            }
        }
    }
}
