using ImRw.Formats.Graphs;
using ImRw.Formats.Profiles;
using ImRw.Formats.Sources;
using ImRw.Formats.Tables;
using ImRw.Formats.Text;
using ImRw.Formats.Typed;

namespace ImRw.Formats.Recognition;

/// <summary>
/// Opens a file in its format: the one that the user names, else the one that its content shows. Its extension only tips the balance.
/// Formats that announce themselves come first, then those that are told by their shape, and what is left is a table.
/// </summary>
internal sealed class FormatChooser(InputFile source, ReadOptions options, ProfileBook profiles, Action<string> note)
{
    private bool _warnedOfShape;

    /// <exception cref="UsageException">The file cannot be opened, or what it is, is in doubt.</exception>
    public INetworkFile Open()
    {
        if (source is { IsProfiles: true, Format: not (null or FileFormat.Table or FileFormat.Parquet or FileFormat.Excel) })
        {
            throw new UsageException($"Profiles come as a table, Parquet or Excel, and not with {source.Flag(source.Format.Value)}.");
        }

        OpenedFile? file = null;
        try
        {
            file = source.Path != "-" && Directory.Exists(source.Path) ? null : new OpenedFile(source.Path);
            return file is null || FileSignatures.IsParquet(file.Start) || source.Format == FileFormat.Parquet
                    ? new ParquetFile(source, file, OpenWithSchema, note)
                : FileSignatures.MayBeWorkbook(file.Start) || source.Format == FileFormat.Excel ? OpenSheet(file)
                : OpenText(file);
        }
        catch (Exception failure)
        {
            file?.Dispose();
            if (failure is IOException or UnauthorizedAccessException)
            {
                throw new UsageException($"Cannot read {source.Name}: {failure.Message}");
            }

            throw;
        }
    }

    /// <summary>Whether to read the file so: because the user says so, or because they have not said and it looks so.</summary>
    private bool Is(FileFormat format, Func<bool> looksSo) =>
        source.Format is null or FileFormat.Excel ? looksSo() : source.Format == format;

    /// <summary>
    /// The same for a format that is told by its shape. A flag that picks columns asks for a table, and gets one, with a warning if
    /// the shape says otherwise.
    /// </summary>
    private bool HasShape(FileFormat format, Func<InputFile, bool> recognises) =>
        Is(
            format,
            () =>
            {
                if (new EdgeFlag(source).FitsBareEdges && recognises(source))
                {
                    return true;
                }

                if (source.Columns is not null && !_warnedOfShape && MayHaveShape(recognises))
                {
                    _warnedOfShape = true;
                    note(
                        $"Warning: {source.Name} is read as a table because of {source.ColumnsFlag}, but has the shape of "
                            + $"{source.Flag(format)}. If it is a table, {source.Flag(FileFormat.Table)} says so."
                    );
                }

                return false;
            }
        );

    private bool MayHaveShape(Func<InputFile, bool> recognises)
    {
        try
        {
            return recognises(source.WithoutColumns());
        }
        catch (UsageException)
        {
            // It could be either.
            return true;
        }
    }

    private ITableFile OpenWithSchema(TextGrid grid) =>
        source.IsProfiles
            ? new ProfilesFile(source, grid, firstIsHeader: true, options, profiles, note)
            : new TableFile(source, new TableLayout(source, grid, Banner.None with { HasHeader = true }), options, note);

    private INetworkFile OpenSheet(OpenedFile file)
    {
        if (source.Format is not (null or FileFormat.Excel or FileFormat.Table or FileFormat.Lists or FileFormat.Matrix))
        {
            throw new UsageException(
                $"{file.Name} is an Excel workbook or an archive, and cannot be read with {source.Flag(source.Format.Value)}."
            );
        }

        var book = new Workbook(file);
        book.Turn(SheetChooser.Choose(source, book));
        return OpenGrid(new TextGrid(new TableLines(book, options.SkipLines), RowBuilder.Delimiter) { Container = "Excel" }, extension: "");
    }

    private INetworkFile OpenText(OpenedFile file)
    {
        string start = FileSignatures.StartAsText(file.Start, options.Encoding);
        if (source.Format is null && start.TrimStart() is ['<', ..] && start.Contains("<html", StringComparison.OrdinalIgnoreCase))
        {
            throw new UsageException(
                $"{file.Name} is an HTML page, not a table. If it was downloaded, get the raw file and not the page about it."
            );
        }

        if (source.IsProfiles)
        {
            return OpenGrid(GridOf(TableLinesOf(file)), file.Extension);
        }

        if (
            source.Format is FileFormat.GraphMl or FileFormat.Gexf
            || (source.Format is null && XmlElements.Recognises(start, file.Extension))
        )
        {
            return OpenXml(file, start);
        }

        if (Is(FileFormat.NodeLink, () => NodeLinkFile.Recognises(start)))
        {
            using var pieces = new LineReader(file, options.Encoding, note) { GivesPieces = true };
            return new NodeLinkFile(new JsonTokens(pieces), new HeldGraph(source, options)).Open();
        }

        // Only the start is on show, and a GML file may open with a page of comments.
        if (Is(FileFormat.Gml, () => GmlFile.Recognises(start) || (file.Extension == ".gml" && start.AsSpan().ContainsAny('#', '['))))
        {
            using var text = new LineText(file, options.Encoding, note);
            return GmlFile.Open(text, new HeldGraph(source, options));
        }

        TableLines lines = TableLinesOf(file);
        return Is(FileFormat.Pajek, () => PajekFile.Recognises(lines)) ? new PajekFile(source, lines, note)
            : MatrixMarketArrayFile.Recognises(lines) ? new MatrixMarketArrayFile(source, lines)
            : source.Format is null && NetworkXFile.Recognises(lines) ? new NetworkXFile(source, lines)
            : HasShape(FileFormat.Metis, asked => !lines.Preamble.Any(IsBanner) && MetisFile.Recognises(asked, lines, file.Extension))
                ? new MetisFile(source, lines)
            : OpenGrid(GridOf(lines), file.Extension);
    }

    private TableLines TableLinesOf(OpenedFile file)
    {
        var lines = new TableLines(LinesOf(file, note), options.SkipLines)
        {
            OpenAgain = file.Size == 0 ? null : () => LinesOf(new OpenedFile(source.Path), _ => { }),
        };
        if (source.Format is null)
        {
            UnreadFormats.Check(lines, file.Extension);
        }

        return lines;
    }

    private TextGrid GridOf(TableLines lines) =>
        new(
            lines,
            options.Delimiter is { Length: > 0 } name ? Delimiters.FromName(name)
                : source.IsProfiles ? ProfileColumns.DelimiterOf(lines)
                : null
        );

    private static bool IsBanner(string comment) =>
        KonectBanner.IsOne(comment) || comment.Contains("MatrixMarket", StringComparison.OrdinalIgnoreCase);

    private LineReader LinesOf(OpenedFile file, Action<string> notes) =>
        new(file, options.Encoding, notes) { MostLineBytes = RowJoiner.MostListBytes };

    private INetworkFile OpenXml(OpenedFile file, string start)
    {
        using var text = new LineText(
            file,
            options.Encoding ?? (FileSignatures.DetectEncoding(file.Start).Encoding ?? XmlElements.DeclaredEncoding(start)),
            note
        );
        using var xml = new XmlElements(text);
        return xml.Name switch
        {
            "graphml" => new GraphMlFile(xml, new HeldGraph(source, options)).Open(),
            "gexf" => new GexfFile(xml, new HeldGraph(source, options)).Open(),
            _ => throw new UsageException($"{file.Name} is XML, but neither GraphML nor GEXF: its root is {SafeText.Quote(xml.Name)}."),
        };
    }

    private INetworkFile OpenGrid(TextGrid grid, string extension)
    {
        if (source.IsProfiles)
        {
            return new ProfilesFile(source, grid, firstIsHeader: false, options, profiles, note);
        }

        Banner banner =
            MatrixMarketBanner.Read(source, grid) ?? KonectBanner.Read(source, grid) ?? SnapBanner.Read(source, grid) ?? Banner.None;
        if (HasShape(FileFormat.Matrix, asked => banner.Columns is null && MatrixEvidence.Recognises(asked, grid)))
        {
            return new MatrixFile(source, grid, options, note);
        }

        var layout = new TableLayout(source, grid, banner);
        return HasShape(FileFormat.Lists, asked => banner.Columns is null && ListsForm.Recognises(asked, layout, extension))
            ? new ListsFile(source, layout, ListsForm.Of(layout, extension), note)
            : new TableFile(source, layout, options, note);
    }
}
