using System.Globalization;
using ImRw.Core;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace ImRw.Cli.Display;

/// <summary>The shares at each cut of the winner, the first baselines and the best count. Cuts stand evenly, since they crowd where the events do.</summary>
internal static class BacktestPlot
{
    private const int MostLabels = 6;
    private const int FirstBaselines = 4;

    public static string Svg(BacktestResult result, BacktestOptions options)
    {
        PlotModel plot = PlotStyle.Plot($"Active users of the next {Quantities.Format(options.Horizon)} drawn by {options.K} seeds");
        string format = result.Cuts[^1].Time - result.Cuts[0].Time < TimeSpan.FromDays(MostLabels) ? "MM-dd HH:mm" : "yyyy-MM-dd";
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Title = "Cut (UTC)" + (result.ChoosingCuts == 0 ? "" : $"; the shaded ones chose {SafeText.Escape(result.Winner)}"),
                AxisTitleDistance = 14,
                Minimum = -0.5,
                Maximum = result.Cuts.Count - 0.5,
                MajorStep = Math.Ceiling((double)result.Cuts.Count / MostLabels),
                MinorStep = 1,
                LabelFormatter = place =>
                    result.Cuts.ElementAtOrDefault((int)Math.Round(place))?.Time.ToString(format, CultureInfo.InvariantCulture),
            }
        );
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Left,
                Title = "Share, %",
                Minimum = 0,
                MaximumPadding = 0.05,
                MajorGridlineStyle = LineStyle.Dot,
                AxisTitleDistance = 14,
            }
        );
        if (result.ChoosingCuts > 0)
        {
            plot.Annotations.Add(
                new RectangleAnnotation
                {
                    MaximumX = result.ChoosingCuts - 0.5,
                    Fill = OxyColor.Parse("#eeeeee"),
                    Layer = AnnotationLayer.BelowAxes,
                }
            );
        }

        BacktestMethod winner = result.Settings.First(setting => setting.Name == result.Winner);
        foreach (
            (int index, BacktestMethod method) in result
                .Baselines.Where((baseline, place) => place < FirstBaselines || baseline.Name == result.BestCount)
                .Prepend(winner)
                .Index()
        )
        {
            IEnumerable<DataPoint> points = method.Scores.Select((score, cut) => new DataPoint(cut, 100 * score.Share));
            plot.Series.Add(PlotStyle.Line(index == 0 ? "imrw" : method.Name, index, isOurs: index == 0, points));
        }

        return PlotStyle.Svg(plot, width: 900);
    }
}
