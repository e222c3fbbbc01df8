using System.Text;
using ImRw.Core;
using ImRw.Formats.Records;

namespace ImRw.Formats.Tests.Records;

public sealed class TableModelTests
{
    private const int Partitions = 4;

    [Theory]
    [InlineData(ChangeForm.Full)]
    [InlineData(ChangeForm.KeyOnly)]
    [InlineData(ChangeForm.Rewritten)]
    [InlineData(ChangeForm.Bare)]
    public void The_network_equals_the_table_in_any_order_of_reading_with_compaction_repeats_and_restarts(ChangeForm form)
    {
        for (int seed = 1; seed <= 60; seed++)
        {
            var random = new Random(seed);
            var table = new ChangingTable(form, seed);
            List<(int Id, string Key, string? Value)> sent = [];
            List<(string Key, string? Value)?>[] logs = [.. Enumerable.Range(0, Partitions).Select(_ => new List<(string, string?)?>())];
            var reader = new Reader(form);
            byte[] snapshot = reader.Save();
            for (int round = 0; round < 12; round++)
            {
                int first = sent.Count;
                sent.AddRange(Enumerable.Range(0, random.Next(40)).SelectMany(_ => table.Change()));

                // A connector that restarts sends its last changes again.
                sent.AddRange(random.Next(3) == 0 ? sent[^random.Next(Math.Min(sent.Count, 50) + 1)..] : []);
                sent[first..].ForEach(record => logs[record.Id % Partitions].Add((record.Key, record.Value)));
                Compact(logs[random.Next(Partitions)], random);
                for (int start = 0; start < 3; start++)
                {
                    reader.Read(logs, random, start < 2 ? random.Next(60) : int.MaxValue);
                    snapshot = random.Next(3) == 0 ? reader.Save() : snapshot;
                    reader = start < 2 && random.Next(3) == 0 ? new Reader(form, random.Next(8) == 0 ? null : snapshot) : reader;
                }

                Assert.True(
                    table.Edges.SequenceEqual(reader.Edges),
                    $"Seed {seed}, round {round}:\n{string.Join(", ", table.Edges)}\n{string.Join(", ", reader.Edges)}"
                );
            }
        }
    }

    /// <summary>Up to some offset, keeps only each key's last record.</summary>
    private static void Compact(List<(string Key, string? Value)?> log, Random random)
    {
        HashSet<string> later = [];
        for (int offset = random.Next(log.Count + 1) - 1; offset >= 0; offset--)
        {
            log[offset] = log[offset] is { } record && later.Add(record.Key) ? record : null;
        }
    }

    private sealed class Reader
    {
        private readonly InfluenceTracker _tracker;
        private readonly RecordDecoder _decoder;
        private readonly long[] _offsets;

        public Reader(ChangeForm form, byte[]? snapshot = null)
        {
            _tracker = snapshot is null ? new InfluenceTracker() : InfluenceTracker.Load(new MemoryStream(snapshot), new ModelOptions());
            TopicPosition? read = _tracker.Position.Of("reviews");
            _offsets = [.. read?.Offsets ?? [.. new long[Partitions]]];
            var mapping = new FieldMapping(ChangingTable.Mapping, Assert.Fail) { Rows = form == ChangeForm.Bare ? true : null };
            _decoder = new RecordDecoder(new EventRules(_tracker.Model), mapping, "reviews")
            {
                Content = read?.Content ?? TopicContent.Unseen,
            };
        }

        public string[] Edges => [.. PlainModel.EdgesOf(_tracker.Network.Graph).Order(StringComparer.Ordinal)];

        public byte[] Save()
        {
            _tracker.Position = new InputPosition([new TopicPosition("reviews", "", [.. _offsets]).With(_decoder.Content)]);
            using var bytes = new MemoryStream();
            _tracker.Save(bytes);
            return bytes.ToArray();
        }

        public void Read(List<(string Key, string? Value)?>[] logs, Random random, int most)
        {
            var batch = new EventBatch();
            for (int partition = 0; most > 0 && logs.Where((log, index) => _offsets[index] < log.Count).Any(); most--)
            {
                partition = random.Next(6) == 0 ? random.Next(Partitions) : partition;
                if (_offsets[partition] < logs[partition].Count && logs[partition][(int)_offsets[partition]++] is var (key, value))
                {
                    var record = new RawRecord(Encoding.UTF8.GetBytes(key), Encoding.UTF8.GetBytes(value ?? ""), value is null, 0);
                    Assert.Null(_decoder.Decode(record, 0, batch));
                }
            }

            _tracker.Apply(batch);
        }
    }
}
