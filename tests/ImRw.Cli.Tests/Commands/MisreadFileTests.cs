using System.Text.RegularExpressions;
using ImRw.Client;

namespace ImRw.Cli.Tests.Commands;

/// <summary>Small files in the shapes that people have, each of which is easily read as something else.</summary>
public sealed class MisreadFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("edge-weight.csv", "cy", 1.225, 2)]
    [InlineData("unfollow.csv", "dee", 1.25, 1)]
    [InlineData("referrals.csv", "u7", 1.75, 3)]
    [InlineData("out.pond", "3", null, 6)]
    [InlineData("yed-group.graphml", "Bob", 1.25, 1)]
    [InlineData("node-link.json", "bob", 1.5, 2)]
    public async Task A_file_is_read_as_its_author_meant(string file, string seed, double? influence, int links)
    {
        Run run = await Run.Imrw("replay", "-k", "1", "--json", "--links", Case(file));

        SeedSet set = run.Sets[0];
        Assert.Equal(links, set.Network.Links);
        Assert.DoesNotContain("Warning", run.Error);
        if (influence is { } expected)
        {
            Assert.Equal(seed, set.Seeds[0].User);
            Assert.Equal(expected, set.Influence, tolerance: 0.005);
        }
    }

    [Theory]
    [InlineData("mastodon.csv", "holds yes and no.*a list of accounts")]
    [InlineData("counts.csv", "'following' would be 'to', but seems to hold counts.*a list of accounts")]
    [InlineData("row-key.csv", "holds the numbers of the rows.*use --link-columns=-,to,from ")]
    [InlineData("hint-label.csv", "use --link-columns from,to,time\\b")]
    public async Task A_guess_that_the_values_speak_against_is_refused(string file, string refusal)
    {
        Run run = await Run.Imrw("replay", "-k", "1", "--links", Case(file));

        Assert.Equal(2, run.ExitCode);
        Assert.Matches(refusal, run.Error);
    }

    [Theory]
    [InlineData("--ratings", "shop-events.csv", "(?s)2 users, 0 links, 1 items, 2 activities.*'remove_from_cart' removes")]
    [InlineData("--ratings", "jodie.csv", "2 users, 0 links, 2 items, 3 activities")]
    [InlineData("--links", "tweet-id.csv", "'date_local', looks like times.*--link-columns=-,time,from,to")]
    [InlineData("--links", "nbsp.csv", @"look alike.*'Bob Stone' and 'Bob\\u00a0Stone'")]
    public async Task Inspecting_a_file_shows_what_it_holds_and_what_is_in_doubt(string flag, string file, string shown)
    {
        Run run = (await Run.Imrw("inspect", flag, Case(file))).Succeeded;

        Assert.Matches(shown, run.Error + run.Out);
    }

    [Fact]
    public async Task Reading_flatten_s_output_as_links_warns_and_its_flags_give_the_network_back()
    {
        string[] links = ["--links", _folder.Write("links.csv", "from,to,weight\na,b,1\na,c,3\nd,c,1\nc,b,2\n")];
        string flat = _folder.Write("flat.txt", (await Run.Imrw(["flatten", .. links, "--alpha", "0"])).Succeeded.Out);

        string flags = Regex
            .Match((await Run.Imrw("replay", "--links", flat)).Error, "Warning: .*If it is one, use ([^ ]+ [^ ]+ --alpha 0)")
            .Groups[1]
            .Value;

        Assert.Equal(
            File.ReadAllLines(flat).Order(),
            (await Run.Imrw(["flatten", "--links", flat, .. flags.Split(' ')]))
                .Succeeded.Out.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Order()
        );
    }

    [Fact]
    public async Task Links_alone_bring_a_note_that_the_default_alpha_discards_half_of_each_step()
    {
        string[] replay = ["replay", "--links", Case("referrals.csv")];

        Assert.Contains("discards half of each step. For links alone, use --alpha 0.", (await Run.Imrw(replay)).Error);
        Assert.DoesNotContain("discards", (await Run.Imrw([.. replay, "--alpha", "0"])).Error);
    }

    private static string Case(string file) => Path.Combine(Prerequisites.RepositoryRoot, "tests", "ImRw.Cli.Tests", "Cases", file);
}
