using System.Text;
using ImRw.Formats.Tests.Records;
using ImRw.Formats.Tests.Typed;

namespace ImRw.Formats.Tests.Profiles;

public sealed class ProfilesFileTests : IDisposable
{
    private const string Usual = "ann 'Ann A' 2.5 north+young / bob '' 1200 south";

    private readonly TempFolder _folder = new();
    private readonly List<string> _notes = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("user,name,cost,segments\nann,Ann A,2.5,north;young\nbob,,1200,south\n")]
    [InlineData("user,name,cost,segments\nann,Ann A,2.5,north;young\nbob,,1200,south;\n")]
    [InlineData("Our people\n\nSegment;Cost (EUR);User ID;Full name;Notes\nnorth, young;2,50 €;ann;Ann A;x\nsouth;1.200,00 €;bob;;\n")]
    [InlineData("id\tlabel\tprice\tsegments\nann\tAnn A\t$2.50\t['north', 'young']\nbob\t\t$1,200\t[\"south\"]\n")]
    [InlineData("id,user_id,username,fee,segment 1,segment 2\n1,ann,Ann A,USD 2.5,north,young\n2,bob,,USD 1200,south\n")]
    [InlineData("user,name,cost,segment\nann,Ann A,2.5,north\nbob,,1200,south\nuser,name,cost,segment\nann,,2.5,young\n")]
    [InlineData("ann,Ann A,2.5,north|young\nbob,,1200,south\n")]
    public void A_table_gives_the_same_profiles_however_it_is_typed(string text) => Assert.Equal(Usual, Read(Table(text)));

    [Theory]
    [InlineData("2.5,x,ann,Ann A,north,young\n1200,x,bob,,south,\n", "cost,-,user,name,segments,segments")]
    [InlineData(
        "who,cost,ask,name,land,age\nann,9,2.5,Ann A,north,young\nbob,9,1200,,south,\n",
        "user=who,cost=ask,segments=land,segments=6"
    )]
    public void The_flag_says_what_the_columns_are(string text, string columns) => Assert.Equal(Usual, Read(Table(text, columns)));

    [Fact]
    public void Parquet_and_Excel_give_the_same_and_the_sheet_is_found()
    {
        byte[] parquet = Parquets.Of(
            new
            {
                User = "ann",
                Name = (string?)"Ann A",
                Cost = 2.5,
                Segments = new List<string> { "north", "young" },
            },
            new
            {
                User = "bob",
                Name = (string?)null,
                Cost = 1200.0,
                Segments = new List<string> { "south" },
            }
        );
        byte[] book = Workbooks.Of(
            (
                "Sheet1",
                [
                    ["from", "to"],
                    ["ann", "bob"],
                ]
            ),
            (
                "Sheet2",
                [
                    ["user", "name", "cost", "segments"],
                    ["ann", "Ann A", 2.5, "north, young"],
                    ["bob", null, 1200, "south"],
                ]
            )
        );
        Assert.Equal(Usual, Read(InputFile.Profiles(_folder.Write("p.parquet", parquet))));
        Assert.Equal(Usual, Read(InputFile.Profiles(_folder.Write("p.xlsx", book))));
    }

    [Fact]
    public void Several_tables_add_up() =>
        Assert.Equal(
            "ann 'Ann A' 2.5 north / bob '' 1  ineligible",
            Read(Table("user,cost\nann,2.5\n"), Table("user,name,segments,eligible\nann,Ann A,north,Yes\nbob,,,no\n"))
        );

    [Theory]
    [InlineData("user,cost\nann,2\nbob,1\nann,3\n", "line 4: 'cost' is '3', but an earlier row gives user 'ann' '2'")]
    [InlineData("user,cost\nann,$2\nbob,€3\n", "line 3: 'cost' is in €, but earlier ones are in $")]
    [InlineData("user,cost\nann,0\n", "line 2: 'cost' is 0")]
    [InlineData("user,cost\nann,cheap\n", "not a number")]
    [InlineData("user,cost\nann,\"1,200\"\n", "--decimal-mark")]
    [InlineData("user,cost,segments\nann,2,north,young\n", "quote any cell")]
    [InlineData("user,eligible\nann,maybe\n", "must be yes or no")]
    [InlineData("user1,3\nuser2,4\n", "since there is no header. Say so with --profile-columns")]
    [InlineData("from,to\nann,bob\n", "cannot tell which columns")]
    public void What_is_in_doubt_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<UsageException>(() => Read(Table(text))).Message);

    [Theory]
    [InlineData("user,cost\nann,5\nbob,NA\n", "no cost for 2 users")]
    [InlineData("user,segment\nann,north east\nbob,North-East.\n", "'north east' and 'North-East.' look alike")]
    [InlineData("user,segment\nann,caf\u00E9\nbob,cafe\u0301\n", "look alike")]
    [InlineData("id,name\n1,ann\n2,bob\n", "only 0 of the 2 users")]
    [InlineData("user,name,cost per post\nann,Ann,5\nbob,Bob,6\n", "use --profile-columns cost=3")]
    public void What_would_mislead_a_campaign_is_pointed_out(string text, string note)
    {
        Read(InputFile.Links(_folder.Write("links", "ann,bob\ncy,bob\n"u8.ToArray())), Table(text));
        Assert.Contains(note, string.Join('\n', _notes));
    }

    [Fact]
    public void For_Kafka_profiles_take_the_earliest_time_so_that_they_expire_nothing()
    {
        List<long> times = [];
        InputFile links = InputFile.Links(_folder.Write("links", "from,to,time\nann,bob,1400000000\n"u8.ToArray()));
        using var files = new InputFiles([links, Table("user,cost\nann,2\n")], null, _notes.Add);
        files.ReadEach((in e) => times.Add(e.TimeMs), _ => { }, CancellationToken.None);
        Assert.Equal([1_400_000_000_000, 1_400_000_000_000], times);
    }

    [Theory]
    [InlineData("\"Ann \\u00c4\"", " name=Ann Ä")]
    [InlineData("{\"first\":\"Ann\"}", "")]
    [InlineData("7", "")]
    [InlineData("\"cut \\ud83d\"", "")]
    [InlineData("\"A\",\"name\":\"B\"", " name=B")]
    public void No_name_in_a_record_gets_it_refused(string json, string expected)
    {
        Assert.Equal($"Profile ann  cost=2{expected}", new Decoded().Of($$"""{"type":"profile","user":"ann","cost":2,"name":{{json}}}"""));
        Assert.Equal("Link ann bob", new Decoded().Of($$"""{"from":"ann","to":"bob","name":{{json}}}"""));
    }

    [Fact]
    public void A_name_that_is_too_long_is_cut_between_letters() =>
        Assert.Equal($"ann 'x{new string('é', 255)}' 1 ", Read(Table($"user,name\nann,x{new string('é', 300)}\n")));

    private InputFile Table(string text, string? columns = null) =>
        InputFile.Profiles(_folder.Write($"{Guid.NewGuid():N}.csv", Encoding.UTF8.GetBytes(text)), columns);

    private string Read(params InputFile[] sources)
    {
        SortedDictionary<string, Profile> profiles = new(StringComparer.Ordinal);
        using var files = new InputFiles(sources, new ModelOptions(), _notes.Add, new() { NamesFlags = true });
        files.ReadEach(
            (in e) =>
            {
                if (e.Profile is { } profile)
                {
                    profiles[Encoding.UTF8.GetString(e.User)] = profile;
                }
            },
            _ => { },
            CancellationToken.None
        );
        return string.Join(
            " / ",
            profiles.Select(user =>
                $"{user.Key} '{user.Value.Name}' {user.Value.Cost} {string.Join('+', user.Value.Segments)}{(user.Value.Eligible ? "" : " ineligible")}"
            )
        );
    }
}
