using ImRw.Formats.Sources;
using ImRw.Formats.Text;

namespace ImRw.Formats.Records;

/// <summary>Events, one JSON object on each line. One decoder reads them all, since what a record means can depend on those before it.</summary>
internal sealed class EventsFile(LineReader lines, EventRules rules, long nowMs) : INetworkFile
{
    public Understanding Understanding { get; } = new(lines.Name, "one JSON object on each line");

    public double ShareRead => lines.ShareRead;

    public void Read(RowWriter rows)
    {
        var decoder = new RecordDecoder(rules);
        lines.BeforeWaiting = rows.Flush;
        for (bool isFirst = true; lines.TryRead(out ReadOnlySpan<byte> line);)
        {
            if (line.Trim(" \t"u8) is [] or [(byte)'#' or (byte)'%', ..])
            {
                continue;
            }

            EventBatch events = rows.Chunk.Events;
            int before = events.Count;
            if (
                (lines.Problem ?? decoder.Decode(new RawRecord([], line, isTombstone: false, Utf8Event.NoTime), nowMs, events)) is
                { } problem
            )
            {
                rows.Chunk.AddBad(
                    lines.Line,
                    isFirst ? $"{problem} (an events file has one JSON object on each line; node-link JSON is read with --links)" : problem
                );
            }
            else if (events.Count > before)
            {
                rows.Chunk.CountLast(events[events.Count - 1]);
            }

            isFirst = false;
            rows.EndRow();
        }
    }

    public void Dispose() => lines.Dispose();
}
