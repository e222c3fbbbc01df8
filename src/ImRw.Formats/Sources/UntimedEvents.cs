using System.Text;

namespace ImRw.Formats.Sources;

/// <summary>Counts the links and activities of one file that have no time, and says what a time to live makes of them.</summary>
internal sealed class UntimedEvents
{
    private readonly List<(byte[] Kind, long Count)> _activities = [];
    private long _links;
    private bool _ofTable;

    public void Count(in Utf8Event e, bool isTableRow)
    {
        if (e.TimeMs != Utf8Event.NoTime)
        {
            return;
        }

        _ofTable = isTableRow;
        _links += e.Type == EventType.Link ? 1 : 0;
        if (e.Type is EventType.Rating or EventType.Join)
        {
            int at = IndexOf(e.Kind.IsEmpty ? KindNames.Default : e.Kind);
            _activities[at] = (_activities[at].Kind, _activities[at].Count + 1);
        }
    }

    /// <param name="file">The file's name.</param>
    /// <param name="model">Null where it is unknown.</param>
    /// <param name="forKafka">Whether the events go through Kafka, where each has a time.</param>
    /// <param name="besideTimes">Whether some table has times.</param>
    public IEnumerable<string> Warnings(string file, ModelOptions? model, bool forKafka, bool besideTimes)
    {
        // Through Kafka, a made-up time also moves the clock of everything else.
        bool Matters(string? kind) => forKafka ? model?.Expires ?? besideTimes : model?.TtlOf(kind) is not null;

        string Warning(long count, string what, string dated) =>
            (model is null ? "" : "Warning: ")
            + $"{count:N0} {what} in {file} have no time, and so "
            + (forKafka ? $"are dated {dated}. That matters where the worker has a time to live." : "never expire.");

        if (_links > 0 && Matters(null))
        {
            yield return Warning(_links, "links", _ofTable && besideTimes ? "at the earliest time in the other tables" : "now");
        }

        if (_activities.Where(kind => Matters(Encoding.UTF8.GetString(kind.Kind))).Sum(kind => kind.Count) is > 0 and long activities)
        {
            yield return Warning(activities, "activities", "now");
        }
    }

    private int IndexOf(ReadOnlySpan<byte> kind)
    {
        for (int at = _activities.Count - 1; at >= 0; at--)
        {
            if (kind.SequenceEqual(_activities[at].Kind))
            {
                return at;
            }
        }

        _activities.Add((kind.ToArray(), 0));
        return _activities.Count - 1;
    }
}
