using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using ImRw.Cli.Display;
using ImRw.Core;
using ImRw.Formats;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class EvaluateCommand : ImrwCommand
{
    private static readonly EvaluateOptions Defaults = new();

    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<string> _seeds;
    private readonly Option<string> _user;
    private readonly Option<int?> _cascades;
    private readonly Option<double?> _epsilon;
    private readonly Option<double?> _delta;
    private readonly Option<bool> _json;
    private readonly Option<bool> _explain;
    private readonly Option<int?> _reach;
    private readonly Option<string> _segment;
    private readonly Option<bool> _csv;

    public EvaluateCommand(Terminal terminal)
        : base(terminal, "evaluate", "Score anyone's seeds on a network: their influence, and if asked their cascade spread.")
    {
        _seeds = AddText("--seeds", "FILE", "An id on each line, or a seed set in JSON", required: true);
        _input = new InputFlags(this);
        _cascades = AddNumber<int>(
            "--cascades",
            "N",
            "Also simulate N cascades in each model: independent cascade and linear threshold. Under --model ic or lt, so many of that one",
            Limit.Cascades.Expected,
            cascades => Limit.Cascades.Allows(cascades)
        );
        _user = AddText("--user", "ID", "Also estimate the seeds' influence on this one user, by the paper's Algorithm 1");
        _epsilon = AddNumber<double>(
            "--epsilon",
            "E",
            $"The error allowed in that estimate [default: {Defaults.Epsilon}]",
            Limit.Chance.Expected,
            Limit.Chance.Allows
        );
        _delta = AddNumber<double>(
            "--delta",
            "D",
            $"The chance allowed of a greater error [default: {Defaults.Delta}]",
            Limit.Chance.Expected,
            Limit.Chance.Allows
        );
        _json = AddSwitch("--json", "Print the result as JSON");
        _explain = AddSwitch(
            "--explain",
            "Give each seed's exact gain, and how much of it comes by links, by each kind, and through which items"
        );
        _reach = AddNumber<int>(
            "--reach",
            "N",
            "Also list the N users likeliest to be reached, and the reach into each segment",
            "a positive whole number",
            count => count > 0
        );
        _segment = AddText("--segment", "SEGMENT", "List only the users of this segment");
        _csv = AddSwitch("--csv", "Print only that list, as CSV; without --reach, of everyone who may be reached");
        _settings = new SettingFlags(
            this,
            [Settings.Audience, Settings.Category, .. Settings.Network, Settings.IgnoreSelf, Settings.WalkLength, Settings.RandomSeed]
        );
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        (ModelOptions model, string? audience, string? category) = SettingsReader.Read(configuration, reader =>
            (ModelSettings.Read(reader), reader.Text(Settings.Audience), reader.Text(Settings.Category))
        );
        Input input = _input.Read(parsed);
        EvaluateOptions options = OptionsFrom(parsed, audience) with { Category = category };
        ReachOptions? page = PageFrom(parsed, options);
        IReadOnlyList<string> seeds = SeedsFile.Read(parsed.GetRequiredValue(_seeds), input.Options.Encoding, Terminal.Note);
        InfluenceTracker tracker = InputFlags.Load(input, model, Terminal, cancellation);
        SeedEvaluation Evaluate(Action<double>? progress) => tracker.Evaluate(seeds, options with { Progress = progress }, cancellation);

        SeedEvaluation result = options.Cascades is null ? Evaluate(null) : Terminal.WithProgress("Simulating", Evaluate);
        Reach? reach = page is null ? null : tracker.ListReach(seeds, page, cancellation);
        if (parsed.GetValue(_csv))
        {
            ReachCsv.LinesOf(reach!).ToList().ForEach(Terminal.Out.WriteLine);
        }
        else if (parsed.GetValue(_json))
        {
            WriteJson(result, reach);
        }
        else
        {
            Write(result, reach);
        }

        return Task.FromResult(0);
    }

    private ReachOptions? PageFrom(ParseResult parsed, EvaluateOptions others)
    {
        bool csv = parsed.GetValue(_csv);
        int? limit = parsed.GetValue(_reach) ?? (csv ? int.MaxValue : null);
        string? segment = parsed.GetValue(_segment);
        return csv && (parsed.GetValue(_json) || others is not { Explain: false, Cascades: null, User: null })
                ? throw new UsageException(
                    "--csv prints only whom the seeds reach, so it cannot go with --json, --explain, --cascades or --user."
                )
            : limit is { } most
                ? new ReachOptions
                {
                    Audience = others.Audience,
                    Category = others.Category,
                    Segment = segment,
                    Limit = most,
                }
            : segment is null ? null
            : throw new UsageException("--segment goes with --reach or --csv. To count only one segment's influence, use --audience.");
    }

    private EvaluateOptions OptionsFrom(ParseResult parsed, string? audience) =>
        parsed.GetValue(_user) is null && (parsed.GetValue(_epsilon) ?? parsed.GetValue(_delta)) is not null
            ? throw new UsageException("--epsilon and --delta go with --user.")
            : new EvaluateOptions
            {
                Audience = audience,
                Explain = parsed.GetValue(_explain),
                Cascades = parsed.GetValue(_cascades),
                User = parsed.GetValue(_user),
                Epsilon = parsed.GetValue(_epsilon) ?? Defaults.Epsilon,
                Delta = parsed.GetValue(_delta) ?? Defaults.Delta,
            };

    private void WriteJson(SeedEvaluation result, Reach? reach)
    {
        JsonNode whole = JsonSerializer.SerializeToNode(result, SeedSetJson.Options)!;
        if (reach is not null)
        {
            whole["reach"] = JsonSerializer.SerializeToNode(reach, SeedSetJson.Options);
        }

        Terminal.Out.WriteLine(whole.ToJsonString(SeedSetJson.Options));
    }

    private void Write(SeedEvaluation result, Reach? reach)
    {
        string figure =
            result.CascadeSpread is null == result.ThresholdSpread is null
                ? $"{result.Influence:F6}"
                : $"{result.Influence:F3} ± {result.CascadeStandardError ?? result.ThresholdStandardError:F3} over {result.Cascades:N0} cascades";
        Terminal.Out.WriteLine($"{SeedText.Size(result.Network)}\nInfluence of {result.K} seeds: {figure}");
        if (result is { CascadeSpread: not null, ThresholdSpread: not null })
        {
            Terminal.Out.WriteLine(
                $"Cascade spread: {result.CascadeSpread:F3} ± {result.CascadeStandardError:F3} over {result.Cascades:N0} cascades\n"
                    + $"Linear threshold spread: {result.ThresholdSpread:F3} ± {result.ThresholdStandardError:F3}"
            );
        }

        if (result.Hitting is { } hit)
        {
            Terminal.Out.WriteLine(
                $"Influence on {SafeText.Escape(hit.User)}: {hit.Probability:F6}, "
                    + $"within {hit.Epsilon} with probability {1 - hit.Delta:G6} ({hit.Walks:N0} walks of {hit.WalkLength} steps)"
            );
        }

        if (result.Seeds is not null)
        {
            SeedText.WriteTable(Terminal.Out, result.Seeds);
        }

        if (reach is not null)
        {
            CampaignText.WriteReach(Terminal.Out, reach);
        }
    }
}
