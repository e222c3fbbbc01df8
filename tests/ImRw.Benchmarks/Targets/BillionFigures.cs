using System.Diagnostics;
using ImRw.Cli.Generation;
using ImRw.Client;
using ImRw.Core;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// A generated network as large as the machine holds, streamed into the engine as events: its memory, answers and snapshot.
/// </summary>
internal static class BillionFigures
{
    private const int Refreshes = 12;

    public static void Run(int users, long links, int? walksPerUser, string snapshot)
    {
        var model = new ModelOptions
        {
            Alpha = new Dictionary<string, double> { [ModelOptions.DefaultKind] = 0 },
            WalksPerUser = walksPerUser,
        };
        _ = new Report();
        try
        {
            SeedSet before = BuildAndSave(new NetworkGenerator(users, links, 0, 0), model, snapshot);
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            using FileStream file = File.OpenRead(snapshot);
            InfluenceTracker tracker = Timed("Loading the snapshot", () => InfluenceTracker.Load(file, model));
            SeedSet after = Timed("A cold answer after that", () => tracker.Select(new Campaign()));
            if (after.Influence != before.Influence)
            {
                throw new InvalidOperationException($"The influence was {before.Influence}, and is {after.Influence} after loading.");
            }
        }
        finally
        {
            File.Delete(snapshot);
        }
    }

    private static T Timed<T>(string what, Func<T> work)
    {
        long started = Stopwatch.GetTimestamp();
        T result = work();
        using var process = Process.GetCurrentProcess();
        Report.Figure(
            what,
            $"{Stopwatch.GetElapsedTime(started).TotalSeconds:F1} s; resident {process.WorkingSet64 / 1e9:F1} GB, at most {process.PeakWorkingSet64 / 1e9:F1} GB so far"
        );
        return result;
    }

    private static SeedSet BuildAndSave(NetworkGenerator generator, ModelOptions model, string snapshot)
    {
        var tracker = new InfluenceTracker(model);
        Timed("Generating and applying the links", () => Feed(generator, tracker));
        SeedSet set = Timed("A cold answer", () => tracker.Select(new Campaign()));
        Report.Figure("The network", $"{set.Network.Users:N0} users, {set.Network.Links:N0} links, {set.Work.Walks:N0} walks");
        Report.Figure("Its memory", $"{tracker.NetworkBytes / 1e9:F1} GB, and {tracker.MemoryBytes / 1e9:F1} GB with the walks");
        var random = new Random(1);
        List<(double Ms, WorkDone Work)> refreshes = [];
        while (refreshes.Count < Refreshes)
        {
            InfluenceEvent[] events =
            [
                .. Enumerable
                    .Range(0, 1000)
                    .Select(_ => InfluenceEvent.Link($"{random.NextInt64(set.Network.Users)}", $"{random.NextInt64(set.Network.Users)}")),
            ];
            double ms = Timing.Ms(() =>
            {
                Array.ForEach(events, e => tracker.Apply(e));
                set = tracker.Select(new Campaign());
            });
            refreshes.Add((ms, set.Work));
        }

        (double median, WorkDone work) = refreshes.OrderBy(refresh => refresh.Ms).ElementAt(Refreshes / 2);
        Report.Figure("A refresh after 1,000 new links", $"{median:N0} ms: repair {work.RepairMs:N1}, select {work.SelectMs:N0}");
        using FileStream file = File.Create(snapshot);
        Timed(
            "Saving a snapshot",
            () =>
            {
                tracker.Save(file);
                file.Flush(flushToDisk: true);
                return file.Length;
            }
        );
        Report.Figure("The snapshot", $"{file.Length / 1e9:F1} GB");
        return set;
    }

    /// <summary>One thread generates the next batch while another applies the last.</summary>
    private static long Feed(NetworkGenerator generator, InfluenceTracker tracker)
    {
        (var filling, var applying) = (new EventBatch(), new EventBatch());
        Task applied = Task.CompletedTask;
        void PassOn()
        {
            applied.Wait();
            (filling, applying) = (applying, filling);
            filling.Clear();
            applied = Task.Run(() => tracker.Apply(applying));
        }

        Dataset.Generate(
            generator,
            (in e) =>
            {
                filling.Add(e);
                if (filling.Count == 1 << 16)
                {
                    PassOn();
                }
            }
        );
        PassOn();
        applied.Wait();
        return tracker.Size.Links;
    }
}
