using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ImRw.Formats.Text;

namespace ImRw.Formats.Tables;

/// <summary>Reads one column of times. Whether 01/02/2024 is in January is settled by the column's other values, or asked.</summary>
internal sealed partial class TimeCells
{
    private static readonly string[] Clocks =
    [
        "",
        " H:mm",
        " H:mm:ss.FFFFFFF",
        " h:mm tt",
        " h:mm:ss tt",
        " H:mm:ss K",
        ", H:mm",
        ", H:mm:ss",
        ", h:mm tt",
        ", h:mm:ss tt",
    ];

    private static readonly string[] Years = ["yyyy", "yy"];

    private static readonly string[] Unambiguous =
    [
        .. WithClocks(
            "yyyy/M/d",
            "yyyy-M-d",
            "yyyy.M.d",
            "d MMM yyyy",
            "d MMMM yyyy",
            "d-MMM-yyyy",
            "d-MMM-yy",
            "MMM d, yyyy",
            "MMMM d, yyyy",
            "MMM d yyyy",
            "MMMM d yyyy",
            "dddd, MMMM d, yyyy"
        ),
        "ddd, d MMM yyyy HH:mm:ss 'GMT'",
        "ddd, d MMM yyyy HH:mm:ss K",
        "ddd MMM d HH:mm:ss K yyyy",
        "ddd MMM d HH:mm:ss yyyy",
    ];

    private const int MostChars = 80;

    private readonly string[]? _only;
    private readonly string[] _dates;
    private readonly string[] _usual;
    private readonly bool _orderKnown;

    /// <summary><paramref name="format"/> is a .NET or strftime pattern, or dmy or mdy.</summary>
    public TimeCells(IReadOnlyList<string> sample, string? format)
    {
        Match[] numeric = [.. sample.Select(cell => NumericDate().Match(cell)).Where(match => match.Success)];
        bool Exceeds12(int part) => numeric.Any(match => int.Parse(match.Groups[part].ValueSpan, CultureInfo.InvariantCulture) > 12);

        bool? dayFirst = format?.ToLowerInvariant() switch
        {
            "dmy" => true,
            "mdy" => false,
            _ => Exceeds12(1) ? true
            : Exceeds12(3) ? false
            : null,
        };
        _orderKnown = dayFirst is not null;
        _dates =
        [
            .. WithClocks(
                [.. from mark in "/.-" from year in Years select dayFirst == false ? $"M{mark}d{mark}{year}" : $"d{mark}M{mark}{year}"]
            ),
            .. Unambiguous,
        ];

        // A column keeps to one spelling, so that of its first cell spares trying all the others on every row.
        _usual = [.. _dates.Where(date => sample.Count > 0 && EventTime.Parse(sample[0], [date]) is not null).Take(1)];
        string[] compact = ["yyyyMMdd", "yyyyMMddHHmmss"];
        _only =
            format is not null && format.ToLowerInvariant() is not ("dmy" or "mdy") ? WithClocks(FromStrftime(format))
            : sample.Count > 0
            && sample.All(cell => cell.StartsWith("19", StringComparison.Ordinal) || cell.StartsWith("20", StringComparison.Ordinal))
            && sample.All(cell => EventTime.Parse(cell, compact) is not null)
                ? compact
            : null;
    }

    /// <summary>Whether a column that nobody named holds dates, or Unix times from 1990 to 2100.</summary>
    public static bool LookLikeTimes(IReadOnlyList<string> sample)
    {
        // Most columns fail here, at no cost.
        if (sample.Any(cell => cell.Length < "1/2/03".Length || (NumberCells.Whole(cell) is not null && cell.Length < "20240131".Length)))
        {
            return false;
        }

        var cells = new TimeCells(sample, "dmy");
        var monthFirst = new TimeCells(sample, "mdy");
        return sample.Count > 0
            && sample.All(cell => (cells.Parse(cell) ?? monthFirst.Parse(cell)) is >= 631_152_000_000 and < 4_102_444_800_000);
    }

    /// <summary>Whether numbers could be a spreadsheet's days, from 1954 to 2119. They could as well be seconds since some start.</summary>
    public static bool LookLikeDays(IReadOnlyList<string> sample) =>
        sample.Count > 0 && sample.All(cell => NumberCells.Loosely(cell) is >= 20_000 and < 80_000);

    /// <summary>Returns why the cell is no time, or null.</summary>
    /// <exception cref="UsageException">Day and month are ambiguous, which no skipping of rows can mend.</exception>
    public string? Read(ReadOnlySpan<byte> cell, string file, long line, out long timeMs)
    {
        if (_only is null && EventTime.ParsePlain(cell) is { } plain)
        {
            timeMs = plain;
            return null;
        }

        Span<char> buffer = stackalloc char[MostChars];
        Span<char> text = buffer[..(Encoding.UTF8.TryGetChars(cell, buffer, out int length) ? length : 0)].Trim();
        text.Replace('\u202f', ' ');
        if (_only is null && !_orderKnown && NumericDate().IsMatch(text))
        {
            throw new UsageException(
                $"{file}, line {line}: 'time' is {SafeText.Quote(text)}, and the first rows leave open whether day or month comes first. "
                    + "Say which with --time-format dmy or --time-format mdy."
            );
        }

        long? time = Parse(text);
        timeMs = time ?? 0;
        return time is not null ? null
            : cell.IsEmpty ? "'time' is missing"
            : $"'time' is {SafeText.Quote(cell)}, which is not a time in the column's format; "
                + "give the pattern with --time-format, as in \"dd/MM/yyyy HH:mm\"";
    }

    /// <summary>Null if it is no time.</summary>
    public long? Parse(ReadOnlySpan<char> text) =>
        _only is not null ? EventTime.Parse(text, _only)
        : (_usual.Length > 0 ? EventTime.Parse(text, _usual) : null) is { } usual ? usual
        : UnixWithDecimalComma().IsMatch(text) ? EventTime.Parse(text.ToString().Replace(',', '.'))
        : EventTime.Parse(text) ?? EventTime.Parse(text, _dates);

    private static string[] WithClocks(params string[] dates) => [.. from clock in Clocks from date in dates select date + clock];

    private static string FromStrftime(string format) =>
        Directive()
            .Replace(
                format,
                match =>
                    match.Value[1] switch
                    {
                        'Y' => "yyyy",
                        'y' => "yy",
                        'm' => "MM",
                        'd' => "dd",
                        'b' => "MMM",
                        'B' => "MMMM",
                        'H' => "HH",
                        'I' => "hh",
                        'M' => "mm",
                        'S' => "ss",
                        'f' => "FFFFFFF",
                        'p' => "tt",
                        _ => "K",
                    }
            );

    [GeneratedRegex(@"^([0-9]{1,2})([/.-])([0-9]{1,2})\2[0-9]{2}")]
    private static partial Regex NumericDate();

    [GeneratedRegex(@"^[0-9]{5,},[0-9]+$|^[0-9],[0-9]+[eE]\+[0-9]+$")]
    private static partial Regex UnixWithDecimalComma();

    [GeneratedRegex("%[YymdbBHIMSfpz]")]
    private static partial Regex Directive();
}
