using System.Globalization;
using ImRw.Client;

namespace ImRw.Cli.Display;

/// <summary>Seed sets in plain text.</summary>
internal static class SeedText
{
    public static string Headline(SeedSet set) =>
        $"{SafeText.Escape(set.Campaign)} #{set.Sequence}{(set.AsOf is null ? "" : $" as of {TimeOf(set)}")}: {Figures(set)}";

    /// <summary>A header and a line for each seed.</summary>
    public static IEnumerable<string> CsvOf(SeedSet set) =>
        set
            .Seeds.Select(
                (seed, index) =>
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"{Csv.Cell(set.Campaign)},{set.Sequence},{TimeOf(set)},{index + 1},{Csv.Cell(seed.User)},{seed.Gain}"
                    )
            )
            .Prepend("campaign,sequence,time,rank,user,gain");

    public static string Figures(SeedSet set) =>
        $"{set.Seeds.Count} seeds, "
        + $"influence {set.Influence:N2} ± {set.StandardError:N2} (upper bound {set.UpperBound:N2})"
        + (set.Spend > 0 ? $", spend {Money(set.Spend)}" : "")
        + (
            set.Reached is { } reached
                ? $", beside {reached:N2} reached and {(set.Committed > 0 ? Money(set.Committed.Value) : "0")} spent so far"
                : ""
        );

    /// <summary>A line for each.</summary>
    public static IEnumerable<string> Warnings(SeedSet set) => set.Warnings.Select(warning => $"Warning: {SafeText.Escape(warning)}");

    public static string Size(NetworkSize size) =>
        $"{size.Users:N0} users, {size.Links:N0} links, {size.Items:N0} items, {size.Activities:N0} activities";

    public static string Bytes(double bytes) =>
        bytes >= 1e9 ? $"{bytes / 1e9:N1} GB"
        : bytes >= 1e6 ? $"{bytes / 1e6:N0} MB"
        : $"{Math.Ceiling(bytes / 1e3):N0} kB";

    public static string Work(WorkDone work) =>
        $"{work.Events:N0} events, {work.WalksResampled:N0} of {work.Walks:N0} walks resampled in {work.RepairMs:N1} ms, "
        + $"selected in {work.SelectMs:N1} ms";

    public static string Update(SeedSet set) =>
        $"{Headline(set)}; {Size(set.Network)}{(set.Entered.Count > 0 ? $"; entered: {SafeText.List(set.Entered)}" : "")}{(set.Left.Count > 0 ? $"; left: {SafeText.List(set.Left)}" : "")}"
        + string.Concat(Warnings(set).Select(warning => $"; {warning}"));

    public static string Explanation(GainExplanation why) =>
        string.Join(
            ", ",
            [$"self {why.Self:F2}", $"links {why.Links:F2}", .. why.Kinds.Select(kind => $"{SafeText.Escape(kind.Key)} {kind.Value:F2}")]
        )
        + (
            why.Items.Count == 0
                ? ""
                : $"; top items: {string.Join(", ", why.Items.Take(3).Select(item => $"{SafeText.Escape(item.Kind)}/{SafeText.Escape(item.Item)} {item.Gain:F2}"))}"
        );

    /// <summary>A column of costs that are all 1, or that an older publisher left out, would say nothing.</summary>
    public static bool HaveCosts(IReadOnlyList<Seed> seeds) => seeds.Any(seed => seed.Cost is not (0 or 1));

    public static void WriteTable(TextWriter output, IReadOnlyList<Seed> seeds)
    {
        int width = Math.Clamp(seeds.Select(seed => seed.User.Length).DefaultIfEmpty().Max(), 4, 40);
        bool costs = HaveCosts(seeds);
        output.WriteLine($"rank  {"user".PadRight(width)}        gain{(costs ? "        cost" : "")}");
        foreach ((int index, Seed seed) in seeds.Index())
        {
            output.WriteLine(
                $"{index + 1,4}  {SafeText.Escape(seed.User).PadRight(width)}  "
                    + $"{seed.Gain,10:F3}{(costs ? $"  {Money(seed.Cost),10}" : "")}"
                    + (seed.Explanation is { } why ? $"  {Explanation(why)}" : "")
            );
        }
    }

    public static string Money(double amount) => amount is >= 0.01 and < 1e12 ? $"{amount:#,0.##}" : $"{amount:G3}";

    private static string? TimeOf(SeedSet set) => set.AsOf?.ToString("yyyy-MM-ddTHH:mm:ss.FFFZ", CultureInfo.InvariantCulture);
}
