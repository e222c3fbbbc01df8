using System.Globalization;
using ImRw.Client;

namespace ImRw.Streaming.Configuration;

/// <summary>Every setting of the tracker, in the one place that flags, help and error messages draw on.</summary>
internal static class Settings
{
    public const string CampaignsSection = "Campaigns";
    public const string InputsSection = "Inputs";
    public const string WebhooksSection = "Webhooks";

    private static readonly TrackerOptions Defaults = new();

    public static readonly Setting Diffusion = new(
        "Model:Diffusion",
        "--model",
        "walk|ic|lt",
        "walk",
        "How influence spreads: by walks over links and activities, or along links by independent cascade or linear threshold"
    );
    public static readonly Setting Probability = new(
        "Model:Probability",
        "--probability",
        "given|weighted|P",
        null,
        "Under ic and lt, a link's probability: its weight, one over the links of the user who is influenced (the default), or a number"
    );
    public static readonly Setting Alpha = new(
        "Model:Alpha",
        "--alpha",
        "[KIND=]SHARE",
        string.Join(',', Defaults.Model.Alpha.Select(pair => $"{pair.Key}={Text(pair.Value)}")),
        "Share of influence that comes through a kind of activity; links take the rest. Repeat for more kinds",
        SettingShape.Pairs
    );
    public static readonly Setting Decay = new(
        "Model:Decay",
        "--decay",
        "C",
        Text(Defaults.Model.Decay),
        "Share of influence that survives each step"
    );
    public static readonly Setting MinRating = new(
        "Model:MinRating",
        "--min-rating",
        "X",
        Text(Defaults.Model.MinRating),
        "Lowest rating that counts as an activity"
    );
    public static readonly Setting Undirected = new(
        "Model:Undirected",
        "--undirected",
        "",
        null,
        "Links go both ways",
        SettingShape.Switch
    );
    public static readonly Setting ActivityTtl = new(
        "Model:ActivityTtl",
        "--activity-ttl",
        "[KIND=]DURATION",
        null,
        "Activities expire this long before the newest event time seen, as in 30d. Repeat for kinds with their own, as in view=1d",
        SettingShape.Pairs
    );
    public static readonly Setting LinkTtl = new(
        "Model:LinkTtl",
        "--link-ttl",
        "DURATION",
        null,
        "Links expire this long before the newest event time seen, as in 6h"
    );
    public static readonly Setting Repeats = new(
        "Model:Repeats",
        "--repeats",
        "replace|add",
        "replace",
        "Whether a repeated link or activity replaces its weight or adds to it"
    );
    public static readonly Setting HalfLife = new(
        "Model:HalfLife",
        "--half-life",
        "DURATION",
        null,
        "Links and activities lose half their weight in this time, as in 7d, and users count by how lately they were active"
    );
    public static readonly Setting LastingLinks = new(
        "Model:LastingLinks",
        "--lasting-links",
        "",
        null,
        "Links are standing ties, such as follows: under a half-life they do not fade, and weigh by how active the one followed is",
        SettingShape.Switch
    );
    public static readonly Setting ReverseWeight = new(
        "Model:ReverseWeight",
        "--reverse-weight",
        "SHARE",
        Text(Defaults.Model.ReverseWeight),
        "A link also counts the other way, at this share of its weight"
    );
    public static readonly Setting IgnoreSelf = new(
        "Model:IgnoreSelf",
        "--ignore-self",
        "",
        null,
        "Nobody counts just for being a seed",
        SettingShape.Switch
    );
    public static readonly Setting WalkLength = new(
        "Model:WalkLength",
        "--walk-length",
        "L",
        Text(Defaults.Model.WalkLength),
        "Steps in a walk"
    );
    public static readonly Setting WalksPerUser = new(
        "Model:WalksPerUser",
        "--walks-per-user",
        "R",
        null,
        "Walks stored for each user; by default 4 to 1024, for about a million in all"
    );
    public static readonly Setting RandomSeed = new(
        "Model:RandomSeed",
        "--random-seed",
        "N",
        Text(Defaults.Model.RandomSeed),
        "Picks the random sample"
    );
    public static readonly Setting Threads = new(
        "Model:Threads",
        "--threads",
        "N",
        null,
        "Threads that build walks; by default one for each core. Results do not depend on it"
    );

    public static readonly Setting K = new("Selection:K", "-k", "N", Text(Defaults.DefaultCampaign.K), "Seeds to pick");
    public static readonly Setting Exclude = new(
        "Selection:Exclude",
        "--exclude",
        "ID",
        null,
        "Users never to pick; influence still passes through them",
        SettingShape.List
    );
    public static readonly Setting Include = new(
        "Selection:Include",
        "--include",
        "ID",
        null,
        "Users already signed; they come first, and count toward k and the budget",
        SettingShape.List
    );
    public static readonly Setting ExcludeFile = new(
        "Selection:ExcludeFile",
        "--exclude-file",
        "FILE",
        null,
        "More users never to pick: an id on each line, or a table with a user column"
    );
    public static readonly Setting IncludeFile = new(
        "Selection:IncludeFile",
        "--include-file",
        "FILE",
        null,
        "More users already signed, in the same form"
    );
    public static readonly Setting Audience = new(
        "Selection:Audience",
        "--audience",
        "SEGMENT",
        null,
        "Count only influence on the users of this segment"
    );
    public static readonly Setting Category = new(
        "Selection:Category",
        "--category",
        "NAME",
        null,
        "Of the activities, count only those on items of this category"
    );
    public static readonly Setting SeedsFrom = new(
        "Selection:SeedsFrom",
        "--seeds-from",
        "SEGMENT",
        null,
        "Pick only users of this segment"
    );
    public static readonly Setting AvoidInvited = new(
        "Selection:AvoidInvited",
        "--avoid-invited",
        "",
        null,
        "Pick nobody whom another campaign has invited or holds out",
        SettingShape.Switch
    );
    public static readonly Setting AdoptedItem = new(
        "Selection:AdoptedItem",
        "--adopted-item",
        "ID",
        null,
        "An activity on this item means adoption"
    );
    public static readonly Setting AdoptedCategory = new(
        "Selection:AdoptedCategory",
        "--adopted-category",
        "NAME",
        null,
        "An activity in this category means adoption"
    );
    public static readonly Setting Budget = new(
        "Selection:Budget",
        "--budget",
        "X",
        null,
        "Most that the seeds may cost together; a user costs 1 unless their profile says otherwise"
    );
    public static readonly Setting MinImprovement = new(
        "Selection:MinImprovement",
        "--min-improvement",
        "SHARE",
        Text(Defaults.DefaultCampaign.MinImprovement),
        "Keep the published seeds until new ones beat them by this share, as in 0.01"
    );

    public static readonly Setting BootstrapServers = new(
        "Kafka:BootstrapServers",
        "--bootstrap-servers",
        "HOST:PORT",
        null,
        "Kafka's addresses, separated by commas"
    );
    public static readonly Setting Client = new(
        "Kafka:Client",
        "--kafka",
        "NAME=VALUE",
        null,
        "Any librdkafka setting. Put secrets in the environment, as Kafka__Client__sasl_password",
        SettingShape.Pairs
    );
    public static readonly Setting SchemaRegistry = new(
        "Kafka:SchemaRegistry",
        "--schema-registry",
        "URL",
        null,
        "The Schema Registry, to read Avro, Protobuf and JSON Schema records in Confluent's framing"
    );
    public static readonly Setting SchemaRegistryClient = new(
        "Kafka:SchemaRegistryClient",
        "--schema-registry-client",
        "NAME=VALUE",
        null,
        "A setting of its client, such as ssl.ca.location. "
            + "Put USER:PASSWORD in the environment, as Kafka__SchemaRegistryClient__basic_auth_user_info",
        SettingShape.Pairs
    );
    public static readonly Setting LinksTopic = new(
        "Kafka:LinksTopic",
        "--links-topic",
        "TOPIC",
        TopicNames.Links,
        "Input topic for links"
    );
    public static readonly Setting RatingsTopic = new(
        "Kafka:RatingsTopic",
        "--ratings-topic",
        "TOPIC",
        TopicNames.Ratings,
        "Input topic for all other events"
    );
    public static readonly Setting SeedsTopic = new(
        "Kafka:SeedsTopic",
        "--seeds-topic",
        "TOPIC",
        TopicNames.Seeds,
        "Output topic for seed sets"
    );
    public static readonly Setting DeadLetterTopic = new(
        "Kafka:DeadLetterTopic",
        "--dead-letter-topic",
        "TOPIC",
        TopicNames.DeadLetters,
        "Output topic for refused records"
    );
    public static readonly Setting CampaignsTopic = new(
        "Kafka:CampaignsTopic",
        "--campaigns-topic",
        "TOPIC",
        null,
        "Topic for the campaigns made over HTTP; by default the seeds topic's name with .campaigns after it"
    );
    public static readonly Setting ScoresTopic = new(
        "Kafka:ScoresTopic",
        "--scores-topic",
        "TOPIC",
        null,
        "Also publish each user's score to this compacted topic"
    );
    public static readonly Setting ScoreChange = new(
        "Worker:ScoreChange",
        "--score-change",
        "SHARE",
        Text(Defaults.Worker.ScoreChange),
        "Publish a user's score again once it has moved by this share"
    );
    public static readonly Setting Group = new(
        "Kafka:Group",
        "--group",
        "NAME",
        Defaults.Kafka.Group,
        "Consumer group; of its workers, one publishes and the others stand by"
    );

    public static readonly Setting Interval = new(
        "Worker:Interval",
        "--interval",
        "DURATION",
        Quantities.Format(Defaults.Worker.Interval),
        "How often to publish, if events have arrived"
    );
    public static readonly Setting StateDirectory = new(
        "Worker:StateDir",
        "--state-dir",
        "DIR",
        null,
        "Where to keep snapshots; without it, each start reads the topics from their beginning"
    );
    public static readonly Setting SnapshotInterval = new(
        "Worker:SnapshotInterval",
        "--snapshot-interval",
        "DURATION",
        Quantities.Format(Defaults.Worker.SnapshotInterval),
        "How often to write a snapshot"
    );
    public static readonly Setting AcceptGap = new(
        "Worker:AcceptGap",
        "--accept-gap",
        "",
        null,
        "Carry on although records were deleted before they were read",
        SettingShape.Switch
    );
    public static readonly Setting MemoryBudget = new(
        "Worker:MemoryBudget",
        "--memory-budget",
        "SIZE",
        null,
        "Stop taking events when the network and walks need more, as in 8GiB; by default 60% of the memory available"
    );

    public static IReadOnlyList<Setting> Network { get; } =
    [Diffusion, Probability, Alpha, Decay, MinRating, Undirected, LinkTtl, ActivityTtl, Repeats, HalfLife, LastingLinks, ReverseWeight];

    public static IReadOnlyList<Setting> Model { get; } = [.. Network, IgnoreSelf, WalkLength, WalksPerUser, RandomSeed, Threads];

    public static IReadOnlyList<Setting> Selection { get; } =
    [
        K,
        Exclude,
        ExcludeFile,
        Include,
        IncludeFile,
        Audience,
        Category,
        Budget,
        MinImprovement,
        SeedsFrom,
        AvoidInvited,
        AdoptedItem,
        AdoptedCategory,
    ];

    public static IReadOnlyList<Setting> Kafka { get; } =
    [
        BootstrapServers,
        Client,
        SchemaRegistry,
        SchemaRegistryClient,
        LinksTopic,
        RatingsTopic,
        SeedsTopic,
        DeadLetterTopic,
        CampaignsTopic,
        ScoresTopic,
        Group,
    ];

    public static IReadOnlyList<Setting> Worker { get; } =
    [Interval, StateDirectory, SnapshotInterval, AcceptGap, MemoryBudget, ScoreChange];

    private static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);
}
