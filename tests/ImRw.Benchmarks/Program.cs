using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using ImRw.Benchmarks;
using ImRw.Benchmarks.Kernels;
using ImRw.Benchmarks.Paper;
using ImRw.Benchmarks.Targets;
using ImRw.Cli.Commands;

var data = new Option<string>("--data")
{
    Description = "The folder of the research networks",
    DefaultValueFactory = _ => "../shared/data",
    Recursive = true,
};

string[] parts =
[
    "release",
    "epinions",
    "nethept",
    "flixster",
    "batches",
    "catch-up",
    "kafka",
    "formats",
    "files",
    "churn",
    "ageing",
    "scale",
    "sizing",
    "cluster",
    "campaigns",
    "many-campaigns",
    "growth",
    "questions",
    "quality",
    "values",
    "backtests",
    "waves",
    "cascades",
];
var only = new Option<string[]>("--only")
{
    Description = "Just these parts",
    AllowMultipleArgumentsPerToken = true,
    DefaultValueFactory = _ => parts,
};
only.AcceptOnlyFromAmong(parts);
var peer = new Option<string[]>("--peer")
{
    HelpName = "NAME=COMMAND",
    Description = "subsim, dim, subsim-on or dim-on: a shell command whose last line is the peer's time in milliseconds",
};
var targets = new Command("targets", "Measure every target of speed, memory and quality. Exits with 1 if one is missed.") { only, peer };
targets.SetAction(parsed =>
{
    (var report, string folder, string[] chosen) = (new Report(), parsed.GetRequiredValue(data), parsed.GetRequiredValue(only));
    var peers = new Peers(parsed.GetValue(peer) ?? []);
    var engine = new EngineTargets(report, peers, folder);
    Action[] runs =
    [
        () => ReleaseTargets.Run(report, folder),
        engine.Epinions,
        engine.NetHept,
        engine.FlixsterSize,
        new BatchTargets(report, folder).Run,
        () => KafkaTargets.CatchUp(report),
        () => KafkaTargets.Speed(report),
        () => FormatTargets.Run(report),
        () => FileTargets.Run(report),
        () => KafkaTargets.Churn(report),
        () => AgeingTargets.Run(report),
        () => ScaleTargets.Run(report),
        SizingFigures.Run,
        new ClusterTargets(report, folder).Run,
        () => SelectionTargets.Run(report, folder),
        () => ManyCampaignTargets.Run(report, folder),
        () => GrowthTargets.Run(report, folder),
        () => QuestionTargets.Run(report, folder),
        () => QualityTargets.Run(report, folder),
        () => QualityTargets.RunWithValues(report, folder),
        () => BacktestTargets.Run(report, folder),
        () => WaveTargets.Run(report, folder),
        new CascadeTargets(report, peers, folder).Run,
    ];
    parts.Zip(runs).Where(part => chosen.Contains(part.First)).ToList().ForEach(part => part.Second());
    return report.Missed == 0 ? 0 : 1;
});

var networks = new Option<string[]>("--networks")
{
    Description = "Used unless files are given",
    AllowMultipleArgumentsPerToken = true,
    DefaultValueFactory = _ => ["ciao", "epinions", "yelp-size", "flixster-size"],
};
var cascades = new Option<int>("--cascades") { Description = "Cascades for each spread", DefaultValueFactory = _ => 10_000 };
var plots = new Option<string>("--out") { Description = "Where to write the plots", DefaultValueFactory = _ => "artifacts/plots" };
var paper = new Command("paper", "Repeat the paper's experiments, on its networks or on any links and ratings.")
{
    networks,
    cascades,
    plots,
};
var input = new InputFlags(paper);
paper.SetAction(parsed =>
{
    (var experiments, Input files) = (new Experiments(parsed.GetValue(cascades)), input.Read(parsed, required: false));
    foreach (string name in files.IsEmpty ? parsed.GetRequiredValue(networks) : ["your network"])
    {
        experiments.Run(files.IsEmpty ? Dataset.Named(name, parsed.GetRequiredValue(data)) : Dataset.FromFiles(name, files));
    }

    experiments.Write(parsed.GetRequiredValue(plots));
});

var kernels = new Command("kernels", "Time the inner loops with BenchmarkDotNet.");
kernels.SetAction(_ =>
    BenchmarkRunner
        .Run<KernelBenchmarks>(
            DefaultConfig
                .Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
                .WithArtifactsPath("artifacts/kernels")
        )
        .HasCriticalValidationErrors
        ? 1
        : 0
);

var users = new Option<int>("--users") { Description = "Users", DefaultValueFactory = _ => 12_000_000 };
var links = new Option<long>("--links") { Description = "Links", DefaultValueFactory = _ => 1_000_000_000 };
var walks = new Option<int?>("--walks-per-user") { Description = "By default as for any network of that size" };
var billion = new Command("billion", "Run one very large generated network. It writes a snapshot under artifacts, and deletes it.")
{
    users,
    links,
    walks,
};
billion.SetAction(parsed =>
    BillionFigures.Run(parsed.GetValue(users), parsed.GetValue(links), parsed.GetValue(walks), "artifacts/billion.snapshot")
);

var times = new Argument<int>("times");
var scale = new Command("scale") { times };
scale.Hidden = true;
scale.SetAction(parsed => ScaleTargets.Measure(parsed.GetValue(times)));

return new RootCommand("Benchmarks of ImRw.Streaming; see docs/performance.md.") { data, targets, paper, kernels, billion, scale }
    .Parse(args)
    .Invoke();
