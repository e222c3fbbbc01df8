using System.Text.RegularExpressions;

namespace ImRw.EndToEnd.Tests;

/// <summary>A real process, whose heap is limited as in a container.</summary>
[Trait(Suite.Name, Suite.Trials)]
public sealed class TooLargeTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Walks_that_do_not_fit_bring_a_number_of_walks_that_does()
    {
        string[] replay = ["replay", "--links", Links(users: 2000), "-k", "2"];
        string log = await Log(replay, exitCode: 1);
        Assert.Matches("too large for the 67 MB .* It has 2,000 users, 2,000 links", log);
        await Log([.. replay, .. Regex.Match(log, "would fit with (--walks-per-user [0-9]+)").Groups[1].Value.Split(' ')], exitCode: 0);
    }

    [Fact]
    public async Task A_network_that_does_not_fit_brings_a_size_that_does()
    {
        string log = await Log(["replay", "--links", Links(users: 2_000_000), "--walks-per-user", "4"], exitCode: 1);
        Match fit = Regex.Match(log, "too large .* After [0-9]+% of the input .* about ([0-9,]+) users with .* would fit");
        Assert.True(fit.Success, log);
        await Log(
            ["replay", "--links", Links(int.Parse(fit.Groups[1].Value.Replace(",", ""), null)), "--walks-per-user", "4"],
            exitCode: 0
        );
    }

    private static async Task<string> Log(string[] arguments, int exitCode)
    {
        using var imrw = ChildProcess.Imrw(arguments, [new("DOTNET_GCHeapHardLimit", "4000000")]);
        Assert.True(await imrw.Exit() == exitCode, imrw.Log);
        return imrw.Log;
    }

    private string Links(int users) =>
        _folder.Write("links.csv", string.Concat(Enumerable.Range(0, users).Select(user => $"{user},{(user + 1) % users}\n")));
}
