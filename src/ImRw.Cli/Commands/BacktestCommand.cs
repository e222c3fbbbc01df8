using System.CommandLine;
using System.Text.Json;
using ImRw.Cli.Display;
using ImRw.Core;
using ImRw.Formats;
using ImRw.Formats.Text;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class BacktestCommand : ImrwCommand
{
    private static readonly BacktestOptions Defaults = new(TimeSpan.Zero);
    private static readonly Setting[] Compared = [Settings.Alpha, Settings.Decay, Settings.LinkTtl, Settings.ActivityTtl, Settings.Repeats];

    private readonly Option<string> _horizon;
    private readonly InputFlags _input;
    private readonly Option<int?> _cuts;
    private readonly Option<string[]> _at = new("--at")
    {
        HelpName = "TIME",
        Description = "Cut at these times instead, in ISO 8601 or as Unix times",
        Arity = ArgumentArity.OneOrMore,
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly Option<bool> _json;
    private readonly Option<string> _plot;
    private readonly SettingGrid _grid;
    private readonly SettingFlags _settings;

    public BacktestCommand(Terminal terminal)
        : base(
            terminal,
            "backtest",
            "Pick seeds at past moments, and score them and some baselines on what then happened. For example: "
                + "imrw backtest --links messages.csv --horizon 1d --link-ttl none,1d,7d"
        )
    {
        _horizon = AddText("--horizon", "DURATION", "For how long after each cut the seeds are watched, as in 7d", required: true);
        _input = new InputFlags(this);
        _cuts = AddNumber<int>(
            "--cuts",
            "N",
            $"The most cuts to make [default: {Defaults.Cuts}]",
            Limit.Cuts.Expected,
            cuts => Limit.Cuts.Allows(cuts)
        );
        Add(_at);
        _json = AddSwitch("--json", "Print the result as JSON, with every cut's seeds and scores");
        _plot = AddText("--plot", "FILE.svg", "Draw the shares at each cut");
        _grid = new SettingGrid(this, Compared);
        _settings = new SettingFlags(this, [Settings.K, .. Settings.Model.Except(Compared)]);
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        List<(string Name, ModelOptions Model)> settings = _grid.Read(parsed, configuration, Terminal.Note);
        BacktestOptions options = OptionsFrom(parsed, configuration);
        string? plot = PlotPath(parsed);
        EventBatch events = ReadEvents(_input.Read(parsed), [.. settings.Select(setting => setting.Model)], cancellation);
        if (Enumerable.Range(0, events.Count).All(index => events[index].TimeMs == Utf8Event.NoTime))
        {
            throw new UsageException(
                "A backtest needs times, and no event has one. Name their column, as in --link-columns from,to,time "
                    + "or --rating-columns user,item,rating,time."
            );
        }

        BacktestResult result = Terminal.WithProgress(
            "Backtesting",
            progress => Backtest.Run(events, settings, options with { Progress = progress }, cancellation)
        );
        foreach (string warning in result.Warnings)
        {
            Terminal.Note($"Warning: {warning}");
        }

        if (parsed.GetValue(_json))
        {
            Terminal.Out.WriteLine(JsonSerializer.Serialize(result, SeedSetJson.Options));
        }
        else
        {
            BacktestText.Write(Terminal.Out, result, options);
        }

        if (plot is not null)
        {
            File.WriteAllText(plot, BacktestPlot.Svg(result, options));
        }

        return Task.FromResult(0);
    }

    private static DateTimeOffset TimeOf(string text) =>
        EventTime.Parse(text) is { } timeMs
            ? DateTimeOffset.FromUnixTimeMilliseconds(timeMs)
            : throw new UsageException($"--at is {SafeText.Quote(text)}, but must be a time such as 2024-05-01 or 2024-05-01T12:00:00Z.");

    private BacktestOptions OptionsFrom(ParseResult parsed, ConfigurationRoot configuration)
    {
        (TimeSpan? horizon, int? k) = SettingsReader.Read(
            configuration,
            reader =>
                (reader.Duration(_horizon.Name, parsed.GetRequiredValue(_horizon), Limit.TimeToLive), reader.Whole(Settings.K, Limit.K))
        );
        if (
            configuration.GetSection(Settings.CampaignsSection).GetChildren().Any()
            || Settings.Selection.Any(setting => setting != Settings.K && configuration.GetSection(setting.Key).Exists())
        )
        {
            Terminal.Note("Warning: a backtest picks k seeds for everyone. It ignores the campaigns and their other options.");
        }

        DateTimeOffset[] at = [.. (parsed.GetValue(_at) ?? []).Select(TimeOf)];
        return at.Length > 0 && parsed.GetValue(_cuts) is not null
            ? throw new UsageException("Give --cuts or --at, not both.")
            : new BacktestOptions(horizon!.Value)
            {
                K = k ?? Defaults.K,
                Cuts = parsed.GetValue(_cuts) ?? Defaults.Cuts,
                At = at,
            };
    }

    /// <summary>Checked before the work, which may be long.</summary>
    private string? PlotPath(ParseResult parsed) =>
        parsed.GetValue(_plot) is not { } path ? null
        : !path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase)
            ? throw new UsageException("--plot writes SVG, so its file must end in .svg.")
        : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path)))
            ? throw new UsageException($"--plot: the folder of {SafeText.Quote(path)} does not exist.")
        : path;

    private EventBatch ReadEvents(Input input, ModelOptions[] models, CancellationToken cancellation)
    {
        // The files are read once, so they get the warnings of every time to live on trial.
        TimeSpan? AnyTtlOf(string? kind) => models.Max(model => model.TtlOf(kind));

        ModelOptions reading = models[0] with
        {
            LinkTtl = AnyTtlOf(null),
            ActivityTtlByKind = models[0].Alpha.Keys.ToDictionary(kind => kind, AnyTtlOf),
        };
        using InputFiles files = input.Open(reading, Terminal.Note);
        var events = new EventBatch();
        void Keep(EventBatch batch)
        {
            for (int index = 0; index < batch.Count; index++)
            {
                events.Add(batch[index]);
            }
        }

        Terminal.WithProgress("Reading", progress => files.Read(Keep, progress, cancellation));
        return events;
    }
}
