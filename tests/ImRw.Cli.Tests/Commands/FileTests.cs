using System.Text.Json;
using System.Text.RegularExpressions;

namespace ImRw.Cli.Tests.Commands;

public sealed class FileTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string[] _input;

    public FileTests() =>
        _input = [
            "--links",
            _folder.Write("links.csv", "from,to,count\nann,bob,1\ncy,bob,2\ndee,\u202eann,3\n"),
            "--ratings",
            _folder.Write("ratings.csv", "user,item,stars,date\ndee,up,4,2024-01-31\neve,up,5,2024-02-01\ncy,it,2,2024-02-02\n"),
        ];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Inspect_says_how_each_file_is_understood_and_what_it_makes()
    {
        string text = (await Run.Imrw(["inspect", .. _input])).Succeeded.Out;
        Assert.All(
            [
                "links; comma-separated; header in line 1; from = 'from', to = 'to'; ignored: 'count'",
                "ann follows bob, so bob influences ann",
                @"dee follows \u202eann",
                "cy rates it 2, which is below 3 and does not count (at 2024-02-02 00:00:00Z)",
                "3 rows read, 2 used, 1 below the lowest rating",
                "6 users, 3 links, 1 items, 2 activities",
                "share 2 users: 40% of the first's, and 67% of the second's",
                "1,024 walks for each user",
                "Hint: 'count'",
            ],
            expected => Assert.Contains(expected, text)
        );
        Assert.Matches(@"followers of a user +4 +0\.5 +0 +2 +2 +2  bob", text);
    }

    [Fact]
    public async Task Inspect_gives_the_same_as_JSON_and_its_memory_follows_the_walks()
    {
        JsonElement found = (await Run.Imrw(["inspect", "--json", .. _input])).Json;
        JsonElement fewer = (await Run.Imrw(["inspect", "--json", "--walks-per-user", "512", .. _input])).Json;
        double WalkBytes(JsonElement json) => json.GetProperty("memory").GetProperty("walkBytes").GetDouble();

        Assert.Equal("up", found.GetProperty("degrees").GetProperty("members").GetProperty("top").GetString());
        Assert.Equal(2, found.GetProperty("overlap")[0].GetProperty("users").GetInt32());
        Assert.InRange(WalkBytes(found) / WalkBytes(fewer), 1.9, 2);
    }

    [Fact]
    public async Task Inspect_shows_how_a_file_was_understood_when_it_then_fails()
    {
        Run run = await Run.Imrw("inspect", "--ratings", _folder.Write("bad.csv", "ann,up,good\n"));
        Assert.Equal(2, run.ExitCode);
        Assert.Matches("(?s)rating = column 3.*'rating' is 'good'", run.Error);
    }

    [Theory]
    [InlineData("--links", "1 2 3\n2 4\n", "3 links")]
    [InlineData("--links", ",p,q\n0,ann,bob\n1,bob,cy\n", "2 links")]
    [InlineData("--ratings", "1 2010-10-19T23:55:27Z 30.23 -97.79 501\n", "1 activities")]
    [InlineData("--activities", "0 1 2\n1 3\n", "3 activities")]
    [InlineData("--activities", "2010-10-19 ann up\n", "1 activities")]
    public async Task The_flag_in_a_refusal_works_as_it_is_written(string input, string text, string size)
    {
        string[] command =
        [
            "replay",
            input,
            (input == "--activities" ? "like=" : "") + _folder.Write("file.txt", text),
            "--alpha",
            "like=0.2",
            "--alpha",
            "rating=0.2",
        ];
        Run refused = await Run.Imrw(command);
        Assert.Equal(2, refused.ExitCode);
        string flag = Regex.Match(refused.Error, @"use (--[\w-]+[ =][\w,=-]*\w)").Groups[1].Value;
        Assert.Contains(size, (await Run.Imrw([.. command, .. flag.Split(' ')])).Succeeded.Out);
    }

    [Theory]
    [InlineData("--link-format", "7", "'7' is no format. The formats are table, lists, matrix")]
    [InlineData("--activity-sheet", "like=A", "names kind 'like', but no --activities does")]
    public async Task A_wrong_flag_for_a_file_is_named(string flag, string value, string message) =>
        Assert.Contains(message, (await Run.Imrw(["replay", .. _input, flag, value])).Error);
}
