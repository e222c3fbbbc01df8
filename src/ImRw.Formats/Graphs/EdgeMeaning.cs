using System.Text;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;

namespace ImRw.Formats.Graphs;

/// <summary>What the edges of a format without columns stand for, by the file's word and the user's <see cref="EdgeFlag"/>.</summary>
internal sealed class EdgeMeaning
{
    private readonly InputFile _source;
    private readonly byte[] _kind;
    private readonly EdgeFlag _flag;

    /// <param name="source">The file.</param>
    /// <param name="hasAttributes">Whether its format gives names to an edge's values.</param>
    /// <exception cref="UsageException">The flag speaks of columns that no such file has.</exception>
    public EdgeMeaning(InputFile source, bool hasAttributes = false)
    {
        _source = source;
        _kind = Encoding.UTF8.GetBytes(source.Kind ?? "");
        _flag = new EdgeFlag(source);
        if (!(hasAttributes ? _flag.FitsEdges : _flag.FitsBareEdges))
        {
            throw new UsageException(
                $"{source.Name} has edges and no columns. {source.ColumnsFlag} can turn them round, as in {FlagFor(swapped: true)}, "
                    + $"or say what their values are, as in {FlagFor(swapped: false, ",weight")}."
            );
        }

        IsSwapped = _flag.Positions is [Role.Target, ..];
    }

    public bool IsSwapped { get; set; }

    /// <inheritdoc cref="EdgeFlag.IdAttribute"/>
    public string? IdAttribute => _flag.IdAttribute;

    /// <summary>What the edges' values are; null if they have none, or those are ignored.</summary>
    public Role? Values { get; set; }

    /// <inheritdoc cref="EdgeFlag.AttributeOf"/>
    public string? AttributeOf(Role role) => _flag.AttributeOf(role);

    /// <summary>The user's word on the values, or else what the file's own says.</summary>
    public Role? ValuesOr(Role? declared) =>
        _flag.Positions is [_, _, var third] ? third
        : AttributeOf(declared ?? Role.Weight) == "-" ? null
        : declared;

    /// <summary>Settles <see cref="Values"/> where the file has values without a name, from the first of them.</summary>
    public void JudgeValues(IEnumerable<double> sample) =>
        Values = ValuesOr(
            _source.Kind == ModelOptions.DefaultKind && sample.Any(value => value is not (0 or 1)) ? Role.Rating : Role.Weight
        );

    /// <param name="name">What messages call the file.</param>
    /// <param name="findings">Its format first, then anything else that was found.</param>
    public Understanding Understand(string name, params string?[] findings)
    {
        bool isOrderAssumed = !_source.IsLinks && _flag.Positions.Length == 0;
        string?[] all =
        [
            .. findings,
            IsSwapped ? "each pair is turned round" : null,
            _source.IsLinks || Values == Role.Rating ? null : "no rating, so every pair is a join",
            isOrderAssumed ? "the order of user and item is assumed" : null,
        ];
        return new Understanding(name, string.Join("; ", all.OfType<string>()))
        {
            AssumedOrder = isOrderAssumed ? (FlagFor(swapped: false), FlagFor(swapped: true)) : null,
            FlagWithoutWeights = FlagFor(IsSwapped, ",-"),
            IfNoRatings =
                $"If the values are no ratings, say what they are, as in {FlagFor(IsSwapped, ",weight")} or {FlagFor(IsSwapped, ",-")}.",
        };
    }

    /// <summary>For the description of a file whose values have no name.</summary>
    public string DescribeValues() =>
        Values is { } role ? $"any values are {ColumnNames.Of(role, _source.IsLinks)}s" : "values are ignored";

    /// <summary>Adds an edge to the chunk. Its value is NaN where it has none.</summary>
    public void Add(RowChunk chunk, long line, ReadOnlySpan<byte> from, ReadOnlySpan<byte> to, EdgeValues values, bool bothWays)
    {
        if (Values == Role.Rating && double.IsNaN(values.Value))
        {
            chunk.AddBad(line, "'rating' is missing");
            return;
        }

        double weight = Values == Role.Weight ? values.Value : values.Weight;
        var e = new Utf8Event
        {
            Type =
                _source.IsLinks ? EventType.Link
                : Values == Role.Rating ? EventType.Rating
                : EventType.Join,
            User = IsSwapped ? to : from,
            Target = IsSwapped ? from : to,
            Kind = _kind,
            Rating = Values == Role.Rating ? values.Value : 0,
            Weight = double.IsNaN(weight) ? 1 : weight,
            TimeMs = values.TimeMs,
        };
        chunk.Add(line, e, bothWays && _source.IsLinks);
    }

    private string FlagFor(bool swapped, string more = "")
    {
        string[] ends = [ColumnNames.Of(Role.Subject, _source.IsLinks), ColumnNames.Of(Role.Target, _source.IsLinks)];
        return _source.Flag("columns", string.Join(',', swapped ? ends.Reverse() : ends) + more);
    }
}

/// <summary>What an edge says besides its ends. NaN stands for no number.</summary>
/// <param name="Value">Its weight or its rating, as <see cref="EdgeMeaning.Values"/> says.</param>
/// <param name="Weight">Its weight, where it has a rating too.</param>
/// <param name="TimeMs">Its time.</param>
internal readonly record struct EdgeValues(double Value, double Weight = double.NaN, long TimeMs = Utf8Event.NoTime);
