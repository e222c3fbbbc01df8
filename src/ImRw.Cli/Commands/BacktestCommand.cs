using System.Collections.Immutable;
using System.CommandLine;
using System.Text.Json;
using ImRw.Cli.Display;
using ImRw.Core;
using ImRw.Formats;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class BacktestCommand : ImrwCommand
{
    private static readonly BacktestOptions Defaults = new(TimeSpan.Zero);
    private static readonly Setting[] Compared =
    [
        Settings.Probability,
        Settings.Alpha,
        Settings.Decay,
        Settings.LinkTtl,
        Settings.ActivityTtl,
        Settings.Repeats,
        Settings.HalfLife,
        Settings.ReverseWeight,
    ];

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
    private readonly Option<bool> _tune;
    private readonly Option<string> _seeds;
    private readonly Option<bool> _json;
    private readonly Option<string> _plot;
    private readonly SettingGrid _grid;
    private readonly SettingFlags _settings;

    public BacktestCommand(Terminal terminal)
        : base(
            terminal,
            "backtest",
            "Pick seeds at past moments, and score them and some baselines on what then happened. For example: "
                + "imrw backtest --links messages.csv --horizon 7d --tune"
        )
    {
        _horizon = AddText("--horizon", "DURATION", "For how long after each cut the seeds are watched, as in 7d", required: true);
        _tune = AddSwitch("--tune", "Search the settings that are not given on the earlier cuts, and judge the winner on the later ones");
        _seeds = AddText("--seeds", "FILE", "Also score these seeds: an id on each line, or a seed set in JSON");
        _input = new InputFlags(this);
        _cuts = AddNumber<int>("--cuts", "N", $"The most cuts to make [default: {Defaults.Cuts}]", Limit.Cuts.Expected, cuts =>
            Limit.Cuts.Allows(cuts)
        );
        Add(_at);
        _json = AddSwitch("--json", "Print the result as JSON, with every cut's seeds and scores");
        _plot = AddText("--plot", "FILE.svg", "Draw the shares at each cut");
        _grid = new SettingGrid(this, Compared);
        _settings = new SettingFlags(this, [.. Settings.Selection, .. Settings.Model.Except(Compared)]);
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        List<(string Name, ModelOptions Model)> settings = _grid.Read(parsed, configuration, Terminal.Note);
        bool tunes = parsed.GetValue(_tune);
        if (tunes && settings.Count > 1)
        {
            throw new UsageException(
                "--tune searches the settings itself. Give a flag one value to keep it as it is, or leave out --tune."
            );
        }

        Input input = _input.Read(parsed);
        BacktestOptions options = OptionsFrom(parsed, configuration) with
        {
            Seeds = parsed.GetValue(_seeds) is { } path ? SeedsFile.Read(path, input.Options.Encoding, Terminal.Note) : [],
        };
        string? plot = PlotPath(parsed);
        EventBatch events = ReadEvents(input, [.. settings.Select(setting => setting.Model)], cancellation);
        if (Enumerable.Range(0, events.Count).All(index => events[index].TimeMs == Utf8Event.NoTime))
        {
            throw new UsageException(
                "A backtest needs times, and no event has one. Name their column, as in --link-columns from,to,time "
                    + "or --rating-columns user,item,rating,time."
            );
        }

        string[] kept =
        [
            .. Settings
                .Model.Where(setting => configuration.GetSection(setting.Key).Exists())
                .Concat(_grid.Given(parsed))
                .Select(setting => setting.Name),
        ];
        BacktestResult result = Terminal.WithProgress("Backtesting", progress =>
            tunes
                ? Backtest.Tune(events, settings[0].Model, options with { Progress = progress }, kept, cancellation).Result
                : Backtest.Run(events, settings, options with { Progress = progress }, cancellation)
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

    private BacktestOptions OptionsFrom(ParseResult parsed, ConfigurationRoot configuration)
    {
        (TimeSpan? horizon, ImmutableSortedDictionary<string, Campaign> campaigns) = SettingsReader.Read(configuration, reader =>
            (reader.Duration(_horizon.Name, parsed.GetRequiredValue(_horizon), Limit.TimeToLive), CampaignSettings.Read(reader))
        );
        if (campaigns.Count > 1)
        {
            Terminal.Note(
                $"Warning: a backtest is of one campaign, so it takes {SafeText.Quote(campaigns.Keys.First())} and ignores the others."
            );
        }

        DateTimeOffset[] at =
        [
            .. SettingFlags.WithoutStrayFlags(_at.Name, parsed.GetValue(_at) ?? []).Select(text => TimeOf(_at.Name, text)),
        ];
        return at.Length > 0 && parsed.GetValue(_cuts) is not null
            ? throw new UsageException("Give --cuts or --at, not both.")
            : new BacktestOptions(horizon!.Value)
            {
                Campaign = campaigns.Values.First(),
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
            HalfLife = models.Max(model => model.HalfLife),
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
