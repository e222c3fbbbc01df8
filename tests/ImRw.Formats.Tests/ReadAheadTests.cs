using System.Diagnostics;
using System.Globalization;
using System.Text;
using CsCheck;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;
using ImRw.Formats.Text;

namespace ImRw.Formats.Tests;

/// <summary>Reading ahead on other threads, and the quick paths for cells, change no result.</summary>
public sealed class ReadAheadTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Rows_come_in_order_on_the_caller_s_thread_up_to_the_first_bad_one()
    {
        string[] rows = [.. Enumerable.Range(1, 60_000).Select(row => row is 50_000 or 55_000 ? "x,,\"\"" : $"{row},{row % 7},\"a\nb\"")];
        HashSet<int> threads = [];
        List<int> users = [];
        using var files = new InputFiles([InputFile.Links(_folder.Write("l.csv", string.Join('\n', rows)))], null, _ =>
            threads.Add(Environment.CurrentManagedThreadId)
        );
        void Take(in Utf8Event e)
        {
            threads.Add(Environment.CurrentManagedThreadId);
            users.Add(int.Parse(e.User, CultureInfo.InvariantCulture));
        }

        string refusal = Assert.Throws<UsageException>(() => files.ReadEach(Take, _ => { }, CancellationToken.None)).Message;
        Assert.Contains("line 99999: 'to' is missing or empty. Bad rows: 2 of the 60,000", refusal);
        Assert.Equal(Enumerable.Range(1, 49_999), users);
        Assert.Equal([Environment.CurrentManagedThreadId], threads);
    }

    [Fact]
    public void Batches_end_where_stretches_do_and_repeats_are_counted_across_them()
    {
        string path = _folder.Write("l.csv", string.Concat(Enumerable.Range(0, 30_000).Select(row => $"a{row % 100},b{row % 7000}\n")));
        List<string> notes = [];
        List<int> ends = [0];
        using var files = new InputFiles([InputFile.Links(path)], null, notes.Add);
        files.Read(
            new Sources.Stretches(7001, batch => ends.Add(ends[^1] + batch.Count)).Take,
            cancellationToken: TestContext.Current.CancellationToken
        );
        Assert.Superset(new HashSet<int> { 7001, 14_002, 21_003, 28_004, 30_000 }, ends.ToHashSet());
        Assert.EndsWith("30,000 rows read, 7,000 used, 0 below the lowest rating, 23,000 repeated, 0 skipped.", notes[^1]);
    }

    [Fact]
    public async Task What_a_pipe_has_given_is_used_while_it_stays_open_and_stopping_does_not_wait_for_it()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs a named pipe.");
        using (var make = Process.Start("mkfifo", [_folder["pipe"]]))
        {
            await make.WaitForExitAsync(TestContext.Current.CancellationToken);
        }

        int events = 0;
        using var stop = new CancellationTokenSource();
        using var pipe = new FileStream(_folder["pipe"], FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);
        pipe.Write(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 1500).Select(row => $"{row % 9},a{row}\n"))));
        using var files = new InputFiles([InputFile.Links(_folder["pipe"])], null, _ => { });
        Task reading = Task.Factory.StartNew(
            () => files.Read(batch => Interlocked.Add(ref events, batch.Count), cancellationToken: stop.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        await Wait.Until(() => Volatile.Read(ref events) == 1500, () => $"1,500 events, not {events}");
        await stop.CancelAsync();
        await Assert.ThrowsAsync<OperationCanceledException>(() => reading);
    }

    [Theory]
    [InlineData("user,item,rating,weight,time", "17,\"é \"\"x\"\"\",4.5,1.234,1706715000")]
    [InlineData("user;item;rating;date", "1.7000000e+001;2.0000000e+000;4,5;2024-01-31T15:30:00Z")]
    [InlineData("user\titem\trating\tdate", "ann\tup\t4.0000000e+000\t31 Jan 2024")]
    public void Decoding_a_row_allocates_nothing(string header, string row)
    {
        InputFile source = InputFile.Ratings(_folder.Write("r.csv", $"{header}\n{row}\n"));
        using var lines = new TableLines(new LineReader(source.Path, null, _ => { }), skipLines: 0);
        var layout = new TableLayout(source, new TextGrid(lines, null), Banner.None);
        var decoder = new RowDecoder(source, layout, new ColumnMap(source, layout, new ReadOptions()), null, new ReadOptions());
        var chunk = new RowChunk(new EventRules(new ModelOptions()), 0, modelIsUndirected: false) { Decoding = decoder.Decode };
        byte[] text = Encoding.UTF8.GetBytes(row);
        long BytesForChunk()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (chunk.Clear(); !chunk.IsFull;)
            {
                chunk.AddText(2, text, null);
            }

            chunk.Decode();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        BytesForChunk();
        Assert.InRange(BytesForChunk(), 0, chunk.Events.Count - 1);
        Assert.Empty(chunk.Bad);
    }

    /// <summary>Padding in front changes no cell, and takes the row off the quick path.</summary>
    [Fact]
    public void The_quick_path_for_rows_gives_what_the_general_one_does() =>
        Gen.Select(Gen.Char["aaaabbbb1111,,;; \t\"!é"].Array[0, 34], Gen.OneOf(",", ";", "\t", " "))
            .ForAll(3000, row =>
                Assert.Equal(RowText.Split($"\u00a0{new string(row.Item1)}", row.Item2), RowText.Split(new string(row.Item1), row.Item2))
            );

    [Fact]
    public void The_quick_path_for_numbers_gives_what_parsing_does() =>
        Gen.Select(Gen.Long[-99_999_999_999_999_999, 99_999_999_999_999_999], Gen.Int[0, 16], Gen.Int[0, 9])
            .ForAll(3000, parts =>
            {
                decimal value = parts.Item1 / (long)Math.Pow(10, parts.Item2) / (decimal)Math.Pow(10, parts.Item3);
                string text = value.ToString(CultureInfo.InvariantCulture);
                foreach (char mark in ".,")
                {
                    Assert.Null(
                        new NumberCells([], mark, ";").Read(Encoding.UTF8.GetBytes(text.Replace('.', mark)), "", out double number)
                    );
                    Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), number);
                }
            });

    [Theory]
    [InlineData("1706715000", true)]
    [InlineData("-5", true)]
    [InlineData("1706715000123456789", true)]
    [InlineData("2024-02-29", true)]
    [InlineData("2024-01-31 15:30:07", true)]
    [InlineData("2024-01-31T15:30:07.9996Z", true)]
    [InlineData("1969-12-31T23:59:59.1234567", true)]
    [InlineData("2023-02-29", false)]
    [InlineData("2024-01-31T15:30:07+02", false)]
    [InlineData("2024-01-31T15:30:07+02:00", false)]
    [InlineData("2024-01-31 15:30+02", false)]
    public void The_quick_path_for_times_gives_what_parsing_does_or_nothing(string text, bool taken) =>
        Assert.Equal(taken ? EventTime.Parse(text)!.Value : null, EventTime.ParsePlain(Encoding.UTF8.GetBytes(text)));
}
