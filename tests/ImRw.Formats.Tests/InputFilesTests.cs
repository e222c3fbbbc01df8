using ImRw.Core;

namespace ImRw.Formats.Tests;

public sealed class InputFilesTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<string> _notes = [];
    private readonly InfluenceTracker _tracker = new(new ModelOptions { Alpha = RandomStream.TwoKinds });

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Every_sort_of_file_reaches_a_tracker_and_each_is_accounted_for()
    {
        using InputFiles files = Open(
            InputFile.Links(_folder.Write("links.csv", "a;b\nc;b\n")),
            InputFile.Ratings(_folder.Write("ratings.txt", "5 book a\n1 book c\n"), "rating,item,user"),
            InputFile.Activities("group", _folder.Write("groups.csv", "user,item\nb,club\n")),
            InputFile.Events(_folder.Write("events.jsonl", """{"type":"unlink","from":"c","to":"b"}"""))
        );
        Read(files);
        Assert.Equal((2, 1, 2, 2), (_tracker.Size.Users, _tracker.Size.Links, _tracker.Size.Items, _tracker.Size.Activities));
        Assert.All(
            ["links.csv", "ratings.txt", "groups.csv", "events.jsonl"],
            name => Assert.Contains(_notes, note => note.Contains(name))
        );
    }

    [Fact]
    public void A_second_reading_is_refused_where_it_would_find_nothing()
    {
        using InputFiles files = Open(InputFile.Links(_folder.Write("links.csv", "a,b\n")));
        Read(files);
        Assert.Throws<InvalidOperationException>(() => Read(files));
    }

    [Fact]
    public void A_missing_file_or_an_unknown_kind_is_named_before_anything_is_read()
    {
        string links = _folder.Write("links.csv", "a,b\n");
        Assert.Contains(
            "nowhere.csv",
            Assert.Throws<UsageException>(() => Open(InputFile.Links(links), InputFile.Ratings(_folder["nowhere.csv"]))).Message
        );
        Assert.Contains("'tag'", Assert.Throws<UsageException>(() => Open(InputFile.Activities("tag", links))).Message);
    }

    [Theory]
    [InlineData(",", ".")]
    [InlineData(".", ",")]
    public void The_host_s_culture_changes_no_number_and_no_time(string decimalMark, string groupMark)
    {
        using var culture = new ForeignCulture(decimalMark, groupMark);
        using InputFiles files = Open(
            InputFile.Ratings(_folder.Write("r.csv", "user,item,rating,weight,time\na,book,3.5,1.25,2020-03-04 05:06:07\n"))
        );
        List<(double, double, long)> read = [];
        files.Read(
            batch => read.Add((batch[0].Rating, batch[0].Weight, batch[0].TimeMs)),
            cancellationToken: TestContext.Current.CancellationToken
        );
        Assert.Equal([(3.5, 1.25, 1_583_298_367_000)], read);
    }

    private InputFiles Open(params InputFile[] files) => new(files, _tracker.Model, _notes.Add);

    private void Read(InputFiles files) => files.Read(_tracker.Apply, cancellationToken: TestContext.Current.CancellationToken);
}
