using ImRw.Formats.Tests.Tables;

namespace ImRw.Formats.Tests.Typed;

/// <summary>Parquet and Excel are read by the rules of tables, with their values as typed.</summary>
public sealed class TypedFileTests : IDisposable
{
    private static readonly DateTime Noon = new(2024, 1, 31, 12, 0, 0, DateTimeKind.Utc);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Parquet_s_values_are_read_as_typed()
    {
        Assert.Equal(
            "9007199254740993>42 4.1 x1.234 @2024-01-31 12:00:00",
            Table
                .Read(
                    Parquets.Of(
                        new
                        {
                            Review = "a\n\"b\"",
                            Item = 42.0,
                            User = 9007199254740993,
                            Stars = 4.1f,
                            Weight = 1.2340m,
                            Date = Noon,
                        }
                    ),
                    "rating"
                )
                .Events
        );
        Assert.Equal(
            "#ann>b\t\"b\"|007>%",
            Table.Read(Parquets.Of(new { Src = "#ann", Dst = "b\t\"b\"" }, new { Src = "007", Dst = "%" })).Events
        );
        Assert.Equal(
            "ann>bob|bob>ann",
            Table
                .Read(
                    Parquets.Of(
                        new
                        {
                            Source = "ann",
                            Target = "bob",
                            Directed = false,
                        }
                    )
                )
                .Events
        );
    }

    [Fact]
    public void The_row_numbers_of_pandas_are_no_column() =>
        Assert.Equal(
            "1>2",
            Table
                .Read(
                    Parquets.Of(
                        new
                        {
                            P = 1,
                            Q = 2,
                            __index_level_0__ = 7,
                        }
                    )
                )
                .Events
        );

    [Fact]
    public void A_Parquet_list_is_a_list_of_ids() =>
        Assert.Equal(
            "ann>b, \"b\"|ann>cy|cy>ann",
            Table
                .Read(
                    Parquets.Of(
                        new { User = "ann", Friends = (List<string>)["b, \"b\"", "cy"] },
                        new { User = "bob", Friends = (List<string>)[] },
                        new { User = "cy", Friends = (List<string>)["ann"] }
                    )
                )
                .Events
        );

    [Fact]
    public void A_null_or_an_id_that_has_lost_digits_is_a_bad_row_named_by_its_number()
    {
        Assert.Contains(
            "line 5: 'to' is missing",
            Table.Refusal(() =>
                Table.Read(Parquets.Of([.. Enumerable.Range(1, 7).Select(row => new { Src = row, Dst = row == 5 ? null : (int?)0 })]))
            )
        );
        Assert.Contains(
            "lost its last digits",
            Table.Refusal(() => Table.Read(Parquets.Of(new { Src = 1.0, Dst = 1234567890123456789.0 })))
        );
        Assert.Contains("lost its last digits", Table.Refusal(() => Table.Read(Parquets.Of(new { Src = 1f, Dst = 123456789f }))));
        Assert.Contains(
            "lost its last digits",
            Table.Refusal(() =>
                Table.Read(
                    Workbooks.Of(
                        (
                            "A",
                            [
                                [1, 1234567890123450],
                            ]
                        )
                    )
                )
            )
        );
    }

    [Fact]
    public void A_folder_s_parts_are_matched_by_name_and_its_folders_give_columns()
    {
        Directory.CreateDirectory(_folder["rating=5"]);
        Directory.CreateDirectory(_folder["rating=2"]);
        _folder.Write("rating=2/part-0.parquet", Parquets.Of(new { User = "ann", Item = "up" }));
        _folder.Write(
            "rating=5/000000_0",
            Parquets.Of(
                new
                {
                    Item = "it",
                    Extra = 1,
                    User = "bob",
                }
            )
        );
        _folder.Write("rating=5/.000000_0.crc", "PAR1");
        _folder.Write("_SUCCESS", "");
        _folder.Write("notes.txt", "x");
        Table Read() => Table.Of([InputFile.Ratings(_folder.Path)]);

        Assert.Equal("ann>up 2|bob>it 5", Read().Events);
        Assert.Matches("not Parquet, which are not read: notes.txt", Read().Notes);
        _folder.Write("rating=5/z.parquet", Parquets.Of(new { User = "cy", Thing = "it" }));
        Assert.Contains("z.parquet has no column 'Item'", Table.Refusal(Read));
        _folder.Write("rating=5/z.parquet", "");
        Assert.Contains("z.parquet is a Parquet file that is damaged", Table.Refusal(Read));
        Directory.CreateDirectory(_folder["_delta_log"]);
        _folder.Write("_delta_log/0.json", "{}");
        Assert.Contains("rows that were deleted", Table.Refusal(Read));
    }

    [Fact]
    public void Either_may_come_through_gzip()
    {
        Assert.Equal("1>2", Table.Read(TableFormTests.Gzip(Parquets.Of(new { Src = 1, Dst = 2 }))).Events);
        Assert.Equal(
            "1>2",
            Table
                .Read(
                    TableFormTests.Gzip(
                        Workbooks.Of(
                            (
                                "A",
                                [
                                    [1, 2],
                                ]
                            )
                        )
                    )
                )
                .Events
        );
    }

    [Fact]
    public void A_sheet_may_have_a_title_notes_blank_rows_and_dates() =>
        Assert.Equal(
            "#1>007 1.234 @2024-01-31 12:00:00|42>it 5 @2024-02-01 12:00:00",
            Table
                .Read(
                    Workbooks.Of(
                        (
                            "Sheet1",
                            [
                                ["Ratings of January"],
                                [],
                                ["User", "Item", "Stars", "Date"],
                                ["# checked"],
                                ["#1", " 007", 1.234, Noon],
                                [],
                                [42, "it", 5, Noon.AddDays(1)],
                            ]
                        ),
                        ("Sheet2", [])
                    ),
                    "rating"
                )
                .Events
        );

    [Fact]
    public void A_table_may_start_anywhere_on_its_sheet() =>
        Assert.Equal(
            "1>2",
            Table
                .Read(
                    Workbooks.Of(
                        (
                            "A",
                            [
                                [],
                                [null, null, "Source", "Target"],
                                [null, null, 1, 2],
                            ]
                        )
                    )
                )
                .Events
        );

    [Fact]
    public void The_sheet_is_found_by_its_header_or_its_name_and_otherwise_asked_for()
    {
        byte[] both = Workbooks.Of(
            (
                "Nodes",
                [
                    ["Id", "Label"],
                    [1, "ann"],
                ]
            ),
            (
                "B",
                [
                    ["user", "item"],
                    [1, "up"],
                ]
            ),
            (
                "C",
                [
                    ["Source", "Target"],
                    [1, 2],
                ]
            )
        );
        Assert.Equal("1>2", Table.Read(both).Events);
        Assert.Equal("1>up", Table.Read(both, "rating").Events);
        Assert.Contains("sheet 'B'", Table.Read(both, "rating").Notes);
        Assert.Equal(
            "3>4",
            Table
                .Read(
                    Workbooks.Of(
                        (
                            "A",
                            [
                                [1, 2],
                            ]
                        ),
                        (
                            "Edges",
                            [
                                [3, 4],
                            ]
                        )
                    )
                )
                .Events
        );

        byte[] years = Workbooks.Of(
            (
                "Year 1",
                [
                    [1, 2],
                ]
            ),
            (
                "Year 2",
                [
                    [3, 4],
                ]
            )
        );
        Assert.Equal("1>2", Table.FollowingAdvice(years, links: true, "several sheets: Year 1, Year 2").Events);
        InputFile book = InputFile.Links(_folder.Write("years.xlsx", years));
        Assert.Equal("3>4", Table.Of([book.OnSheet("2")]).Events);
        Assert.Contains("has no sheet 'Year 3'", Table.Refusal(() => Table.Of([book.OnSheet("Year 3")])));
    }

    [Fact]
    public async Task A_decimal_with_more_digits_than_dot_net_s_is_read()
    {
        static Parquet.Data.BigDecimal Of(int tenths) => new(tenths * System.Numerics.BigInteger.Pow(10, 29), precision: 38, scale: 30);

        (string Name, int Tenths)[] cells = [("user", 420), ("item", 100), ("rating", 45)];
        var schema = new Parquet.Schema.ParquetSchema(cells.Select(cell => new Parquet.Schema.BigDecimalDataField(cell.Name, 38, 30)));
        using var bytes = new MemoryStream();
        await using (
            Parquet.ParquetWriter writer = await Parquet.ParquetWriter.CreateAsync(
                schema,
                bytes,
                cancellationToken: TestContext.Current.CancellationToken
            )
        )
        {
            using Parquet.ParquetRowGroupWriter group = writer.CreateRowGroup();
            foreach ((Parquet.Schema.DataField field, (_, int tenths)) in schema.DataFields.Zip(cells))
            {
                await group.WriteAsync<Parquet.Data.BigDecimal>(
                    field,
                    new[] { Of(tenths) },
                    cancellationToken: TestContext.Current.CancellationToken
                );
            }
        }

        Assert.Equal("42>10 4.5", Table.Read(bytes.ToArray(), "rating").Events);
    }
}
