using System.Runtime.InteropServices;
using System.Text;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>An edge between numbered nodes. An end is -1 until it is known; <see cref="BothWays"/> is null where the graph's word holds.</summary>
internal record struct HeldEdge(int Line, int From, int To, bool? BothWays);

/// <summary>The edges of a graph file, at 16 bytes each, and 8 more for each attribute that may be a weight, a rating or a time.</summary>
internal sealed class HeldEdges(InputFile source, EdgeMeaning meaning, ReadOptions options)
{
    private readonly List<HeldEdge> _edges = [];
    private readonly Dictionary<string, Attribute?> _attributes = new(StringComparer.OrdinalIgnoreCase);
    private readonly Lazy<TimeCells> _times = new(() => new TimeCells([], options.TimeFormat));

    public int Count => _edges.Count;

    public IEnumerable<string> AttributeNames => _attributes.Keys;

    public ref HeldEdge this[int edge] => ref CollectionsMarshal.AsSpan(_edges)[edge];

    /// <summary>Returns its number.</summary>
    public int Add(long line)
    {
        _edges.Add(new HeldEdge((int)Math.Min(line, int.MaxValue), From: -1, To: -1, BothWays: null));
        return _edges.Count - 1;
    }

    /// <summary>With an edge of -1, sets what those without the attribute have.</summary>
    public void Set(int edge, string name, string text)
    {
        if (!_attributes.TryGetValue(name, out Attribute? attribute))
        {
            attribute = _attributes[name] = RoleOf(name) is { } role ? new Attribute(name, role) : null;
        }

        // igraph writes NaN for a value that is missing.
        text = text.Trim();
        if (attribute is null || text == "" || text.Equals("nan", StringComparison.OrdinalIgnoreCase))
        {
            return;
        }

        string? problem;
        double value;
        if (attribute.Role == Role.Time)
        {
            problem = _times.Value.Read(Encoding.UTF8.GetBytes(text), source.Name, edge < 0 ? 1 : _edges[edge].Line, out long timeMs);
            value = timeMs;
        }
        else
        {
            double? number = NumberCells.Plain(text);
            value = number ?? double.NaN;
            problem = number is not null ? null : $"{SafeText.Quote(name)} is {SafeText.Quote(text)}, which is not a number";
        }

        attribute.Set(edge, value, problem);
    }

    /// <summary>The attribute with this role, if any. One called <c>value</c> is a weight only if it is all numbers, and there is no other.</summary>
    /// <exception cref="UsageException">The user has named one that no edge has.</exception>
    public Attribute? Find(Role role)
    {
        Attribute[] found = [.. _attributes.Values.OfType<Attribute>().Where(attribute => attribute.Role == role)];
        return meaning.AttributeOf(role) is not (null or "-") and string given
            ? found.FirstOrDefault()
                ?? throw new UsageException(
                    $"{source.Name}: {source.ColumnsFlag} names an attribute {SafeText.Quote(given)}, but the edges have "
                        + $"{(_attributes.Count == 0 ? "none" : SafeText.List([.. _attributes.Keys]))}."
                )
            : found
                .Where(attribute => attribute.HasValues && !(IsValue(attribute.Name) && attribute.HasProblems))
                .MinBy(attribute => IsValue(attribute.Name));
    }

    private static bool IsValue(string name) => name.Equals("value", StringComparison.OrdinalIgnoreCase);

    private Role? RoleOf(string name)
    {
        Role?[] roles =
        [
            .. ColumnNames.RolesOf(source.IsLinks).Where(role => role is Role.Rating or Role.Weight or Role.Time).Cast<Role?>(),
        ];
        bool IsUsual(Role role) => ColumnNames.Find([name], role, source.IsLinks) == 0 || (role == Role.Weight && IsValue(name));

        return roles.FirstOrDefault(role => name.Equals(meaning.AttributeOf(role!.Value), StringComparison.OrdinalIgnoreCase))
            ?? roles.FirstOrDefault(role => meaning.AttributeOf(role!.Value) is null && IsUsual(role.Value));
    }

    /// <summary>One attribute of all edges.</summary>
    internal sealed class Attribute(string name, Role role)
    {
        private readonly List<double> _values = [];
        private readonly Dictionary<int, string> _problems = [];
        private double _default = double.NaN;

        public string Name => name;

        public Role Role => role;

        public bool HasValues => _values.Count > 0 || HasProblems || !double.IsNaN(_default);

        public bool HasProblems => _problems.Count > 0;

        /// <summary>NaN where the edge has none.</summary>
        public double this[int edge] => edge < _values.Count && !double.IsNaN(_values[edge]) ? _values[edge] : _default;

        public string? ProblemOf(int edge) =>
            _problems.GetValueOrDefault(edge) ?? (double.IsNaN(this[edge]) ? _problems.GetValueOrDefault(-1) : null);

        public void Set(int edge, double value, string? problem)
        {
            if (problem is not null)
            {
                _problems[edge] = problem;
            }
            else if (edge < 0)
            {
                _default = value;
            }
            else
            {
                _values.AddRange(Enumerable.Repeat(double.NaN, Math.Max(0, edge + 1 - _values.Count)));
                _values[edge] = value;
            }
        }
    }
}
