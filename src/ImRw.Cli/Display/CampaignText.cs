using ImRw.Client;

namespace ImRw.Cli.Display;

/// <summary>Campaigns, and whom they reach, in plain text.</summary>
internal static class CampaignText
{
    private const int WidestColumn = 40;

    public static string Options(Campaign options)
    {
        string?[] parts =
        [
            $"k {options.K}",
            options.Budget is { } budget ? $"budget {SeedText.Money(budget)}" : null,
            options.Audience is { } audience ? $"audience {SafeText.Escape(audience)}" : null,
            options.Category is { } category ? $"category {SafeText.Escape(category)}" : null,
            options.SeedsFrom is { } segment ? $"seeds from {SafeText.Escape(segment)}" : null,
            options.AvoidInvited ? "avoid invited" : null,
            options.AdoptedItem is { } item ? $"adopted item {SafeText.Escape(item)}" : null,
            options.AdoptedCategory is { } adopted ? $"adopted category {SafeText.Escape(adopted)}" : null,
            options.MinImprovement > 0 ? $"min improvement {options.MinImprovement}" : null,
            options.Include.Count > 0 ? $"include {SafeText.List(options.Include)}" : null,
            options.Exclude.Count > 0 ? $"exclude {SafeText.List(options.Exclude)}" : null,
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    public static void WriteTable(TextWriter output, IEnumerable<CampaignInfo> campaigns) =>
        WriteColumns(
            output,
            ["campaign", "from", $"{"influence",12}", "options"],
            campaigns.Select<CampaignInfo, string[]>(campaign =>
                [
                    campaign.Name,
                    campaign.Stored ? "stored" : "configuration",
                    $"{(campaign.Pending ? "pending" : $"{campaign.Influence:N2}"), 12}",
                    Options(campaign.Options),
                ]
            )
        );

    public static void WriteReach(TextWriter output, Reach reach)
    {
        static string Who(string id, string? name) => name is null ? id : $"{id} ({name})";

        output.WriteLine(
            reach.StandardError is { } error
                ? $"\nSimulated cascades reached {reach.Total:N0} users in all, and {reach.Influence:F3} ± {error:F3} on average. The likeliest:"
                : $"\n{reach.Total:N0} users may be reached, and {reach.Influence:F6} are expected to be. The likeliest:"
        );
        WriteColumns(
            output,
            ["user", "probability", "mostly from"],
            reach.Users.Select<ReachedUser, string[]>(user =>
                [Who(user.User, user.Name), $"{user.Probability,11:F6}", Who(user.Seed, user.SeedName)]
            )
        );
        if (reach.Segments.Count > 0)
        {
            output.WriteLine();
            WriteColumns(
                output,
                ["segment", $"{"reached",12}", $"{"of",12}"],
                reach.Segments.Select<SegmentReach, string[]>(part =>
                    [part.Segment, $"{part.Influence,12:N2}", $"{part.Weight ?? part.Members,12:#,0.##}"]
                )
            );
        }
    }

    public static void WriteReport(TextWriter output, CampaignReport report)
    {
        static string Number(WaveReport wave) => wave.Number == 0 ? "none" : $"{wave.Number}";
        output.WriteLine($"{report.Adopters:N0} users have adopted, and the invitations cost {report.Spend:#,0.##}.\n");
        WriteColumns(
            output,
            ["wave", "invited", "accepted", "declined", "held out", "spend", "predicted", "observed"],
            report.Waves.Select<WaveReport, string[]>(wave =>
                [
                    Number(wave),
                    $"{wave.Invited}",
                    $"{wave.Accepted}",
                    $"{wave.Declined}",
                    $"{wave.HeldOut}",
                    $"{wave.Spend:#,0.##}",
                    $"{wave.Predicted:N1}",
                    $"{wave.Observed}",
                ]
            )
        );
        foreach (WaveReport wave in report.Waves)
        {
            string lift = wave.Lift is { } found
                ? $" Its lift is {found.Estimate:N1}, with a 95% interval from {found.Low:N1} to {found.High:N1}."
                : "";
            string cost = wave.Lift?.CostPerAdoption is { } each ? $" An added adoption cost {SeedText.Money(each)}." : "";
            output.WriteLine($"\nWave {Number(wave)}: {SafeText.Escape(wave.Verdict)}{lift}{cost}");
        }
    }

    public static void WriteColumns(TextWriter output, string[] header, IEnumerable<string[]> rows)
    {
        string[][] all = [header, .. rows.Select(row => row.Select(cell => SafeText.Escape(cell)).ToArray())];
        int[] widths = [.. header.Select((_, column) => Math.Min(WidestColumn, all.Max(row => row[column].Length)))];
        foreach (string[] row in all)
        {
            output.WriteLine(
                string.Join("  ", row.Select((cell, column) => column == row.Length - 1 ? cell : cell.PadRight(widths[column])))
            );
        }
    }
}
