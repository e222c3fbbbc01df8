using CsCheck;

namespace ImRw.TestKit;

internal static class Seeded
{
    /// <summary>
    /// Checks a property on the same cases in every run. CsCheck's own seed fixes only the first case, so each case gets one,
    /// and a failure names it.
    /// </summary>
    public static void ForAll<T>(this Gen<T> generator, int cases, Action<T> property)
    {
        for (uint number = 1; number <= cases; number++)
        {
            generator.Sample(property, seed: new PCG(number, number * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
        }
    }
}
