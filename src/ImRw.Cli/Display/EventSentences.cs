using System.Text;

namespace ImRw.Cli.Display;

/// <summary>Events in plain words, so that a wrong column or direction shows at a glance.</summary>
internal static class EventSentences
{
    public static string Of(in Utf8Event e, ModelOptions model)
    {
        string user = SafeText.Escape(Encoding.UTF8.GetString(e.User));
        string target = SafeText.Escape(Encoding.UTF8.GetString(e.Target));
        string sentence = e.Type switch
        {
            EventType.Link when user == target => $"{user} follows themselves, which counts for nothing",
            EventType.Link when model.Undirected => $"{user} and {target} follow each other, so each influences the other",
            EventType.Link => $"{user} follows {target}, so {target} influences {user}",
            EventType.Unlink => $"{user} stops following {target}",
            EventType.Rating when e.Rating < model.MinRating =>
                $"{user} rates {target} {e.Rating}, which is below {model.MinRating} and does not count",
            EventType.Rating => $"{user} rates {target} {e.Rating}, so {user} and the others who like it influence each other",
            EventType.Join => $"{user} joins {target}, so {user} and its other members influence each other",
            EventType.Leave => $"{user} leaves {target}",
            EventType.Profile => Of(user, e.Profile ?? Profile.Blank),
            EventType.Erase => $"{user} is erased",
            EventType.OptOut => $"{user} opts out, and may not be picked",
            EventType.OptIn => $"{user} opts in again",
            EventType.Outcome => $"{user} has the status {e.Outcome!.Status.Name} in campaign {SafeText.Escape(e.Outcome.Campaign)}",
            _ => "a row is deleted",
        };
        string?[] details =
        [
            e.Category.IsEmpty ? null : $"category {SafeText.Escape(Encoding.UTF8.GetString(e.Category))}",
            e.Weight == 1 ? null : $"weight {e.Weight}",
            e.TimeMs == Utf8Event.NoTime ? null : $"at {DateTimeOffset.FromUnixTimeMilliseconds(e.TimeMs):u}",
        ];
        return string.Join(", ", details.OfType<string>()) is { Length: > 0 } more ? $"{sentence} ({more})" : sentence;
    }

    private static string Of(string user, Profile profile) =>
        $"{user} {(profile.Name is null ? "" : $"is called {SafeText.Quote(profile.Name)}, ")}costs {SeedText.Money(profile.Cost)}"
        + (profile.Value == 1 ? "" : $", is worth {SeedText.Money(profile.Value)}")
        + (profile.Segments.Count > 0 ? $", is in {SafeText.List(profile.Segments)}" : "")
        + (profile.Eligible ? "" : ", and may not be picked");
}
