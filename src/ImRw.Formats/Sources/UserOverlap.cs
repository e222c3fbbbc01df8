using System.Text;
using ImRw.Formats.Text;

namespace ImRw.Formats.Sources;

/// <summary>Compares the users of the files, which is the only evidence of some misreadings.</summary>
internal sealed class UserOverlap
{
    /// <summary>In a part of a file, fewer users than this could all be without links by chance.</summary>
    private const int LeastTellingUsers = 100;

    private const int MostOddIds = 100_000;
    private const int LookAlikesNamed = 3;

    private readonly List<FileUsers> _files = [];
    private readonly HashSet<string> _oddIds = [];

    /// <summary>Whether every file that may hold links has been read.</summary>
    public bool LinksAreWhole { get; set; }

    public FileUsers Add(Understanding file)
    {
        _files.Add(new FileUsers(file));
        return _files[^1];
    }

    /// <summary>Notes an id that has a plainer spelling which looks the same.</summary>
    public void NoteOdd(string id)
    {
        if (_oddIds.Count < MostOddIds)
        {
            _oddIds.Add(id);
        }
    }

    /// <summary>Of different users whose ids look the same.</summary>
    public IEnumerable<string> LookAlikeWarnings()
    {
        string[][] groups =
        [
            .. _oddIds
                .Order(StringComparer.Ordinal)
                .GroupBy(LookAlikes.Plain)
                .Select(
                    string[] (alike) =>
                        _files.Exists(file => file.Has(RowChunk.HashOf(Encoding.UTF8.GetBytes(alike.Key))))
                            ? [alike.Key, .. alike]
                            : [.. alike]
                )
                .Where(alike => alike.Length > 1),
        ];
        if (groups.Length > 0)
        {
            yield return $"Warning: these ids look alike, but are different users: {string.Join("; ", groups.Take(LookAlikesNamed).Select(alike => string.Join(" and ", alike.Take(LookAlikesNamed).Select(LookAlikes.Spell))))}"
                + $"{(groups.Length > LookAlikesNamed ? $"; and {groups.Length - LookAlikesNamed:N0} more" : "")}. If they are one, spell them one way.";
        }
    }

    /// <summary>Stops at a file of activities whose items are the links' users, while its users are not.</summary>
    /// <exception cref="UsageException">There is one.</exception>
    public void CheckOrder()
    {
        int linked = _files.Sum(file => file.Linked.Count);
        foreach (FileUsers file in _files.Where(file => LinksAreWhole && (file.IsWhole || file.Active.Count >= LeastTellingUsers)))
        {
            if (file is not { Items: { } items, File.AssumedOrder: var (taken, swapped) })
            {
                continue;
            }

            int asUsers = CountLinked(file.Active);
            int asItems = CountLinked(items);
            bool itemsMatch = asItems > asUsers && (asItems * 2L >= Math.Min(items.Count, linked) || (file.IsWhole && asUsers == 0));
            bool usersMiss = asUsers * 10L <= Math.Min(file.Active.Count, linked) && (file.IsWhole || asUsers == 0);
            if (itemsMatch && usersMiss)
            {
                throw new UsageException(
                    $"{file.File.Name} seems to give the item first: the links have {asItems:N0} of its {items.Count:N0} items as users, "
                        + $"and {asUsers:N0} of its {file.Active.Count:N0} users. If so, use {swapped} (or, if the user does come first, {taken})."
                );
            }
        }
    }

    public IEnumerable<string> Warnings()
    {
        FileUsers[] withLinks = [.. _files.Where(file => file.Linked.Count > 0)];
        return _files
            .Where(file => withLinks.Length > 0 && file.Active.Count > 0 && !file.Active.Keys.Any(IsLinked))
            .Select(file =>
                string.Join(
                    ' ',
                    withLinks
                        .Append(file)
                        .Select(one => one.File.IfNoUserIsShared)
                        .OfType<string>()
                        .Prepend(
                            $"Warning: the links and {file.File.Name} share no user. Check that the columns are right, "
                                + "and that both spell ids the same way."
                        )
                )
            );
    }

    /// <summary>Of a table of profiles whose users are mostly in no other file.</summary>
    public IEnumerable<string> ProfileWarnings(FileUsers table, string flag)
    {
        int known = table.Profiled.Keys.Count(user => _files.Exists(file => file.HasInNetwork(user)));
        int largest = _files.Max(file => Math.Max(file.Linked.Count, file.Active.Count));
        if (known * 2L < Math.Min(table.Profiled.Count, largest))
        {
            yield return $"Warning: only {known:N0} of the {table.Profiled.Count:N0} users in {table.File.Name} have a link or an activity. "
                + $"Check that its 'user' column is the right one ({flag}), and that the files spell ids the same way.";
        }
    }

    /// <summary>How many users of the network have a profile in no file.</summary>
    public int CountWithoutProfile() =>
        _files
            .SelectMany((file, place) => file.InNetwork.Where(user => _files.FindIndex(other => other.HasInNetwork(user)) == place))
            .Count(user => !_files.Exists(file => file.Profiled.Contains(user)));

    private int CountLinked(HashKeys ids) => ids.Keys.Count(IsLinked);

    private bool IsLinked(ulong id)
    {
        foreach (FileUsers file in _files)
        {
            if (file.Linked.Contains(id))
            {
                return true;
            }
        }

        return false;
    }
}
