using System.Text.RegularExpressions;

namespace ImRw.Formats.Tables;

/// <summary>
/// What a column can mean. The first two are <c>from</c> and <c>to</c> in links, <c>user</c> and <c>item</c> in activities.
/// </summary>
internal enum Role
{
    Subject,
    Target,
    Rating,
    Weight,
    Time,
    Direction,
    Operation,
    Category,
}

/// <summary>The names that people give columns, each list in order of preference.</summary>
internal static partial class ColumnNames
{
    private const string PeopleWords = "user member customer reviewer person account profile visitor author rater";
    private const string Numbered = "user{0} node{0} id{0} userid{0} nodeid{0} person{0} vertex{0} user{1} node{1} var{0}";

    private static readonly string[] From =
    [
        "startid",
        .. WithIds(
            "from source src follower truster trustor fromuser fromnode sourceuser sourcenode srcuser followeruser "
                + $"startnode {Number("1", "a")} referreduser referred inviteduser invitee fan subscriber {PeopleWords} u influenced sender caller"
        ),
    ];

    private static readonly string[] To =
    [
        "endid",
        .. WithIds(
            "to target dst dest destination tgt followee followed following trustee friend touser tonode targetuser targetnode "
                + $"dstuser followeduser referrer referreruser referredby inviter invitedby {Number("2", "b")} v endnode contact neighbor neighbour "
                + "influencer receiver recipient callee"
        ),
    ];

    /// <summary>Words that say, anywhere in a name, who is influenced and who influences.</summary>
    private static readonly string[] FromWords =
        "follower fan subscriber truster trustor referred referee invitee invited influenced mentee retweeter from source src".Split(' ');

    private static readonly string[] ToWords =
        "followee followed following trustee referrer inviter influencer mentor leader sponsor to target dst destination".Split(' ');

    private static readonly string[] Person = WithIds(PeopleWords);

    private static readonly string[] User = [.. Person, "startid", "var1"];

    private static readonly string[] Item =
    [
        .. WithIds(
            "item movie product business film book artist song track album game app anime joke recipe venue location place poi "
                + "article post page video event group restaurant hotel course object asin parentasin isbn sku tag items"
        ),
        "endid",
        "var2",
    ];

    private static readonly string[] Rating =
        "rating ratings stars star score rate overall ratingvalue starrating userrating bookrating reviewscore reviewrating".Split(' ');

    private static readonly string[] Weight = ["weight", "weights", "edgeweight", "linkweight", "freq"];

    private static readonly string[] Time = (
        "time timestamp ts datetime date unixtime unixtimestamp unixreviewtime eventtime createdat created ratedat checkintime "
        + "reviewdate ratingdate epoch"
    ).Split(' ');

    private static readonly string[] Category = WithIds("category itemcategory productcategory");

    public static IEnumerable<string> People => Person;

    public static string Of(Role role, bool links) =>
        role switch
        {
            Role.Subject => links ? "from" : "user",
            Role.Target => links ? "to" : "item",
            _ => role.ToString().ToLowerInvariant(),
        };

    public static IEnumerable<Role> RolesOf(bool links) =>
        Enum.GetValues<Role>().Where(role => links ? role is not (Role.Rating or Role.Category) : role != Role.Direction);

    /// <summary>The role that a word in the user's flag stands for.</summary>
    /// <exception cref="UsageException">There is none.</exception>
    public static Role RoleNamed(string name, InputFile source) =>
        RolesOf(source.IsLinks)
            .Cast<Role?>()
            .FirstOrDefault(role => Of(role!.Value, source.IsLinks).Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new UsageException(
            $"{source.ColumnsFlag}: {SafeText.Quote(name)} is none of "
                + $"{string.Join(", ", RolesOf(source.IsLinks).Select(role => Of(role, source.IsLinks)))}, or - for a column to ignore."
        );

    /// <summary>
    /// Drops case, spacing and punctuation, and a type suffix as in <c>user_id:token</c>, unless that is Neo4j's word for a role.
    /// </summary>
    public static string Normalize(string name) =>
        Neo4jEnd().Match(name) is { Success: true } end
            ? $"{end.Groups["end"].Value.ToLowerInvariant()}id"
            : string.Concat(name.Split(':')[0].Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The space of ids that Neo4j's <c>:START_ID(Person)</c> names, or empty.</summary>
    public static string IdSpaceOf(string name) => Neo4jEnd().Match(name).Groups["space"].Value;

    /// <summary>The header's column for this role, or -1.</summary>
    public static int Find(IReadOnlyList<string> header, Role role, bool links, Func<int, bool>? isFree = null)
    {
        string[] normalized = [.. header.Select(Normalize)];
        string[] names = role switch
        {
            Role.Subject => links ? From : User,
            Role.Target => links ? To : Item,
            Role.Rating => Rating,

            // R lists every cell of a table or a matrix, those that are 0 too, under Freq or value.
            Role.Weight => links && normalized.Contains("var1") ? [.. Weight, "value"] : Weight,
            Role.Time => Time,
            Role.Category => Category,
            Role.Direction => ["type", "direction", "edgetype", "directed"],

            // A column of operations is known by its values too, so it is found once the others are.
            _ => [],
        };
        string[] free = [.. normalized.Select((name, column) => isFree?.Invoke(column) == false ? "" : name)];
        int named = names.Select(name => Array.IndexOf(free, name)).FirstOrDefault(column => column >= 0, -1);
        return
            named < 0 && links && role <= Role.Target && !From.Concat(To).Any(normalized.Contains) && FindEnds(normalized) is var (from, to)
            ? Array.IndexOf(free, role == Role.Subject ? from : to)
            : named;
    }

    /// <summary>
    /// The end of a link that a plural such as <c>friends</c> stands for, if its column holds those people and not their number.
    /// </summary>
    public static Role? RoleOfPlural(string name) =>
        Normalize(name) switch
        {
            "followers" => Role.Subject,
            "friends" or "followees" or "follows" or "contacts" or "neighbors" or "neighbours" => Role.Target,
            _ => null,
        };

    public static bool IsPerson(string name) => Person.Contains(Normalize(name));

    /// <summary>Whether a column of numbers with this name may well hold weights.</summary>
    public static bool SuggestsWeight(string name) =>
        !SuggestsId(name)
        && (
            SuggestsCount(name)
            || Normalize(name) is "w" or "p" or "playcount"
            || WordsOf(name)
                .Any(word =>
                    word
                        is "weight"
                            or "weights"
                            or "wt"
                            or "value"
                            or "strength"
                            or "frequency"
                            or "freq"
                            or "plays"
                            or "amount"
                            or "probability"
                            or "prob"
                            or "intensity"
                            or "qty"
                            or "quantity"
                )
        );

    /// <summary>Whether a column of numbers with this name counts something.</summary>
    public static bool SuggestsCount(string name) =>
        !SuggestsId(name)
        && (
            Normalize(name) is "n"
            || WordsOf(name) is ["n", _, ..] or ["number", "of", ..]
            || WordsOf(name).Any(word => word is "count" or "counts" or "cnt" or "total")
            || WordsOf(name) is ["num", _, ..]
        );

    public static bool SuggestsTime(string name) =>
        !SuggestsId(name)
        && (
            Time.Contains(Normalize(name))
            || Normalize(name) is "t"
            || WordsOf(name) is [_, .., "at" or "on"]
            || WordsOf(name).Any(word => word is "time" or "timestamp" or "ts" or "date" or "datetime" or "when" or "since")
        );

    public static bool SuggestsId(string name) => WordsOf(name) is [.., "id" or "ids" or "key"] or ["id", ..];

    /// <summary>Whether any word of the name is one for a person or for an end of a link.</summary>
    public static bool SuggestsPerson(string name) =>
        EndSuggestedBy(name) is not null || WordsOf(name).Any(word => Person.Contains(word) || word == "friend");

    /// <summary>The end of a link that the name or one of its words stands for; null for neither, and for a mere person.</summary>
    public static Role? EndSuggestedBy(string name) =>
        WordsOf(name) is var words && Array.IndexOf(words, "by") is > 0 and int by
            ? words[by - 1] switch
            {
                "referred" or "invited" or "influenced" or "recruited" => Role.Target,
                "followed" or "trusted" or "retweeted" or "liked" => Role.Subject,
                _ => null,
            }
        : words.Any(ToWords.Contains) ? Role.Target
        : words.Any(FromWords.Contains) ? Role.Subject
        : To.Contains(Normalize(name)) ? Role.Target
        : From.Contains(Normalize(name)) && !IsPerson(name) ? Role.Subject
        : null;

    private static string[] WordsOf(string name) => [.. Word().Matches(name).Select(word => word.Value.ToLowerInvariant())];

    [GeneratedRegex(@"\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+")]
    private static partial Regex Word();

    /// <summary>The only two names that differ just as source_subreddit and target_subreddit do.</summary>
    private static (string From, string To)? FindEnds(string[] names) =>
        new[] { (From: "source", To: "target"), (From: "source", To: "destination"), (From: "src", To: "dst"), (From: "from", To: "to") }
            .SelectMany(words =>
                names
                    .Where(name => name.StartsWith(words.From, StringComparison.Ordinal))
                    .Select(name => (From: name, To: words.To + name[words.From.Length..]))
            )
            .Where(ends => names.Contains(ends.To) && ends.To is not ("todate" or "totime" or "toyear"))
            .ToArray()
            is [var only]
            ? only
            : null;

    private static string Number(string digit, string letter) => Numbered.Replace("{0}", digit).Replace("{1}", letter);

    // An id column outranks one of the bare name, which beside it would hold a title.
    private static string[] WithIds(string names) =>
        [.. names.Split(' ').SelectMany(name => new[] { $"{name}id", name, $"id{name}", $"{name}name" })];

    [GeneratedRegex(@":(?<end>START|END)_ID\s*(\((?<space>[^)]*)\))?\s*$|^_(?<end>start|end)$", RegexOptions.IgnoreCase)]
    private static partial Regex Neo4jEnd();
}
