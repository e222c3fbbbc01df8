using System.Numerics;
using BenchmarkDotNet.Attributes;
using ImRw.Cli.Generation;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Formats.Records;

namespace ImRw.Benchmarks.Kernels;

/// <summary>The inner loops, each beside its plain version. Times are per element.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class KernelBenchmarks
{
    private const int Count = 1 << 16;
    private const int Users = 300_000;

    private readonly LiveNetwork _network = new(new ModelOptions());
    private readonly RecordDecoder _decoder = new(new EventRules(new ModelOptions()));
    private readonly EventBatch _batch = new();
    private readonly uint[] _hashes = [.. Enumerable.Range(0, Count).Select(cell => StepHash.Mix((uint)cell))];
    private readonly uint[] _lengths = [.. Enumerable.Range(0, Count).Select(cell => 1 + (StepHash.Mix((uint)~cell) % 1000))];
    private StepKernel? _kernel;
    private int _round;

    [GlobalSetup(Targets = [nameof(StepOneAtATime), nameof(StepInLanes)])]
    public void BuildNetwork()
    {
        Dataset.Generate(new NetworkGenerator(Users, 3_000_000, 30_000, 1_000_000), (in e) => _network.Apply(e));
        _kernel = new StepKernel(_network.Graph, new StepHash(0));
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public int SlotScalar()
    {
        int sum = 0;
        for (int at = 0; at < Count; at++)
        {
            sum += ConsistentHash.Slot(_hashes[at], (int)_lengths[at]);
        }

        return sum;
    }

    [Benchmark(OperationsPerInvoke = Count)]
    public uint SlotVector()
    {
        Vector<uint> sum = default;
        for (int at = 0; at < Count; at += Vector<uint>.Count)
        {
            (Vector<uint> hash, Vector<uint> last) = (new(_hashes, at), new Vector<uint>(_lengths, at) - Vector<uint>.One);
            Vector<uint> mask = ConsistentHash.Smear(last);
            sum += ConsistentHash.Slot(hash, last, mask, ConsistentHash.TopOctaveState(hash, mask), ConsistentHash.LowerSlot(hash, mask));
        }

        return Vector.Sum(sum);
    }

    [Benchmark(OperationsPerInvoke = StepKernel.Lanes)]
    public int StepOneAtATime()
    {
        int sum = 0;
        for (int lane = 0; lane < StepKernel.Lanes; lane++)
        {
            sum += StepRule.Take(_network.Graph, NextUser(), new StepHash(0).Of((uint)_round)).User;
        }

        return sum;
    }

    [Benchmark(OperationsPerInvoke = StepKernel.Lanes)]
    public int StepInLanes()
    {
        for (int lane = 0; lane < StepKernel.Lanes; lane++)
        {
            (_kernel!.Users[lane], _kernel.Cells[lane]) = (NextUser(), _round);
        }

        _kernel!.Advance(StepKernel.Lanes, ref _kernel.Cells);
        return _kernel.NextUsers[0];
    }

    [Benchmark]
    public string? DecodeRating()
    {
        _batch.Clear();
        return _decoder.Decode(new RawRecord([], """{"type":"rating","user":"123456","item":"7890","rating":4}"""u8, false, 0), 0, _batch);
    }

    private int NextUser() => 1 + (int)(StepHash.Mix((uint)++_round) % Users);
}
