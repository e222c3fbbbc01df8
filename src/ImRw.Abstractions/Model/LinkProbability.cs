using System.Globalization;

namespace ImRw;

/// <summary>Where a link's probability comes from, under the independent cascade and the linear threshold.</summary>
public sealed record LinkProbability
{
    internal const string Choices = "given, weighted, or a number above 0 and at most 1";

    private readonly string _name;

    private LinkProbability(string name) => _name = name;

    /// <summary>The link's weight.</summary>
    public static LinkProbability Given { get; } = new("given");

    /// <summary>One over the number of links of the user who is influenced, as in the weighted cascade.</summary>
    public static LinkProbability Weighted { get; } = new("weighted");

    /// <summary>Null unless all links have the same.</summary>
    internal double? Fixed { get; private init; }

    /// <summary>The same for every link: above 0, and at most 1.</summary>
    public static LinkProbability Of(double probability) => new(probability.ToString(CultureInfo.InvariantCulture)) { Fixed = probability };

    /// <summary>As the settings write it.</summary>
    public override string ToString() => _name;

    internal static LinkProbability? Parse(string text) =>
        text.Trim().ToLowerInvariant() switch
        {
            "given" => Given,
            "weighted" => Weighted,
            var other => double.TryParse(other, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? Of(number) : null,
        };
}
