using OpenQA.Selenium;

namespace ImRw.Web.Tests;

/// <summary>All that the dashboard knows can be reached: at the end of a list, by search, on a phone and by keyboard.</summary>
public sealed class ReachablePageTests : PageTest
{
    [Fact]
    public async Task History_shows_whose_scores_rose_and_fell_over_the_chosen_time()
    {
        Kafka.Send([.. Fans("fading", 6), .. Fans("steady", 4)]);
        await using TestWorker worker = await OpenAsync();
        await Go("history");
        await Shows("#movers", "Nobody has risen");

        Kafka.Send([.. Fans("rising", 20), TestEvent.Unlink(Fans("fading", 6).First().User, "fading")]);

        await Shows("#movers table:first-of-type tbody tr", "rising");
        await Shows("#movers table:last-of-type tbody", "fading");
        Assert.DoesNotContain("steady", TextOf("#movers"));
        await Press("#over", "7d");
        await Holds("location.hash.includes('over=7d')");
        await FitsAPhone();
    }

    [Fact]
    public async Task Every_long_list_opens_to_its_end()
    {
        Kafka.Send(Enumerable.Range(0, 230).Select(star => TestEvent.Link($"fan-{star}", $"star-{star}")));
        await using TestWorker worker = await OpenAsync();
        await ShowCampaign(worker, new Campaign { K = 210, Exclude = [.. Enumerable.Range(0, 11).Select(star => $"star-{star}")] });
        async Task Opens(string list, string entry, int count)
        {
            await Press($"{list} .more", Enter);
            await Holds($"document.querySelectorAll('{list} {entry}').length === {count}");
        }

        await Opens("#rules", ".person", 11);
        await Opens("#seeds-card .scroll", ".choose", 210);
        await Go("history");
        await Opens("#turnover", ".entered .person", 210);
        await Go("compare");
        await Opens("#beside .scroll", "tbody tr", 210);
    }

    [Fact]
    public async Task Search_finds_users_however_their_names_are_written_and_any_id_can_be_explained()
    {
        const string Joined = "علی\u200cرضا";
        Kafka.Send([.. Fans("..", 5), Named("..", Joined), Named("outsider", "Seán O'Brien")]);
        await using TestWorker worker = await OpenAsync();
        await Shows("#why", $"{Joined} .. adds");
        await Go("users");
        await Press("#find-text", "O’Brien sean");
        await Shows("#found", "no link or activity");
        await Press("#found .choose", Enter);
        await Shows("#user", "cannot be a seed yet");
        Assert.Empty(Errors);
    }

    [Fact]
    public async Task On_a_phone_the_answer_is_by_the_choice_and_the_picture_lets_the_page_scroll_and_follows_the_keyboard()
    {
        Kafka.Send(Enumerable.Range(1, 30).SelectMany(star => Fans($"star-{star}", star)));
        await using TestWorker worker = await OpenAsync();
        await ShowCampaign(worker, new Campaign { K = 30 });
        await FitsAPhone();
        await Press("#seeds tbody tr:nth-child(20) .choose", Enter);
        await Shows("#why", "as seed 20");
        await Holds("(({ top, bottom }) => top >= 0 && bottom <= innerHeight + 1)(document.getElementById('why').getBoundingClientRect())");

        await Go("reach");
        await Holds("document.querySelector('#picture canvas') !== null");
        Page.ExecuteScript("document.getElementById('picture').scrollIntoView({ block: 'center' }); window.before = scrollY");
        Page.ExecuteCdpCommand("Emulation.setTouchEmulationEnabled", new() { ["enabled"] = true });
        foreach ((string type, int y) in new[] { ("touchStart", 450), ("touchMove", 400), ("touchMove", 300), ("touchEnd", 300) })
        {
            Dictionary<string, object?>[] finger = [new() { ["x"] = 180, ["y"] = y }];
            Page.ExecuteCdpCommand(
                "Input.dispatchTouchEvent",
                new() { ["type"] = type, ["touchPoints"] = type == "touchEnd" ? [] : finger }
            );
        }

        await Holds("scrollY > window.before + 50");

        await Press("#zoom-in", Enter + Enter + Enter);
        HashSet<object?> places = [];
        for (int rank = 1; rank <= 4; rank++)
        {
            await Press("#picture", Keys.ArrowRight);
            await Shows("#picture-caption", $"is seed {rank}.");
            places.Add(
                Page.ExecuteScript("const frame = document.getElementById('picture'); return `${frame.scrollLeft} ${frame.scrollTop}`")
            );
        }

        Assert.True(places.Count > 1, "The picture did not move.");
        Assert.Empty(Errors);
    }
}
