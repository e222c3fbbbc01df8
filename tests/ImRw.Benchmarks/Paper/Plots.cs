using ImRw.Cli.Display;
using OxyPlot;
using OxyPlot.Axes;

namespace ImRw.Benchmarks.Paper;

/// <summary>One measurement.</summary>
internal sealed record Point(string Plot, string Network, string Method, double X, double Y);

internal static class Plots
{
    public const string Ours = "IM-RW";

    public static void Write(
        string directory,
        IReadOnlyList<Point> points,
        string plot,
        string title,
        string xTitle,
        string yTitle,
        bool logarithmic
    )
    {
        PlotModel model = PlotStyle.Plot(title);
        model.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Title = xTitle,
                MinimumPadding = 0.03,
                MaximumPadding = 0.03,
            }
        );
        Axis vertical = logarithmic ? new LogarithmicAxis() : new LinearAxis();
        (vertical.Position, vertical.Title, vertical.MajorGridlineStyle, vertical.AxisTitleDistance) = (
            AxisPosition.Left,
            yTitle,
            LineStyle.Dot,
            14
        );
        (vertical.MinimumPadding, vertical.MaximumPadding) = (0.05, 0.05);
        model.Axes.Add(vertical);
        List<string> networks = [.. points.Select(point => point.Network).Distinct()];
        foreach (
            IGrouping<(string Network, string Method), Point> line in points
                .Where(point => point.Plot == plot)
                .GroupBy(point => (point.Network, point.Method))
        )
        {
            (string network, string method) = line.Key;
            IEnumerable<DataPoint> drawn = line.Select(point => new DataPoint(point.X, point.Y));
            model.Series.Add(PlotStyle.Line($"{network}, {method}", networks.IndexOf(network), method == Ours, drawn));
        }

        File.WriteAllText(Path.Combine(directory, $"{plot}.svg"), PlotStyle.Svg(model, width: 780));
    }
}
