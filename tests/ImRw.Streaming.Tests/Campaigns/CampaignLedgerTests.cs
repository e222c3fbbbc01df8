using System.Text;
using ImRw.Streaming.Campaigns;

namespace ImRw.Streaming.Tests.Campaigns;

public sealed class CampaignLedgerTests
{
    [Fact]
    public void Of_changes_that_follow_one_version_the_first_wins_and_a_repeat_does_nothing()
    {
        CampaignChange created = Change(null, 1);
        CampaignChange won = Change(created, 2);
        CampaignChange[] lost = [Change(created, 3), Change(null, 4), Change(created, null)];
        CampaignLedger ledger = Read([created, won, .. lost, created]);
        Assert.Same(won, ledger.Stored["c"]);
        Assert.True(ledger.TookEffect(created));
        Assert.All(lost, change => Assert.True(ledger.HasSeen(change.Id) && !ledger.TookEffect(change)));
    }

    [Fact]
    public void A_late_change_does_not_bring_back_a_removed_campaign_but_a_creation_does()
    {
        CampaignChange created = Change(null, 1);
        CampaignChange removed = Change(created, null);
        Assert.Empty(Read(created, removed, Change(created, 2), created).Stored);
        Assert.Equal(3, Read(created, removed, Change(null, 3)).Stored["c"].Options!.K);
    }

    [Fact]
    public void A_chain_whose_start_the_topic_has_lost_ends_as_the_whole_one_does()
    {
        CampaignChange created = Change(null, 1);
        CampaignChange second = Change(created, 2);
        CampaignChange third = Change(second, 3);
        Assert.Same(third, Read(second, Change(created, 9), third).Stored["c"]);
    }

    [Theory]
    [InlineData("\"k\":5", "\"k\":0")]
    [InlineData("\"exclude\":[]", "\"exclude\":null")]
    [InlineData("\"exclude\":[]", "\"exclude\":[null]")]
    [InlineData("\"schema\":1", "\"schema\":3")]
    [InlineData("\"name\":\"c\"", "\"name\":\"../c\"")]
    [InlineData("\"name\":\"c\"", "\"name\":null")]
    [InlineData("\"id\":\"a1\"", "\"id\":\"a\\r\\n1\"")]
    [InlineData("\"id\":\"a1\"", "\"id\":null")]
    [InlineData("\"by\":\"ops\"", "\"by\":null")]
    [InlineData("{\"schema\"", "[\"schema\"")]
    public void The_stored_format_is_read_and_a_record_that_could_not_be_selected_for_is_not(string part, string spoilt)
    {
        const string Record = """
            {"schema":1,"name":"c","id":"a1","after":"a0","options":{"k":5,"exclude":[],"include":["x"],"budget":4},"by":"ops","at":"2026-12-24T10:00:00Z"}
            """;
        CampaignChange change = CampaignChange.Read(Encoding.UTF8.GetBytes(Record))!;
        Assert.Equal(("a0", "ops", 4.0, "x"), (change.After, change.By, change.Options!.Budget, change.Options.Include[0]));
        Assert.Null(CampaignChange.Read(Encoding.UTF8.GetBytes(Record.Replace(part, spoilt))));
    }

    [Fact]
    public void A_record_is_no_larger_than_the_text_of_its_ids_and_reads_back()
    {
        string[] ids =
        [
            "a\"b\\c\n",
            .. Enumerable.Range(0, 1000).Select(number => $"{string.Concat(Enumerable.Repeat("😀<", 50))}{number}"),
        ];

        byte[] record = CampaignChange.New("c", null, new Campaign { Exclude = ids }, "me", DateTime.UnixEpoch).ToMessage().Value!;

        Assert.InRange(record.Length, 0, ids.Sum(id => Encoding.UTF8.GetByteCount(id) + 3) + 300);
        Assert.Equal(ids, CampaignChange.Read(record)!.Options!.Exclude);
    }

    private static CampaignChange Change(CampaignChange? after, int? k) =>
        CampaignChange.New("c", after?.Id, k is { } seeds ? new Campaign { K = seeds } : null, "ops", DateTime.UnixEpoch);

    private static CampaignLedger Read(params CampaignChange[] changes) =>
        changes.Aggregate(CampaignLedger.Empty, (ledger, change) => ledger.With(change));
}
