using ImRw.Core.Storage;

namespace ImRw.Core.Network;

/// <summary>Some users, by their ids, whether or not they are in the network.</summary>
internal sealed class IdSet
{
    private IdTable? _ids;

    public int Count => _ids?.Count ?? 0;

    public long Bytes => _ids?.Bytes ?? 0;

    public IEnumerable<string> All => _ids is null ? [] : Enumerable.Range(1, _ids.Limit - 1).Where(_ids.IsUsed).Select(_ids.NameOf);

    public bool Contains(ReadOnlySpan<byte> id) => Count > 0 && _ids!.Find(id) != 0;

    /// <summary>Puts the id in or takes it out, and returns whether that changed the set.</summary>
    public bool Set(ReadOnlySpan<byte> id, bool isIn)
    {
        if (Contains(id) == isIn)
        {
            return false;
        }

        _ids ??= new IdTable();
        if (isIn)
        {
            _ids.Add(id);
        }
        else
        {
            _ids.Remove(_ids.Find(id));
        }

        return true;
    }
}
