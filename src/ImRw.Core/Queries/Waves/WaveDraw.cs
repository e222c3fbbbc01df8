using System.Security.Cryptography;
using System.Text;

namespace ImRw.Core.Queries;

/// <summary>
/// Which members of a wave are held out: one at random from each group of neighbouring ranks. The lots come from a hash of the wave, so
/// any worker draws the same ones again, and nobody can draw until they like the result.
/// </summary>
internal sealed class WaveDraw
{
    private readonly int _members;
    private readonly HashSet<int> _heldOut;

    public WaveDraw(string campaign, IReadOnlyList<string> users, double holdOut)
    {
        _members = users.Count;
        Groups = Math.Min(_members / 2, (int)Math.Ceiling((holdOut * _members) - 1e-9));
        string[] parts = [campaign, $"{Groups}", .. users];
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(parts.Select(part => $"{part.Length}:{part}"))));
        Id = Convert.ToHexStringLower(hash, 0, 8);
        var lots = new SplitMix(BitConverter.ToInt64(hash, 8));
        _heldOut =
        [
            .. Enumerable.Range(0, Groups > 0 ? _members : 0).GroupBy(GroupOf).Select(group => group.First() + lots.Next(group.Count())),
        ];
    }

    public string Id { get; }

    public int Groups { get; }

    /// <summary>From 1, or 0 if there are none.</summary>
    public int GroupOf(int place) => Groups == 0 ? 0 : (int)((long)place * Groups / _members) + 1;

    public bool HoldsOut(int place) => _heldOut.Contains(place);
}
