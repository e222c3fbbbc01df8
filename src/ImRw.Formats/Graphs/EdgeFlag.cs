using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>
/// The flag for columns, as a format without columns reads it: <c>to,from</c> turns the edges round, a third word says what their values
/// are, and <c>weight=calls</c> or <c>id=label</c> names an attribute.
/// </summary>
internal sealed class EdgeFlag
{
    private readonly Dictionary<Role, string> _attributes = [];

    /// <exception cref="UsageException">A word is no role.</exception>
    public EdgeFlag(InputFile source)
    {
        string[][] parts = [.. (source.Columns?.Split(',') ?? []).Select(part => part.Split('=', 2, StringSplitOptions.TrimEntries))];
        Positions =
        [
            .. parts
                .Where(part => part.Length == 1)
                .Select(part => part[0] is "-" or "" ? (Role?)null : ColumnNames.RoleNamed(part[0], source)),
        ];
        foreach (string[] pair in parts.Where(part => part.Length == 2))
        {
            if (pair[0].Equals("id", StringComparison.OrdinalIgnoreCase))
            {
                IdAttribute = pair[1];
            }
            else
            {
                _attributes[ColumnNames.RoleNamed(pair[0], source)] = pair[1];
            }
        }
    }

    public Role?[] Positions { get; }

    /// <summary>The attribute of nodes that the user wants as their ids, if any.</summary>
    public string? IdAttribute { get; }

    /// <summary>Whether it names an attribute of edges, as opposed to leaving one out.</summary>
    public bool NamesAttribute => _attributes.Values.Any(name => name != "-");

    /// <summary>Whether a format whose edges have attributes can obey it.</summary>
    public bool FitsEdges =>
        Positions is [] or [Role.Subject, Role.Target, ..] or [Role.Target, Role.Subject, ..]
        && Positions.Skip(2).ToArray() is [] or [null or Role.Rating or Role.Weight]
        && !_attributes.Keys.Any(role => role is Role.Subject or Role.Target or Role.Direction or Role.Operation);

    /// <summary>Whether lists, a matrix or METIS can.</summary>
    public bool FitsBareEdges => FitsEdges && !NamesAttribute;

    /// <summary>The attribute that the user has named for the role, or <c>-</c> for none; null if they have not said.</summary>
    public string? AttributeOf(Role role) => _attributes.GetValueOrDefault(role);
}
