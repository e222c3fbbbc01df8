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
}

/// <summary>The names that people give columns, each list in order of preference.</summary>
internal static class ColumnNames
{
    private const string People = "user member customer reviewer person account profile visitor author rater";
    private const string Numbered = "user{0} node{0} id{0} userid{0} nodeid{0} person{0} vertex{0} user{1} node{1}";

    private static readonly string[] From = WithIds(
        "from source src follower truster trustor fromuser fromnode sourceuser sourcenode srcuser followeruser "
            + $"{Number("1", "a")} {People} u"
    );

    private static readonly string[] To = WithIds(
        "to target dst dest destination tgt followee followed following trustee friend touser tonode targetuser targetnode "
            + $"dstuser followeduser {Number("2", "b")} v"
    );

    private static readonly string[] User = WithIds(People);

    private static readonly string[] Item = WithIds(
        "item movie product business film book artist song track album game app anime joke recipe venue location place poi "
            + "article post page video event group restaurant hotel course object asin parentasin isbn sku tag"
    );

    private static readonly string[] Rating =
        "rating ratings stars star score rate overall ratingvalue starrating userrating bookrating reviewscore reviewrating".Split(' ');

    private static readonly string[] Time =
        "time timestamp ts datetime date unixtime unixtimestamp unixreviewtime eventtime createdat created ratedat checkintime reviewdate ratingdate epoch".Split(
            ' '
        );

    public static string Of(Role role, bool links) =>
        role switch
        {
            Role.Subject => links ? "from" : "user",
            Role.Target => links ? "to" : "item",
            _ => role.ToString().ToLowerInvariant(),
        };

    public static IEnumerable<Role> RolesOf(bool links) => Enum.GetValues<Role>().Where(role => !links || role != Role.Rating);

    /// <summary>Drops case, spacing and punctuation, and a type suffix as in <c>user_id:token</c>.</summary>
    public static string Normalize(string name) => string.Concat(name.Split(':')[0].Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The header's column for this role, or -1.</summary>
    public static int Find(IReadOnlyList<string> header, Role role, bool links)
    {
        string[] names = role switch
        {
            Role.Subject => links ? From : User,
            Role.Target => links ? To : Item,
            Role.Rating => Rating,
            Role.Weight => ["weight", "weights"],
            _ => Time,
        };
        string[] normalized = [.. header.Select(Normalize)];
        return names.Select(name => Array.IndexOf(normalized, name)).FirstOrDefault(column => column >= 0, -1);
    }

    private static string Number(string digit, string letter) => Numbered.Replace("{0}", digit).Replace("{1}", letter);

    // An id column outranks one of the bare name, which beside it would hold a title.
    private static string[] WithIds(string names) =>
        [.. names.Split(' ').SelectMany(name => new[] { $"{name}id", name, $"id{name}", $"{name}name" })];
}
