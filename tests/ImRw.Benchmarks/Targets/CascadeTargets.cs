using System.Globalization;
using ImRw.Benchmarks.Campaigns;
using ImRw.Client;
using ImRw.Core;
using static ImRw.Benchmarks.Campaigns.CascadeScenario;

namespace ImRw.Benchmarks.Targets;

/// <summary>The independent cascade and the linear threshold at k = 50: seeds, figures and times, beside IMM, SUBSIM and DIM.</summary>
internal sealed class CascadeTargets(Report report, Peers peers, string dataDirectory)
{
    private const int RandomSeeds = 3;
    private const int Refreshes = 9;
    private const int SingleLinks = 200;

    private static readonly Campaign Fifty = new();

    public void Run()
    {
        (bool subsim, bool dim) = (peers.Has("subsim-on"), peers.Has("dim-on"));
        foreach (Dataset dataset in ((string[])["nethept", "epinions-links"]).Select(name => Dataset.Named(name, dataDirectory)))
        {
            foreach (string setting in (string[])[Weighted, Low, Trivalency, Threshold])
            {
                Measure(new CascadeScenario(dataset, setting), subsim && setting != Threshold, dim && setting != Threshold);
            }
        }

        HugeCascades(new CascadeScenario(Dataset.Named("epinions-links", dataDirectory), Huge));
    }

    private static IEnumerable<string> IdsOf(SeedSet set) => set.Seeds.Select(seed => seed.User);

    private static double ColdMs(CascadeScenario scenario, int? setsPerUser = null) =>
        Timing.Median(
            Enumerable
                .Range(0, 5)
                .Select(_ => scenario.Load(setsPerUser: setsPerUser))
                .Select(tracker => Timing.MedianMs(1, () => tracker.Select(Fifty)))
        );

    private static (double RefreshMs, string Detail, double LinkMs) Changes(CascadeScenario scenario, int? setsPerUser = null)
    {
        InfluenceTracker tracker = scenario.Load(heldBack: (Refreshes * 1000) + SingleLinks, setsPerUser: setsPerUser);
        tracker.Select(Fifty);
        List<(double Ms, WorkDone Work)> rounds = [];
        foreach (EventBatch batch in Enumerable.Range(0, Refreshes).Select(round => scenario.Batch(round * 1000, 1000)))
        {
            SeedSet? set = null;
            double ms = Timing.Ms(() =>
            {
                tracker.Apply(batch);
                set = tracker.Select(Fifty);
            });
            rounds.Add((ms, set!.Work));
        }

        double singles = Timing.Ms(() =>
        {
            for (int index = Refreshes * 1000; index < (Refreshes * 1000) + SingleLinks; index++)
            {
                tracker.Apply(scenario.Links[index]);
                tracker.Refresh();
            }
        });
        return (
            Timing.Median(rounds.Select(round => round.Ms)),
            $"repair {Timing.Median(rounds.Select(round => round.Work.RepairMs)):F1}, select {Timing.Median(rounds.Select(round => round.Work.SelectMs)):F1}",
            singles / SingleLinks
        );
    }

    private void Measure(CascadeScenario scenario, bool subsim, bool dim)
    {
        InfluenceTracker judge = scenario.Load();
        SeedSet[] sets = [.. Enumerable.Range(1, RandomSeeds).Select(seed => scenario.Load(randomSeed: seed).Select(Fifty))];
        int cascades = 4 * judge.Evaluate(IdsOf(sets[0])).Cascades!.Value;
        (double Spread, double Error)[] spreads = [.. sets.Select(set => Simulate(judge, IdsOf(set), cascades))];
        double ours = spreads.Average(one => one.Spread);
        double imm = Simulate(judge, SeedsOfImm(judge, Fifty.K), cascades).Spread;
        report.AtLeast(
            $"{scenario.Name}: spread against IMM",
            $"{ours:N1} against {imm:N1}, on {sets[0].Work.Walks:N0} sets",
            100 * ours / imm,
            99.5,
            "%"
        );
        ReportFigure(scenario, sets, spreads);

        double cold = ColdMs(scenario);
        (double refresh, string detail, double link) = Changes(scenario);
        Report.Figure($"{scenario.Name}: times", $"cold {cold:F1} ms; refresh {refresh:F2} ms ({detail}); one link {1000 * link:N0} µs");
        string file = Path.GetTempFileName();
        File.WriteAllLines(
            file,
            judge
                .Flatten()
                .Select(edge => string.Create(CultureInfo.InvariantCulture, $"{edge.Influencer} {edge.Influenced} {edge.Probability}"))
        );
        if (subsim)
        {
            (double Ms, string[] Seeds)[] runs =
            [
                .. Enumerable.Range(0, 3).Select(_ => peers.Run("subsim-on", file, $"{scenario.Model.Probability}", "0.1")),
            ];
            double ms = Timing.Median(runs.Select(run => run.Ms));
            double spread = runs.Average(run => Simulate(judge, run.Seeds, cascades).Spread);
            string measured = $"{ms:F1} ms, for {spread / ours:P1} of our spread";
            report.AtLeast($"{scenario.Name}: cold answer against SUBSIM", measured, ms / cold, 1);
            report.AtLeast($"{scenario.Name}: refresh against SUBSIM", measured, ms / refresh, 20);

            // The fewest sets that spread as far as the peer's seeds.
            for (int each = 1; each * judge.Size.Users < sets[0].Work.Walks; each *= 2)
            {
                double fewer = Enumerable
                    .Range(1, RandomSeeds)
                    .Average(seed => Simulate(judge, IdsOf(scenario.Load(0, seed, each).Select(Fifty)), cascades).Spread);
                if (fewer >= spread)
                {
                    Report.Figure(
                        $"{scenario.Name}: with {each} sets a user",
                        $"{fewer / spread:P1} of SUBSIM's spread; cold {ms / ColdMs(scenario, each):F2}× and refresh {ms / Changes(scenario, each).RefreshMs:F1}× as quick"
                    );
                    break;
                }
            }
        }

        if (dim && peers.Run("dim-on", file, $"{scenario.Model.Probability}").Ms is var peer)
        {
            report.AtLeast($"{scenario.Name}: one link against DIM", $"{1000 * link:N0} µs against {1000 * peer:N0} µs", peer / link, 20);
        }

        File.Delete(file);
    }

    private void ReportFigure(CascadeScenario scenario, SeedSet[] sets, (double Spread, double Error)[] spreads)
    {
        (SeedSet set, (double spread, _)) = sets.Zip(spreads)
            .MaxBy(pair => Math.Abs(pair.First.Influence - pair.Second.Spread) / pair.First.StandardError);
        report.AtMost(
            $"{scenario.Name}: figure against simulation, in stated errors",
            $"{set.Influence:N1} ± {set.StandardError:N1} (at most {set.UpperBound:N1}) against {spread:N1}",
            Math.Abs(set.Influence - spread) / set.StandardError,
            3,
            ""
        );
    }

    private void HugeCascades(CascadeScenario scenario)
    {
        foreach (long budget in (long[])[100_000_000, long.MaxValue])
        {
            InfluenceTracker tracker = scenario.Load();
            tracker.MemoryBudgetBytes = budget;
            SeedSet set = tracker.Select(Fifty);
            ReportFigure(scenario, [set], [Simulate(tracker, IdsOf(set))]);
            double bytes = tracker.NetworkBytes + ((Core.Queries.SetSampler)tracker.SeedSetMaker.Sampler).Sets.Bytes;
            string measured = $"{bytes / 1e6:N0} MB for {set.Work.Walks:N0} sets, in {set.Work.RepairMs + set.Work.SelectMs:N0} ms";
            if (budget < long.MaxValue)
            {
                report.AtMost($"{scenario.Name}: memory against a budget of {budget / 1e6} MB", measured, bytes / budget, 1);
            }
            else
            {
                Report.Figure($"{scenario.Name}: with no budget", measured);
            }
        }
    }
}
