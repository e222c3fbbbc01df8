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

    [Theory]
    [InlineData(false, Utf8Event.NoTime, "2 activities in .*groups.csv have no time, and so never expire")]
    [InlineData(true, 1_600_000_000_000, "1 links in .* at the earliest time in the other tables.*2 activities in .* dated now")]
    public void What_a_time_to_live_makes_of_rows_without_times_is_said(bool forKafka, long linkTimeMs, string warnings)
    {
        using var files = new InputFiles(
            [
                InputFile.Links(_folder.Write("links.csv", "a,b\n")),
                InputFile.Activities("group", _folder.Write("groups.csv", "user,item\na,club\nb,club\n")),
                InputFile.Ratings(_folder.Write("ratings.csv", "user,item,time\na,book,1600000000\n")),
            ],
            _tracker.Model with
            {
                ActivityTtlByKind = new Dictionary<string, TimeSpan?> { ["group"] = TimeSpan.FromDays(1) },
            },
            _notes.Add
        );
        var events = new EventBatch();
        if (forKafka)
        {
            files.ReadEach(events.Add, _ => { }, CancellationToken.None);
        }
        else
        {
            files.Read(batch => events.Add(batch[0]), cancellationToken: TestContext.Current.CancellationToken);
        }

        Assert.Equal(linkTimeMs, events[0].TimeMs);
        Assert.Matches($"^Warning: {warnings}", string.Join(' ', _notes.Where(note => note.Contains("no time"))));
    }

    [Theory]
    [InlineData("45364.42", true)]
    [InlineData("1710324000", false)]
    public void Times_that_look_like_a_spreadsheet_s_days_get_a_warning(string time, bool warned)
    {
        using InputFiles files = Open(InputFile.Links(_folder.Write("links.csv", $"from,to,time\na,b,{time}\n")));
        Assert.Equal(warned, _notes.Exists(note => note.Contains("spreadsheet's days")));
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

    [Fact]
    public void A_pointer_to_a_file_is_named_wherever_that_file_would_be_read()
    {
        string path = _folder.Write("part.parquet", "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 1\n");
        Assert.All(
            [InputFile.Events(path), InputFile.Links(path).As(FileFormat.Table), InputFile.Ratings(_folder.Path)],
            file => Assert.Contains("part.parquet is a Git LFS pointer", Assert.Throws<UsageException>(() => Open(file)).Message)
        );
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

    [Theory]
    [InlineData("use --link-columns from=a,to=b.", "use the columns argument from=a,to=b.")]
    [InlineData("use --activity-columns 'tag=item=tag id'.", "use the columns argument 'item=tag id'.")]
    [InlineData("use --activity-format tag=lists; or --link-sheet 2", "use InputFile.As(FileFormat.Lists); or InputFile.OnSheet 2")]
    [InlineData(
        "as --links, with --undirected (--skip-lines 2)",
        "as InputFile.Links, with ModelOptions.Undirected (ReadOptions.SkipLines 2)"
    )]
    [InlineData("the id '--links' and a--events", "the id '--links' and a--events")]
    public void Advice_for_a_program_names_its_arguments(string withFlags, string withArguments) =>
        Assert.Equal(withArguments, Formats.Sources.ArgumentNames.In(withFlags));

    [Fact]
    public void A_program_is_told_of_a_bad_row_with_no_flag()
    {
        using var folder = new TempFolder();
        using var files = new InputFiles([InputFile.Links(folder.Write("links.csv", "from,to\na,b\nc,d\ne,\n"))], null, _ => { });

        string message = Assert.Throws<UsageException>(() => files.Read(_ => { }, null, TestContext.Current.CancellationToken)).Message;

        Assert.Contains("ReadOptions.SkipBadRows", message);
        Assert.DoesNotContain("--", message);
    }

    private InputFiles Open(params InputFile[] files) => new(files, _tracker.Model, _notes.Add);

    private void Read(InputFiles files) => files.Read(_tracker.Apply, cancellationToken: TestContext.Current.CancellationToken);
}
