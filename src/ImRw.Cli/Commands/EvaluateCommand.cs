using System.CommandLine;
using System.Text.Json;
using ImRw.Cli.Display;
using ImRw.Cli.Files;
using ImRw.Client;
using ImRw.Core.Evaluation;
using ImRw.Core.Events;
using ImRw.Core.Network;
using ImRw.Core.Walks;
using ImRw.Streaming;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Tracking;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class EvaluateCommand : ImrwCommand
{
    private const double MostWalks = 1e10;

    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<string> _seeds;
    private readonly Option<string> _user;
    private readonly Option<int?> _cascades;
    private readonly Option<double?> _epsilon;
    private readonly Option<double?> _delta;
    private readonly Option<bool> _json;
    private readonly Option<bool> _explain;

    public EvaluateCommand(Terminal terminal)
        : base(terminal, "evaluate", "Score anyone's seeds on a network: their exact influence, and if asked their cascade spread.")
    {
        _seeds = AddText("--seeds", "FILE", "An id on each line, or a seed set in JSON", required: true);
        _input = new InputFlags(this);
        _cascades = AddNumber<int>(
            "--cascades",
            "N",
            "Also simulate N cascades in each model: independent cascade and linear threshold",
            "at least 2",
            cascades => cascades >= 2
        );
        _user = AddText("--user", "ID", "Also estimate the seeds' influence on this one user, by the paper's Algorithm 1");
        _epsilon = AddNumber<double>(
            "--epsilon",
            "E",
            "The error allowed in that estimate [default: 0.01]",
            "between 0 and 1",
            epsilon => epsilon is > 0 and < 1
        );
        _delta = AddNumber<double>(
            "--delta",
            "D",
            "The chance allowed of a greater error [default: 0.05]",
            "between 0 and 1",
            delta => delta is > 0 and < 1
        );
        _json = AddSwitch("--json", "Print the result as JSON");
        _explain = AddSwitch(
            "--explain",
            "Give each seed's exact gain, and how much of it comes by links, by each kind, and through which items"
        );
        _settings = new SettingFlags(this, [Settings.Audience, .. Settings.Network, Settings.WalkLength, Settings.RandomSeed]);
    }

    protected override Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        (ModelSettings model, string? audience) = SettingsReader.Read(
            configuration,
            reader => (ModelSettings.Read(reader), reader.Text(Settings.Audience))
        );
        (InputOptions input, WalkSettings walks) = (_input.Read(parsed), model.Walks);
        UserEstimate? plan = PlanEstimate(parsed, walks.Decay);
        IReadOnlyList<string> ids = SeedsFile.Read(parsed.GetRequiredValue(_seeds), input.Encoding, Terminal.Note);
        Hypergraph graph = InputFlags.Load(input, model.Network, Terminal, cancellation).Graph;
        int[] seeds = Find(graph, ids, "Unknown seeds");
        int user = plan is null ? 0 : Find(graph, [plan.User], "Unknown --user")[0];
        if (audience is not null && !graph.HasSegment(audience))
        {
            throw new UsageException($"Nobody in the network is in segment {SafeText.Quote(audience)}.");
        }

        var exact = new ExactInfluence(graph, walks.Decay, walks.WalkLength, audience);
        var plain = new Result(Tracker.SizeOf(graph), seeds.Length, exact.Of(seeds));
        Result simulated = parsed.GetValue(_cascades) is { } count
            ? Terminal.WithProgress("Simulating", progress => Simulate(plain, count, progress))
            : plain;
        Write(
            simulated with
            {
                Seeds = !parsed.GetValue(_explain)
                    ? null
                    :
                    [
                        .. exact
                            .Explain(seeds)
                            .Select(sources => new Seed
                            {
                                User = graph.Users.NameOf(sources.User),
                                Gain = sources.Gain,
                                Cost = graph.Profiles.Of(sources.User).Cost,
                                Explanation = sources.ToExplanation(graph),
                            }),
                    ],
                Hitting = plan is null
                    ? null
                    : plan with
                    {
                        Probability = HittingEstimator.Estimate(
                            graph,
                            user,
                            seeds.ToHashSet(),
                            walks.Decay,
                            plan.WalkLength,
                            plan.Walks,
                            walks.RandomSeed,
                            cancellation
                        ),
                    },
            },
            parsed.GetValue(_json)
        );
        return Task.FromResult(0);

        Result Simulate(Result result, int cascades, Action<double> progress)
        {
            long done = 0;
            void Count() => progress(++done / 2.0 / cascades);

            (double Spread, double Error) cascade = new CascadeSimulator(graph, walks.Decay).Simulate(
                seeds,
                cascades,
                walks.RandomSeed,
                audience,
                Count,
                cancellation
            );
            (double Spread, double Error) threshold = new ThresholdSimulator(graph, walks.Decay).Simulate(
                seeds,
                cascades,
                walks.RandomSeed,
                audience,
                Count,
                cancellation
            );
            return result with
            {
                Cascades = cascades,
                CascadeSpread = cascade.Spread,
                CascadeStandardError = cascade.Error,
                ThresholdSpread = threshold.Spread,
                ThresholdStandardError = threshold.Error,
            };
        }
    }

    private static int[] Find(Hypergraph graph, IReadOnlyList<string> ids, string complaint) =>
        ids.Where(id => graph.Users.Find(id) == 0).ToArray() is [_, ..] unknown
            ? throw new UsageException($"{complaint}, with no link or activity in this network: {SeedText.Ids(unknown)}.")
            : [.. ids.Select(id => graph.Users.Find(id))];

    private UserEstimate? PlanEstimate(ParseResult parsed, double decay)
    {
        if (parsed.GetValue(_user) is not { } user)
        {
            return (parsed.GetValue(_epsilon) ?? parsed.GetValue(_delta)) is null
                ? null
                : throw new UsageException("--epsilon and --delta go with --user.");
        }

        (double epsilon, double delta) = (parsed.GetValue(_epsilon) ?? 0.01, parsed.GetValue(_delta) ?? 0.05);
        (int walkLength, double walks) =
            decay < 1
                ? HittingEstimator.Plan(decay, epsilon, delta)
                : throw new UsageException("--user needs a --decay below 1: at 1 the error has no bound.");
        return walks <= MostWalks
            ? new UserEstimate(user, 0, epsilon, delta, walkLength, (long)walks)
            : throw new UsageException(
                $"--epsilon {epsilon} needs {walks:G3} walks at this decay, and the limit is {MostWalks:G3}. Allow a greater error."
            );
    }

    private void Write(Result result, bool json)
    {
        if (json)
        {
            Terminal.Out.WriteLine(JsonSerializer.Serialize(result, SeedSetJson.Options));
            return;
        }

        Terminal.Out.WriteLine($"{SeedText.Size(result.Network)}\nInfluence of {result.K} seeds: {result.Influence:F6}");
        if (result.Cascades is not null)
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
    }

    private sealed record UserEstimate(string User, double Probability, double Epsilon, double Delta, int WalkLength, long Walks);

    private sealed record Result(NetworkSize Network, int K, double Influence)
    {
        public int? Cascades { get; init; }

        public double? CascadeSpread { get; init; }

        public double? CascadeStandardError { get; init; }

        public double? ThresholdSpread { get; init; }

        public double? ThresholdStandardError { get; init; }

        public UserEstimate? Hitting { get; init; }

        public IReadOnlyList<Seed>? Seeds { get; init; }
    }
}
