using System.IO.Hashing;
using System.Runtime.InteropServices;
using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>
/// Each item's category, at 24 bytes an item once any has one. Where activities disagree the latest decides, and among those of one time
/// the name that sorts last, so the order of arrival changes nothing. Of those without a time, the last to arrive decides.
/// </summary>
internal sealed class ItemCategories
{
    private readonly IdTable _names = new();
    private int[] _sizes = [];
    private Entry[] _entries = [];

    public bool Any => _names.Count > 0;

    /// <summary>It is the same in every process, whatever the items' numbers.</summary>
    public ulong Digest { get; private set; }

    public long Bytes => Any ? _names.Bytes + Arrays.Bytes(_sizes) + Arrays.Bytes(_entries) : 0;

    /// <summary>Each category with its number of items.</summary>
    public IEnumerable<(string Name, int Items)> All =>
        Enumerable.Range(1, _names.Limit - 1).Where(_names.IsUsed).Select(number => (_names.NameOf(number), _sizes[number]));

    /// <summary>The category's number while any item is in it, or -1.</summary>
    public int Find(string category) => _names.Find(category) is > 0 and int number ? number : -1;

    /// <summary>The number of the item's category, or 0.</summary>
    public int Of(int item) => item < _entries.Length ? _entries[item].Category : 0;

    /// <summary>Empty for an item without a category.</summary>
    public ReadOnlySpan<byte> NameOf(int item) => _names[Of(item)];

    /// <summary>Of the activity that decided the category of an item that has one.</summary>
    public long TimeOf(int item) => _entries[item].TimeMs;

    /// <summary>Takes in what an activity of this time says, and returns whether the item's category is now another.</summary>
    public bool Set(int item, ReadOnlySpan<byte> id, ReadOnlySpan<byte> category, long timeMs)
    {
        int order = category.SequenceCompareTo(NameOf(item));
        if (Of(item) != 0 && timeMs != Utf8Event.NoTime && (timeMs < TimeOf(item) || (timeMs == TimeOf(item) && order < 0)))
        {
            return false;
        }

        if (order != 0)
        {
            Forget(item);
            int number = _names.Find(category) is > 0 and int known ? known : _names.Add(category);
            Arrays.EnsureTable(ref _sizes, number + 1);
            Arrays.EnsureTable(ref _entries, item + 1);
            _sizes[number]++;
            _entries[item] = new Entry(number, timeMs, XxHash3.HashToUInt64(id, (long)XxHash3.HashToUInt64(category)));
            Digest += _entries[item].Digest;
        }

        _entries[item].TimeMs = Math.Max(timeMs, TimeOf(item));
        return order != 0;
    }

    public void Forget(int item)
    {
        if (Of(item) is > 0 and int category)
        {
            Digest -= _entries[item].Digest;
            _entries[item] = default;
            if (--_sizes[category] == 0)
            {
                _names.Remove(category);
            }
        }
    }

    [StructLayout(LayoutKind.Auto)]
    private record struct Entry(int Category, long TimeMs, ulong Digest);
}
