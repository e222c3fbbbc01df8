namespace ImRw.Core.Queries;

/// <summary>
/// Looks for the shortest start of a ranking that has a given influence. Influence only grows along a ranking, so it narrows a bracket,
/// with several probes a round: some near where a straight line would put the answer, and some spread evenly in case it is far from one.
/// </summary>
/// <param name="users">The ranking's length.</param>
/// <param name="target">The influence.</param>
internal sealed class MatchSearch(int users, double target)
{
    /// <summary>The same seeds in another order must match, though their sum rounds otherwise.</summary>
    private readonly double _enough = target * (1 - 1e-12);

    private (int Count, double Influence) _short = (target > 0 ? 0 : -1, 0);
    private (int Count, double Influence) _matching = (target > 0 ? users + 1 : 0, 0);

    public bool IsOpen => _matching.Count - _short.Count > 1;

    /// <summary>Once it is no longer open; null if the whole ranking falls short.</summary>
    public int? Answer => _matching.Count <= users ? _matching.Count : null;

    public void Note(int count, double influence)
    {
        if (influence >= _enough && count < _matching.Count)
        {
            _matching = (count, influence);
        }
        else if (influence < _enough && count > _short.Count)
        {
            _short = (count, influence);
        }
    }

    /// <summary>Up to so many counts to try next, and at least one while it is open.</summary>
    public IEnumerable<int> Probes(int most)
    {
        double low = _short.Count;
        IEnumerable<double> probes;
        if (Answer is null)
        {
            // Later seeds mostly add less than earlier ones, so the answer lies beyond the proportional count.
            double proportional = Math.Max(low + 1, _short.Influence > 0 ? low * target / _short.Influence : 2 * low);
            probes = Enumerable.Range(0, most).Select(step => proportional * Math.Pow(1.6, step));
        }
        else
        {
            double width = _matching.Count - low;
            double guess = low + (width * (target - _short.Influence) / (_matching.Influence - _short.Influence));
            int near = width - 1 <= most ? 0 : most / 2;
            probes = Enumerable
                .Range(0, near)
                .Select(step => guess + ((step - ((near - 1) / 2.0)) * Math.Max(1, width / 32)))
                .Concat(Enumerable.Range(1, most - near).Select(step => low + (width * step / (most - near + 1))));
        }

        return probes.Select(count => (int)Math.Clamp(Math.Round(count), low + 1, _matching.Count - 1)).Distinct();
    }
}
