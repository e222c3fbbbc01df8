namespace ImRw.Formats.Tables;

/// <summary>What the first cells of a column look like, whatever it is called.</summary>
internal sealed class ColumnContent
{
    private const int CellsTriedAsTimes = 50;

    private readonly int _rows;
    private readonly double?[] _numbers;
    private bool? _areTimes;

    public ColumnContent(TableLayout layout, int column)
    {
        _rows = layout.Sample.Count;
        Cells = layout.Column(column);
        _numbers = [.. Cells.Select(NumberCells.Loosely)];
    }

    public string[] Cells { get; }

    public bool IsMostlyEmpty => Cells.Length * 2 < _rows;

    public bool AreNumbers => AllNumbers(_ => true);

    /// <summary>Dates, or numbers that could be Unix times.</summary>
    public bool AreTimes => _areTimes ??= TimeCells.LookLikeTimes([.. Cells.Take(CellsTriedAsTimes)]);

    /// <summary>Times that are not mere numbers.</summary>
    public bool AreDates => _numbers.Any(number => number is null) && AreTimes;

    /// <summary>Seconds or milliseconds from 1995 to 2050. Larger numbers are as likely to be ids that were made from a time.</summary>
    public bool AreUnixTimes => AllNumbers(number => number is (>= 7.9e8 and < 2.5e9) or (>= 7.9e11 and < 2.5e12));

    /// <summary>Numbers of which most have a fraction, such as coordinates.</summary>
    public bool AreFractions => AreNumbers && _numbers.Count(number => number % 1 != 0) * 2 > _numbers.Length;

    public bool AreRatings => AllNumbers(number => number is >= 0 and <= 10 && number * 10 % 1 == 0);

    /// <summary>Whether they count the rows, from 0 or 1.</summary>
    public bool AreRowNumbers => _numbers is [0 or 1, ..] && _numbers.Index().All(entry => entry.Item == _numbers[0] + entry.Index);

    public bool AreWhole => AllNumbers(number => number >= 0 && number % 1 == 0);

    public bool AreDistinct => Cells.Length > 1 && Cells.Distinct().Count() == Cells.Length;

    public bool HasNumbers => _numbers.Any(number => number is not null);

    /// <summary>True and false, or yes and no, but for the first, which may be a header that was not recognised.</summary>
    public bool AreTruths => Cells.Length > 1 && Cells.Skip(1).All(cell => cell.ToLowerInvariant() is "true" or "false" or "yes" or "no");

    /// <summary>0 and 1, as labels and flags are written.</summary>
    public bool AreBits => Cells.Length > 2 && AllNumbers(number => number is 0 or 1);

    /// <summary>Fractions above 0 and up to 1.</summary>
    public bool AreProbabilities => AreFractions && AllNumbers(number => number is > 0 and <= 1);

    public bool AreAllSame => Cells.Length > 1 && Cells.All(cell => cell == Cells[0]);

    private bool AllNumbers(Func<double, bool> test) => _numbers.Length > 0 && _numbers.All(number => number is { } value && test(value));
}
