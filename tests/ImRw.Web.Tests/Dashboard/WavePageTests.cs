using System.Net;
using OpenQA.Selenium;

namespace ImRw.Web.Tests;

public sealed class WavePageTests : PageTest
{
    [Fact]
    public async Task Three_waves_are_run_by_the_screens_while_the_worker_is_replaced_in_the_middle()
    {
        Kafka.Send(Enumerable.Range(1, 40).SelectMany(star => Fans($"star{star}", star)));
        (string, string?) address = ("Http:Urls", $"http://{IPAddress.Loopback}:{Loopback.FreePort()}");
        await using TestWorker first = await OpenAsync(address);
        await ShowCampaign(first, new Campaign { K = 12, Budget = 20 });
        await Go("waves");
        await Shows("#report", "No wave has been invited yet");

        // The dialog keeps the seeds that it opened with.
        await Press("#invite", Enter);
        Kafka.Send(Fans("rising", 90));
        await Shows("#next-card", "rising");
        await Retype("#inviting [name=holdOut]", $"50{Enter}");
        string[] invited = [.. (await Downloaded("spring-wave-1.csv")).Skip(1).Select(line => line.Split(',')[1])];
        Assert.Equal(6, invited.Length);
        await Shows("#people", "1 to 12 of 12");
        Assert.DoesNotContain("rising", TextOf("#people"));

        await Press("#people tbody tr:has(.mark-invited.on) .mark-declined", Enter);
        await Shows("#spend-detail", "5 spent so far");
        IEnumerable<string> adopters = invited
            .Skip(1)
            .SelectMany(star => Enumerable.Range(0, 12).Select(fan => $"fan-{star[4..]}-{fan};Adopted"));
        All("#outcomes-file")[0].SendKeys(Folder.Write("bad.csv", "user,status\nstar1,adopted\nstar2,maybe\n"));
        await Shows("#toast", "line 3: 'status' is 'maybe'");
        All("#outcomes-file")[0].SendKeys(Folder.Write("sales.csv", $"User;Status\r\n{string.Join("\r\n", adopters)}"));
        await Shows("#report-detail", "60 users have adopted");
        await Shows("#report .judgement", "The wave added adoptions. Its lift is");
        Assert.Single(All("#adoptions-chart canvas"));

        await Invite("12 seeds would add", 2);
        await first.DisposeAsync();
        await Shows("#state", "Disconnected");
        await using TestWorker second = await TestWorker.StartAsync(Kafka, address);
        await Shows("#state", "Live");
        await Invite("3 seeds would add", 3);
        await Shows("#next-card", "the budget is spent");
        await Shows("#report .wave:last-of-type", "nobody was held out");

        await Press("#people tbody tr:first-child .mark-none", Enter);
        await Shows("#next-detail", "1 seed would add");
        await FitsAPhone();
    }

    private async Task Invite(string expected, int wave)
    {
        await Shows("#next-detail", expected);
        await Press("#invite", Keys.Enter);
        await Press("#confirm-invite", Keys.Enter);
        await Downloaded($"spring-wave-{wave}.csv");
    }
}
