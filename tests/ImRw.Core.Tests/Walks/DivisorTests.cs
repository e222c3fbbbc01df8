using ImRw.Core.Walks;

namespace ImRw.Core.Tests.Walks;

public sealed class DivisorTests
{
    /// <summary>A rounded reciprocal would go wrong first just below the largest multiples.</summary>
    [Fact]
    public void A_quotient_is_exact_on_both_sides_of_the_first_and_last_multiples()
    {
        IEnumerable<int> nearPowers = Enumerable.Range(17, 14).SelectMany(bits => Enumerable.Range((1 << bits) - 2, 5));
        foreach (int by in Enumerable.Range(1, 70_000).Concat(nearPowers).Append(int.MaxValue))
        {
            (var divisor, int last) = (new Divisor(by), int.MaxValue / by * by);
            int[] numbers = [0, by - 1, by, last - 1, last, int.MaxValue];
            Assert.Equal(numbers.Select(number => number / by), numbers.Select(divisor.Into));
        }
    }
}
