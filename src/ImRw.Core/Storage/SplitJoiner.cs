namespace ImRw.Core.Storage;

/// <summary>Scratch space that makes one <see cref="ClientRows"/> of those of a sample's parts.</summary>
internal sealed class SplitJoiner(int parts)
{
    private readonly ClientRows[] _splits = [.. Enumerable.Range(0, parts).Select(_ => new ClientRows())];
    private readonly ClientRows _concatenated = new();
    private readonly RowMerger _merger = new();

    /// <summary>For a part to write its own into.</summary>
    public ClientRows this[int part] => _splits[part];

    public void Join(ClientRows[] splits, ClientRows into)
    {
        _concatenated.Concatenate(splits);
        _merger.Merge(_concatenated.Exclusive.Length, _concatenated.EntriesOf, _concatenated.Worths.AsSpan(0, _concatenated.Rows), into);
        Arrays.Add<long>(_concatenated.Exclusive, into.Exclusive);
    }
}
