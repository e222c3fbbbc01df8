using System.Text;
using CsCheck;
using ImRw.Core.Storage;

namespace ImRw.Core.Tests.Storage;

public sealed class IdTableTests
{
    [Fact]
    public void It_behaves_like_a_dictionary_that_reuses_the_lowest_number_whatever_the_guess() =>
        Gen.Select(Gen.Int[0, 200], Gen.Int[0, 1])
            .Array[2000]
            .ForAll(
                10,
                toggles =>
                {
                    (var table, var expected) = (new IdTable(), new Dictionary<(int, int), int>());
                    foreach ((int id, int scope) in toggles)
                    {
                        byte[] text = Encoding.UTF8.GetBytes($"{new string('é', id % 7)}{id}");
                        Assert.Equal(expected.GetValueOrDefault((id, scope)), table.Find(text, scope));
                        Assert.All(
                            Enumerable.Range(0, table.Limit),
                            guess => Assert.Equal(expected.GetValueOrDefault((id, scope)), table.Find(text, scope, guess))
                        );
                        if (expected.Remove((id, scope), out int number))
                        {
                            table.Remove(number);
                        }
                        else
                        {
                            expected[(id, scope)] = Enumerable.Range(1, 1000).Except(expected.Values).First();
                            Assert.Equal(expected[(id, scope)], table.Add(text, scope));
                        }
                    }
                }
            );

    [Theory]
    [InlineData("Aa", "BB")] // These collide under the polynomial hash of Java and its like.
    [InlineData("\0\0", "\0\0\0\0")]
    [InlineData("abcdefgh12345678", "12345678abcdefgh")]
    public void Ids_built_from_interchangeable_blocks_spread_over_the_buckets(string zero, string one)
    {
        string[] ids =
        [
            .. Enumerable
                .Range(0, 1 << 14)
                .Select(bits => string.Concat(Enumerable.Range(0, 14).Select(bit => ((bits >> bit) & 1) == 0 ? zero : one)))
                .Distinct(),
        ];
        Assert.InRange(ids.CountBy(id => IdTable.Hash(Encoding.UTF8.GetBytes(id)) & 0xFFFF).Max(bucket => bucket.Value), 1, 12);
    }
}
