using ImRw.Client;

namespace ImRw.Benchmarks.Targets;

/// <summary>
/// Resident memory over one worker's life: it reads the whole network from the topics, and then churns at a constant size. At the
/// default interval a flood is nearly always met by rebuilding, so a second worker gets it in portions that it repairs.
/// </summary>
internal static class ChurnTargets
{
    private const int Events = 50_000_000;
    private const int EventsPerSample = 500_000;

    public static void Run(Report report, WorkerImage image, Dataset dataset)
    {
        Measure("a flood", interval: "1s", mostUnpublished: 1_500_000);
        Measure("in portions", interval: "100ms", mostUnpublished: 30_000);

        void Measure(string name, string interval, int mostUnpublished)
        {
            using var rig = new KafkaRig(image, dataset);
            using WorkerProcess worker = rig.StartPausedBehindNetwork("--interval", interval);
            rig.ResumeUntilPublished(worker);
            using BulkProducer producer = rig.Producer(lingerMs: 200);
            TakeOneOffSteps(rig, worker, producer);
            long sequence = rig.Latest!.Sequence;
            List<double> resident = Churn(rig, worker, producer, mostUnpublished);
            SeedSet[] sets = [.. rig.Sets.Select(seen => seen.Set).Where(set => set.Sequence > sequence)];
            (double early, double late) = (Timing.Median(resident[10..30]), Timing.Median(resident[^20..]));
            report.AtMost(
                $"Resident memory over 50 million events of churn, {name}",
                $"{late:F0} MB in the last 10 million against {early:F0} MB in millions 5 to 15; "
                    + $"{sets.Count(IsRepaired):N0} of {sets.Length:N0} sets by repair",
                late / early,
                1.05
            );
            report.AtMost("That worker's peak resident memory", "with a snapshot each minute", worker.ResidentMegabytes.Peak, 500, " MB");
        }
    }

    private static bool IsRepaired(SeedSet set) => set.Work.WalksResampled < set.Work.Walks;

    /// <summary>The first repair fills the items' lists, and the first snapshot allocates the copy that later ones reuse.</summary>
    private static void TakeOneOffSteps(KafkaRig rig, WorkerProcess worker, BulkProducer producer)
    {
        DateTime started = DateTime.UtcNow;
        rig.SendChurn(producer);
        worker.Await(() => rig.Unpublished == 0);
        worker.Await(() => rig.State.GetFiles("*.snapshot").Any(file => file.LastWriteTimeUtc > started));
    }

    private static List<double> Churn(KafkaRig rig, WorkerProcess worker, BulkProducer producer, int mostUnpublished)
    {
        var resident = new List<double>();
        for (int sent = 1; sent <= Events; sent++)
        {
            rig.SendChurn(producer);
            if (sent % (mostUnpublished / 3) == 0)
            {
                producer.Flush();
                worker.Await(() => rig.Unpublished <= mostUnpublished);
            }

            if (sent % EventsPerSample == 0)
            {
                resident.Add(worker.ResidentMegabytes.Now);
                rig.DeletePublishedInput();
            }
        }

        return resident;
    }
}
