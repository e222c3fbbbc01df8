using ImRw.Client;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace ImRw.Cli.Display;

/// <summary>Draws the latest seed sets to fit a terminal. Ids go in as text, never as markup.</summary>
internal static class LiveTable
{
    private const int LinesAroundTable = 9;
    private const int CellWidth = 32;
    private const int CostWidth = 10;

    public static IRenderable Draw(IReadOnlyList<SeedSet> sets, string? status, double? progress, int width, int height)
    {
        List<IRenderable> parts = sets.Count == 0 ? [new Text("Waiting for the first seed set…", Color.Grey)] : [];
        foreach (SeedSet set in sets)
        {
            parts.Add(new Text(SeedText.Headline(set), new Style(decoration: Decoration.Bold)));
            parts.AddRange(SeedText.Warnings(set).Select(warning => new Text(warning, Color.Yellow)));
            parts.Add(Seeds(set, width, Math.Max(2, ((height - 2) / sets.Count) - LinesAroundTable - set.Warnings.Count)));
            parts.Add(new Text($"entered: {(set.Entered.Count > 0 ? SafeText.List(set.Entered) : "nobody")}", Color.Green));
            parts.Add(new Text($"left:    {(set.Left.Count > 0 ? SafeText.List(set.Left) : "nobody")}", Color.Red));
            parts.Add(new Text($"{SeedText.Size(set.Network)}\n{SeedText.Work(set.Work)}", Color.Grey));
        }

        if (progress is { } share)
        {
            int filled = (int)(share * 30);
            parts.Add(new Text($"{new string('█', filled)}{new string('░', 30 - filled)} {share * 100,3:F0}%  {status}"));
        }
        else if (status is not null)
        {
            parts.Add(new Text(status));
        }

        return new Rows(parts);
    }

    /// <summary>Seeds run down, then across, as many as fit.</summary>
    private static Table Seeds(SeedSet set, int width, int mostRows)
    {
        bool costs = SeedText.HaveCosts(set.Seeds);
        int mostColumns = Math.Max(1, width / (CellWidth + (costs ? CostWidth : 0)));
        int columns = Math.Clamp((set.Seeds.Count + mostRows - 1) / mostRows, 1, mostColumns);
        int rows = Math.Min(mostRows, (set.Seeds.Count + columns - 1) / columns);
        Table table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        for (int column = 0; column < columns; column++)
        {
            table.AddColumn(new TableColumn($"   # user              gain{(costs ? $"{"cost",CostWidth}" : "")}").NoWrap());
        }

        for (int row = 0; row < rows; row++)
        {
            table.AddRow(Enumerable.Range(0, columns).Select(column => Cell(set, (column * rows) + row, costs)));
        }

        return table;
    }

    private static Text Cell(SeedSet set, int index, bool costs)
    {
        if (index >= set.Seeds.Count)
        {
            return new Text("");
        }

        Seed seed = set.Seeds[index];
        bool entered = set.Entered.Contains(seed.User);
        string id = SafeText.Escape(seed.User);
        return new Text(
            $"{(entered ? '+' : ' ')}{index + 1,3} {(id.Length > 13 ? id[..12] + '…' : id),-13} {seed.Gain,8:F2}"
                + (costs ? $" {SeedText.Money(seed.Cost),CostWidth - 1}" : ""),
            entered ? Color.Green : Style.Plain
        );
    }
}
