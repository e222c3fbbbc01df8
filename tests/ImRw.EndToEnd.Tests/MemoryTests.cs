using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace ImRw.EndToEnd.Tests;

public sealed class MemoryTests : WorkerTest
{
    [Fact]
    public async Task The_worker_keeps_fewer_native_arenas_than_a_user_can_ask_for()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux() && !RuntimeInformation.RuntimeIdentifier.Contains("musl"), "Needs glibc.");
        int byDefault = await ArenasWith(null);
        Assert.InRange(byDefault, 1, 8);
        Assert.InRange(await ArenasWith("16"), 9, 16);
    }

    /// <summary>Each arena but the first is 64 MiB of addresses, so aligned, of which only the start is usable.</summary>
    private async Task<int> ArenasWith(string? arenaMax)
    {
        using var worker = ChildProcess.Imrw(["run"], [.. Kafka.WorkerSettings, new("MALLOC_ARENA_MAX", arenaMax)]);
        await worker.Logs("Caught up");
        string maps = await File.ReadAllTextAsync($"/proc/{worker.Id}/maps", TestContext.Current.CancellationToken);
        return Regex
            .Matches(maps, @"^(\w+)-(\w+) rw-p .*\n\2-(\w+) ---p", RegexOptions.Multiline)
            .Select(match => (Start: Convert.ToInt64(match.Groups[1].Value, 16), End: Convert.ToInt64(match.Groups[3].Value, 16)))
            .Count(range => range.Start % (64 << 20) == 0 && range.End - range.Start == 64 << 20);
    }
}
