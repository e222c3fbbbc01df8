using System.Globalization;
using System.Text.RegularExpressions;

namespace ImRw;

/// <summary>Durations and sizes as people write them. A unit is required, since a bare number could mean any.</summary>
internal static partial class Quantities
{
    public static TimeSpan? ParseDuration(string text)
    {
        if (text.Contains(':'))
        {
            return TimeSpan.TryParseExact(text, "c", CultureInfo.InvariantCulture, out TimeSpan span) ? span : null;
        }

        (double number, string unit) = Split(text);
        double ms =
            number
            * unit switch
            {
                "ms" => 1,
                "s" => 1e3,
                "m" or "min" => 6e4,
                "h" => 3.6e6,
                "d" => 8.64e7,
                "w" => 6.048e8,
                "y" => 365 * 8.64e7,
                _ => double.NaN,
            };
        return ms < 1e14 ? TimeSpan.FromMilliseconds(ms) : null;
    }

    public static long? ParseSize(string text)
    {
        (double number, string unit) = Split(text);
        int power = unit.Length == 0 ? -1 : "BKMGT".IndexOf(char.ToUpperInvariant(unit[0]));
        double bytes =
            power < 0
                ? double.NaN
                : number
                    * unit[1..].ToUpperInvariant() switch
                    {
                        "" or "B" => Math.Pow(1000, power),
                        "I" or "IB" => Math.Pow(1024, power),
                        _ => double.NaN,
                    };
        return bytes < 1e18 ? (long)bytes : null;
    }

    public static string Format(TimeSpan duration) =>
        new[] { (86_400_000, "d"), (3_600_000, "h"), (60_000, "m"), (1000, "s"), (1, "ms") }
            .Where(unit => (long)duration.TotalMilliseconds % unit.Item1 == 0)
            .Select(unit => $"{(long)duration.TotalMilliseconds / unit.Item1}{unit.Item2}")
            .First();

    private static (double Number, string Unit) Split(string text) =>
        NumberAndUnit().Match(text) is { Success: true } match
            ? (double.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture), match.Groups[2].Value)
            : (double.NaN, "");

    [GeneratedRegex(@"^\s*([0-9]+(?:\.[0-9]+)?)\s*([A-Za-z]+)\s*$")]
    private static partial Regex NumberAndUnit();
}
