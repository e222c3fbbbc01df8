using ImRw.Formats.Text;

namespace ImRw.Formats.Sources;

/// <summary>Reports the share of a whole reading that is done. Files count by their bytes, and twice if they are sorted afterwards.</summary>
internal sealed class ReadShares
{
    private readonly Dictionary<InputFile, long> _bytes;
    private readonly Action<double> _progress;
    private readonly double _sortedBytes;
    private readonly double _allBytes;
    private double _finishedBytes;
    private double _shareSorted;

    public ReadShares(IEnumerable<InputFile> files, IEnumerable<InputFile> sorted, Action<double> progress)
    {
        _bytes = files.Distinct().ToDictionary(file => file, BytesOf);
        _progress = progress;
        _sortedBytes = sorted.Sum(file => _bytes[file]);
        _allBytes = Math.Max(1, _sortedBytes + files.Sum(file => _bytes[file]));
    }

    /// <summary>0 for a pipe.</summary>
    public static long BytesOf(InputFile file) =>
        Directory.Exists(file.Path)
            ? Directory.EnumerateFiles(file.Path, "*", SearchOption.AllDirectories).Sum(OpenedFile.SizeOf)
            : OpenedFile.SizeOf(file.Path);

    public void Read(InputFile file, double share) => Report(_bytes[file] * share);

    public void Finish(InputFile file) => _finishedBytes += _bytes[file];

    public void Sorted(double share)
    {
        _shareSorted = share;
        Report(0);
    }

    private void Report(double bytes) => _progress(Math.Min(1, (_finishedBytes + bytes + (_sortedBytes * _shareSorted)) / _allBytes));
}
