using System.Runtime.CompilerServices;

namespace ImRw.Formats.Sources;

/// <summary>Counts the links and activities of one file that have no time, and says what a time to live makes of them.</summary>
/// <param name="model">Null where it is unknown.</param>
/// <param name="forKafka">Whether the events go through Kafka, where each gets a time that also moves the clock of the others.</param>
/// <param name="besideTimes">Whether some table has times.</param>
internal sealed class UntimedEvents(ModelOptions? model, bool forKafka, bool besideTimes)
{
    private readonly bool _allMatter = forKafka && (model?.Expires ?? besideTimes);
    private readonly bool _linksExpire = model?.LifeOf(null) is not null;
    private readonly KindNames? _expiringKinds = model is { Expires: true }
        ? new(model.Alpha.Keys.Where(kind => model!.LifeOf(kind) is not null))
        : null;
    private long _links;
    private long _activities;
    private bool _ofTable;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(in Utf8Event e, bool isTableRow)
    {
        if (e.TimeMs == Utf8Event.NoTime && (_allMatter || _expiringKinds is not null))
        {
            _ofTable = isTableRow;
            _links += e.Type == EventType.Link && (_allMatter || _linksExpire) ? 1 : 0;
            _activities += e.Type is EventType.Rating or EventType.Join && (_allMatter || _expiringKinds?.IndexOf(e.Kind) >= 0) ? 1 : 0;
        }
    }

    public IEnumerable<string> Warnings(string file)
    {
        string Warning(long count, string what, string dated) =>
            (model is null ? "" : "Warning: ")
            + $"{count:N0} {what} in {file} have no time, and so "
            + (
                forKafka ? $"are dated {dated}. That matters where the worker has a time to live or a half-life."
                : model?.HalfLife is null ? "never expire."
                : "never fade, and do not make their users recent."
            );

        if (_links > 0)
        {
            yield return Warning(_links, "links", _ofTable && besideTimes ? "at the earliest time in the other tables" : "now");
        }

        if (_activities > 0)
        {
            yield return Warning(_activities, "activities", "now");
        }
    }
}
