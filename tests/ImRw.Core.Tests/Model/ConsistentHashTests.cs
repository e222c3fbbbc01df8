using System.Numerics;
using CsCheck;
using ImRw.Core.Model;

namespace ImRw.Core.Tests.Model;

public sealed class ConsistentHashTests
{
    [Fact]
    public void When_a_list_grows_by_one_a_choice_stays_or_moves_to_the_new_slot() =>
        Gen.UInt.Uniform.ForAll(
            200,
            hash =>
            {
                for (int count = 1; count < 3000; count++)
                {
                    int grown = ConsistentHash.Slot(hash, count + 1);
                    Assert.True(grown == count || grown == ConsistentHash.Slot(hash, count));
                }
            }
        );

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(5)]
    [InlineData(17)]
    [InlineData(100)]
    [InlineData(1025)]
    [InlineData(40_000)]
    public void Slots_are_uniform(int count)
    {
        const int Draws = 1_000_000;
        int[] hits = new int[count];
        for (uint cell = 0; cell < Draws; cell++)
        {
            hits[ConsistentHash.Slot(StepHash.Draw(new StepHash(0).Of(cell), StepHash.ChoiceDraw), count)]++;
        }

        double expected = (double)Draws / count;
        Assert.True(hits.Sum(seen => Math.Pow(seen - expected, 2) / expected) < count + (5 * Math.Sqrt(2 * count)));
    }

    [Fact]
    public void The_vector_forms_equal_the_scalar_forms() =>
        Gen.Select(Gen.UInt.Uniform, Gen.OneOf(Gen.UInt[0, 40], Gen.UInt[0, int.MaxValue]))
            .Array[Vector<uint>.Count]
            .ForAll(
                3000,
                lanes =>
                {
                    var hash = new StepHash(-5);
                    Vector<uint> draws = StepHash.Draw(
                        hash.Of(new Vector<uint>([.. lanes.Select(lane => lane.Item1)])),
                        StepHash.MemberDraw
                    );
                    var last = new Vector<uint>([.. lanes.Select(lane => Math.Max(1, lane.Item2) - 1)]);
                    Vector<uint> mask = ConsistentHash.Smear(last);
                    Vector<uint> slots = ConsistentHash.Slot(
                        draws,
                        last,
                        mask,
                        ConsistentHash.TopOctaveState(draws, mask),
                        ConsistentHash.LowerSlot(draws, mask)
                    );
                    for (int lane = 0; lane < lanes.Length; lane++)
                    {
                        Assert.Equal(
                            ConsistentHash.Slot(StepHash.Draw(hash.Of(lanes[lane].Item1), StepHash.MemberDraw), (int)lanes[lane].Item2),
                            (int)slots[lane]
                        );
                    }
                }
            );
}
