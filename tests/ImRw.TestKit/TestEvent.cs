using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using ImRw.Core.Network;

namespace ImRw.TestKit;

/// <summary>An event that a test can keep in a list, apply, or write as JSON without the product's own encoder.</summary>
internal sealed record TestEvent(EventType Type, string User, string Target = "")
{
    public string Kind { get; init; } = "rating";

    public string? Category { get; init; }

    public double Weight { get; init; } = 1;

    public double Rating { get; init; }

    public long TimeMs { get; init; } = Utf8Event.NoTime;

    public Profile? Profile { get; init; }

    public UInt128 Row { get; init; }

    public bool IsAboutLink => Type is EventType.Link or EventType.Unlink;

    public Utf8Event AsEvent =>
        new()
        {
            Type = Type,
            User = Encoding.UTF8.GetBytes(User),
            Target = Encoding.UTF8.GetBytes(Target),
            Kind = Encoding.UTF8.GetBytes(Kind),
            Category = Encoding.UTF8.GetBytes(Category ?? ""),
            Weight = Weight,
            Rating = Rating,
            TimeMs = TimeMs,
            Profile = Profile,
            Row = Row,
        };

    /// <summary>What the event is about, as in a record's key.</summary>
    public string Key => Subject().ToJsonString();

    public static TestEvent Link(object from, object to, double weight = 1) => new(EventType.Link, $"{from}", $"{to}") { Weight = weight };

    public static TestEvent Unlink(object from, object to) => new(EventType.Unlink, $"{from}", $"{to}");

    public static TestEvent Join(object user, object item, double weight = 1) =>
        new(EventType.Join, $"{user}", $"{item}") { Weight = weight };

    public static TestEvent Leave(object user, object item) => new(EventType.Leave, $"{user}", $"{item}");

    public static TestEvent Erase(object user) => new(EventType.Erase, $"{user}");

    public static TestEvent SetProfile(object user, Profile profile) => new(EventType.Profile, $"{user}") { Profile = profile };

    public static LiveNetwork Network(IEnumerable<TestEvent> events, ModelOptions? settings = null)
    {
        var network = new LiveNetwork(settings ?? new ModelOptions());
        foreach (TestEvent e in events)
        {
            network.Apply(e.AsEvent);
        }

        return network;
    }

    public string ToJson()
    {
        JsonObject json = Subject();
        json["type"] = Type.Name;
        json["weight"] = Weight == 1 ? null : Weight;
        json["rating"] = Type == EventType.Rating ? Rating : null;
        json["time"] = TimeMs == Utf8Event.NoTime ? null : DateTimeOffset.FromUnixTimeMilliseconds(TimeMs);
        json["alpha"] = JsonSerializer.SerializeToNode(Profile?.Alpha);
        json["segments"] = JsonSerializer.SerializeToNode(Profile?.Segments);
        json["cost"] = Profile?.Cost;
        json["value"] = Profile?.Value is 1 ? null : Profile?.Value;
        json["category"] = Category;
        json["name"] = Profile?.Name;
        json["eligible"] = Profile?.StatedEligible;
        json.Where(pair => pair.Value is null).ToList().ForEach(pair => json.Remove(pair.Key));
        return json.ToJsonString();
    }

    private JsonObject Subject() =>
        IsAboutLink ? new() { ["from"] = User, ["to"] = Target }
        : Target == "" ? new() { ["user"] = User }
        : new()
        {
            ["user"] = User,
            ["item"] = Target,
            ["kind"] = Kind,
        };
}
