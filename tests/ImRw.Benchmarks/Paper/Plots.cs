using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace ImRw.Benchmarks.Paper;

/// <summary>One measurement. Methods other than ours are drawn dashed.</summary>
internal sealed record Point(string Plot, string Network, string Method, double X, double Y);

internal static class Plots
{
    public const string Ours = "IM-RW";

    private static readonly OxyColor[] Colours =
    [
        .. new[] { "#2360cf", "#d1600a", "#14803f", "#9b3fb8", "#666666" }.Select(OxyColor.Parse),
    ];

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
        var model = new PlotModel
        {
            Title = title,
            TitleFontSize = 14,
            Background = OxyColors.White,
            DefaultFont = "sans-serif",
            Padding = new OxyThickness(14, 14, 74, 14),
        };
        model.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.RightTop,
                LegendSymbolLength = 30,
                LegendLineSpacing = 7,
            }
        );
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
            (OxyColor colour, bool ours) = (Colours[networks.IndexOf(line.Key.Network) % Colours.Length], line.Key.Method == Ours);
            var series = new LineSeries
            {
                Title = $"{line.Key.Network}, {line.Key.Method}",
                Color = colour,
                LineStyle = ours ? LineStyle.Solid : LineStyle.Dash,
                MarkerType = ours ? MarkerType.Circle : MarkerType.Cross,
                MarkerFill = colour,
                MarkerStroke = colour,
            };
            series.Points.AddRange(line.Select(point => new DataPoint(point.X, point.Y)));
            model.Series.Add(series);
        }

        // The exporter underestimates the width of text, and would clip the legend to that.
        string svg = new SvgExporter { Width = 780, Height = 360 }.ExportToString(model);
        svg = Regex.Replace(svg, " clip-path=\"[^\"]*\"", "");
        File.WriteAllText(Path.Combine(directory, $"{plot}.svg"), svg.ReplaceLineEndings("\n") + "\n");
    }
}
