namespace ImRw.Benchmarks.Targets;

/// <summary>The targets for the whole worker, at Flixster-size.</summary>
internal static class KafkaTargets
{
    public static void CatchUp(Report report)
    {
        using var image = new WorkerImage();
        CatchUpTargets.Throughput(report, image, Dataset.Named("flixster-size", ""));
    }

    public static void Speed(Report report)
    {
        using var image = new WorkerImage();
        Dataset dataset = Dataset.Named("flixster-size", "");
        using var rig = new KafkaRig(image, dataset);
        using (WorkerProcess worker = rig.StartPausedBehindNetwork())
        {
            rig.ResumeUntilPublished(worker);
        }

        CatchUpTargets.Restart(report, rig, image);
        FreshnessTarget.Run(report, rig);
    }

    public static void Churn(Report report)
    {
        using var image = new WorkerImage();
        ChurnTargets.Run(report, image, Dataset.Named("flixster-size", ""));
    }
}
