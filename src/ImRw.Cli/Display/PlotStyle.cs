using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace ImRw.Cli.Display;

/// <summary>The look that all our plots share.</summary>
internal static partial class PlotStyle
{
    private static readonly OxyColor[] Colours =
    [
        .. new[] { "#2360cf", "#d1600a", "#14803f", "#9b3fb8", "#666666", "#b3123c" }.Select(OxyColor.Parse),
    ];

    public static PlotModel Plot(string title) =>
        new()
        {
            Title = title,
            TitleFontSize = 14,
            Background = OxyColors.White,
            DefaultFont = "sans-serif",
            Padding = new OxyThickness(14, 14, 74, 14),
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.RightTop,
                    LegendSymbolLength = 30,
                    LegendLineSpacing = 7,
                },
            },
        };

    /// <summary>Methods other than ours are drawn dashed.</summary>
    public static LineSeries Line(string title, int colour, bool isOurs, IEnumerable<DataPoint> points)
    {
        var series = new LineSeries
        {
            Title = title,
            Color = Colours[colour % Colours.Length],
            LineStyle = isOurs ? LineStyle.Solid : LineStyle.Dash,
            MarkerType = isOurs ? MarkerType.Circle : MarkerType.Cross,
        };
        series.MarkerFill = series.MarkerStroke = series.Color;
        series.Points.AddRange(points);
        return series;
    }

    /// <summary>The exporter underestimates the width of text, and would clip the legend to that.</summary>
    public static string Svg(PlotModel plot, int width) =>
        Clipping().Replace(new SvgExporter { Width = width, Height = 360 }.ExportToString(plot), "").ReplaceLineEndings("\n") + "\n";

    [GeneratedRegex(" clip-path=\"[^\"]*\"")]
    private static partial Regex Clipping();
}
