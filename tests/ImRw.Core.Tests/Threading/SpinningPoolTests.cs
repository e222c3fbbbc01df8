using ImRw.Core.Threading;

namespace ImRw.Core.Tests.Threading;

public sealed class SpinningPoolTests
{
    [Fact]
    public void Each_part_of_each_job_runs_once_before_the_job_returns_also_within_another()
    {
        for (int job = 0; job < 3000; job++)
        {
            int[] runs = new int[1 + (job % 7)];
            SpinningPool.Run(runs.Length, part => SpinningPool.Run(2, _ => Interlocked.Increment(ref runs[part])));
            Assert.All(runs, count => Assert.Equal(2, count));
        }
    }

    [Fact]
    public void A_failure_is_thrown_as_it_is_once_all_parts_have_ended()
    {
        int ended = 0;
        Assert.Throws<InsufficientMemoryException>(() =>
            SpinningPool.Run(5, part => _ = part == 1 ? throw new InsufficientMemoryException() : Interlocked.Increment(ref ended))
        );
        Assert.Equal((4, false), (ended, SpinningPool.IsBusy));
    }
}
