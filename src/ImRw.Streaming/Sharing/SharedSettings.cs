using System.Globalization;
using ImRw.Streaming.Configuration;

namespace ImRw.Streaming.Sharing;

/// <summary>What the members of a cluster must agree on, by the names that an operator knows.</summary>
internal static class SharedSettings
{
    /// <summary>Rises with any change to the calls, their answers or the walks.</summary>
    private const int Protocol = 3;

    /// <summary>Also what a member has of a setting that its release does not know.</summary>
    private const string None = "none";

    public static Dictionary<string, string> Of(WorkerSettings settings)
    {
        static string Text(object? value) => value is null ? None : string.Create(CultureInfo.InvariantCulture, $"{value}");

        ModelOptions model = settings.Model;
        string ByKind(Func<string, object?> value) =>
            string.Join(',', model.Alpha.Keys.Order(StringComparer.Ordinal).Select(kind => $"{kind}={Text(value(kind))}"));

        return new()
        {
            ["the release's cluster protocol"] = Text(Protocol),
            ["the list of input topics"] = string.Join(',', settings.Kafka.InputNames.Order(StringComparer.Ordinal)),
            [$"{Settings.Diffusion}"] = Text(model.IsCascade ? DiffusionNames.Of(model.Diffusion) : null),
            [$"{Settings.Probability}"] = Text(model.IsCascade ? model.Probability ?? LinkProbability.Weighted : null),
            [$"{Settings.Alpha}"] = ByKind(kind => model.Alpha[kind]),
            [$"{Settings.Decay}"] = Text(model.Decay),
            [$"{Settings.MinRating}"] = Text(model.MinRating),
            [$"{Settings.Undirected}"] = Text(model.Undirected),
            [$"{Settings.LinkTtl}"] = Text(model.LinkTtl),
            [$"{Settings.ActivityTtl}"] = model.Alpha.Keys.Any(kind => model.TtlOf(kind) is not null)
                ? ByKind(kind => model.TtlOf(kind))
                : Text(null),
            [$"{Settings.Repeats}"] = Text(model.Repeats),
            [$"{Settings.HalfLife}"] = Text(model.HalfLife),
            [$"{Settings.ReverseWeight}"] = Text(model.ReverseWeight > 0 ? model.ReverseWeight : null),
            [$"{Settings.LastingLinks}"] = Text(model.LinksOutlast ? true : null),
            [$"{Settings.IgnoreSelf}"] = Text(model.IgnoreSelf ? true : null),
            [$"{Settings.WalkLength}"] = Text(model.WalkLength),
            [$"{Settings.WalksPerUser}"] = Text((object?)model.WalksPerUser ?? "automatic"),
            [$"{Settings.RandomSeed}"] = Text(model.RandomSeed),
        };
    }

    /// <summary>Null if there is none.</summary>
    public static string? Difference(Dictionary<string, string> here, Dictionary<string, string> there) =>
        string.Join(
            "; ",
            here.Where(pair => there.GetValueOrDefault(pair.Key, None) != pair.Value)
                .Select(pair =>
                    $"{pair.Key} is {SafeText.Escape(pair.Value)} here and {SafeText.Escape(there.GetValueOrDefault(pair.Key, None))} there"
                )
        )
            is { Length: > 0 } all
            ? all
            : null;
}
