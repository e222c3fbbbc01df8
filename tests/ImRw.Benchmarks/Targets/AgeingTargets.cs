using System.Diagnostics;
using ImRw.Core;

namespace ImRw.Benchmarks.Targets;

/// <summary>What a time to live or a half-life on links costs, through the tracker's public face.</summary>
internal static class AgeingTargets
{
    private const int BatchEvents = 4096;
    private const int EventsPerRound = 122 * BatchEvents;
    private const int WindowEvents = 2_000_000;
    private const int Turns = 5;

    /// <summary>Events are a millisecond apart.</summary>
    private static readonly ModelOptions Ageing = new() { LinkTtl = TimeSpan.FromMilliseconds(WindowEvents) };

    /// <summary>It keeps about as many links.</summary>
    private static readonly ModelOptions Fading = new() { HalfLife = TimeSpan.FromMilliseconds(WindowEvents / Limit.HalfLivesKept) };

    public static void Run(Report report)
    {
        Rate(report);
        Memory(report, "--link-ttl", Ageing);
        Memory(report, "--half-life", Fading);
        BytesPerLink(report);
    }

    /// <summary>
    /// Links among 100,000 users who are slowly replaced, about one newcomer in twenty events. One in four repeats an earlier link, and
    /// times are up to a second out of order.
    /// </summary>
    private static void Fill(EventBatch batch, long first)
    {
        byte[] from = new byte[16];
        byte[] to = new byte[16];
        batch.Clear();
        for (long number = first; number < first + BatchEvents; number++)
        {
            ulong luck = new SplitMix(1, number).Next();
            long original = luck % 4 == 0 ? Math.Max(0, number - (long)((luck >> 8) % 200_000)) : number;
            var random = new SplitMix(2, original);
            int oldest = (int)(original / 20);
            int Anyone() => (int)(random.Next() % 100_000);

            batch.Add(
                new Utf8Event
                {
                    Type = EventType.Link,
                    User = Dataset.Digits(oldest + Anyone(), from),
                    Target = Dataset.Digits(oldest + Math.Min(Anyone(), Anyone()), to),
                    TimeMs = number - (long)((luck >> 40) % 1000),
                }
            );
        }
    }

    /// <summary>Calls back after each round of about half a million events, and returns the time of applying alone.</summary>
    private static double Stream(InfluenceTracker tracker, int rounds, Action afterRound)
    {
        var batch = new EventBatch();
        double applyMs = 0;
        for (long sent = BatchEvents; sent <= (long)rounds * EventsPerRound; sent += BatchEvents)
        {
            Fill(batch, sent - BatchEvents);
            applyMs += Timing.Ms(() => tracker.Apply(batch));
            if (sent % EventsPerRound == 0)
            {
                afterRound();
            }
        }

        return applyMs;
    }

    private static void Rate(Report report)
    {
        const int Rounds = 20;
        (double Apply, double Whole) Ms(ModelOptions model)
        {
            GC.Collect();
            var tracker = new InfluenceTracker(model);
            double selectMs = 0;
            double applyMs = Stream(tracker, Rounds, () => selectMs += Timing.Ms(() => tracker.Select(new Campaign())));
            return (applyMs, applyMs + selectMs);
        }

        (string Flags, ModelOptions Model)[] models =
        [
            ("", new()),
            ("--link-ttl", Ageing),
            ("--link-ttl --repeats add", Ageing with { Repeats = Repeats.Add }),
            ("--half-life", Fading),
            ("--half-life --repeats add", Fading with { Repeats = Repeats.Add }),
            ("--half-life --reverse-weight 0.5", Fading with { ReverseWeight = 0.5 }),
        ];
        (double Apply, double Whole)[][] turns = [.. Enumerable.Range(0, Turns).Select(_ => models.Select(one => Ms(one.Model)).ToArray())];
        double[] apply = [.. models.Select((_, model) => Timing.Median(turns.Select(turn => Rounds * EventsPerRound / turn[model].Apply)))];
        double[] whole = [.. models.Select((_, model) => Timing.Median(turns.Select(turn => Rounds * EventsPerRound / turn[model].Whole)))];
        for (int model = 1; model < models.Length; model++)
        {
            // A link that counts in reverse is two.
            double least = models[model].Model.ReverseWeight > 0 ? 0.25 : 0.5;
            report.AtLeast(
                $"Events a second under {models[model].Flags}, applying alone",
                $"{apply[model]:N0} k against {apply[0]:N0} k without",
                apply[model] / apply[0],
                least
            );
            report.AtLeast(
                "The same, with a seed set each half million",
                $"{whole[model]:N0} k against {whole[0]:N0} k",
                whole[model] / whole[0],
                least
            );
        }
    }

    private static void Memory(Report report, string flag, ModelOptions model)
    {
        var tracker = new InfluenceTracker(model);
        using var process = Process.GetCurrentProcess();
        List<(double Resident, double Counted)> megabytes = [];
        Stream(tracker, rounds: 101, () =>
        {
            tracker.Select(new Campaign());
            GC.Collect();
            process.Refresh();
            megabytes.Add((process.WorkingSet64 / 1e6, tracker.MemoryBytes / 1e6));
        });
        double early = Timing.Median(megabytes[10..30].Select(sample => sample.Resident));
        double late = Timing.Median(megabytes[^20..].Select(sample => sample.Resident));
        report.AtMost(
            $"Resident memory over 50 million events under {flag}, with ever new users",
            $"{late:F0} MB in the last 10 million against {early:F0} MB in millions 5 to 15; "
                + $"by the tracker's count {megabytes[^1].Counted:F0} MB against {megabytes[20].Counted:F0} MB",
            late / early,
            1.05
        );
        report.AtMost(
            "A link's time in that window",
            $"{tracker.Size.Links:N0} links among {tracker.Size.Users:N0} users",
            (double)tracker.Network.Pairs.Bytes / tracker.Size.Links,
            32,
            " B"
        );
    }

    private static void BytesPerLink(Report report)
    {
        Dataset dataset = Dataset.Named("flixster-size", "");
        InfluenceTracker Build(ModelOptions model)
        {
            var tracker = new InfluenceTracker(model);
            foreach ((int timeMs, int index) in dataset.Shuffled().Index())
            {
                tracker.Apply(dataset.Events[index] with { TimeMs = timeMs });
            }

            return tracker;
        }

        InfluenceTracker plain = Build(new ModelOptions());
        long added = Build(new ModelOptions { LinkTtl = TimeSpan.FromDays(1) }).MemoryBytes - plain.MemoryBytes;
        report.AtMost(
            "A link's time at Flixster-size",
            "by the tracker's count, slack included",
            (double)added / plain.Size.Links,
            32,
            " B"
        );
    }
}
