namespace ImRw.Benchmarks.Targets;

/// <summary>Prints the table of targets in Markdown, a row as soon as it is measured.</summary>
internal sealed class Report
{
    public Report() => Console.WriteLine("| Target | Measured | Result | Asked | Met |\n|---|---|---|---|---|");

    public int Missed { get; private set; }

    public void AtLeast(string target, string measured, double result, double least, string unit = "×") =>
        Row(target, measured, result, "≥", least, unit, result >= least);

    public void AtMost(string target, string measured, double result, double most, string unit = "×") =>
        Row(target, measured, result, "≤", most, unit, result <= most);

    public static void Figure(string what, string measured) => Console.WriteLine($"| {what} | {measured} | | | |");

    private void Row(string target, string measured, double result, string relation, double asked, string unit, bool met)
    {
        Missed += met ? 0 : 1;
        string figure =
            unit == "%" ? $"{result:F2}"
            : result >= 100 ? $"{result:N0}"
            : $"{result:G3}";
        Console.WriteLine($"| {target} | {measured} | {figure}{unit} | {relation} {asked:#,0.##}{unit} | {(met ? "yes" : "**no**")} |");
    }
}
