using System.IO.Compression;
using System.Xml.Linq;

namespace ImRw.Formats.Tests.Typed;

/// <summary>Writes the least that is an .xlsx workbook.</summary>
internal static class Workbooks
{
    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private static readonly XNamespace Related = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private static readonly XNamespace Package = "http://schemas.openxmlformats.org/package/2006/relationships";

    /// <summary>A cell is a text, a number, a date or null.</summary>
    public static byte[] Of(params (string Name, IEnumerable<object?[]> Rows)[] sheets) =>
        OfXml([.. sheets.Select(sheet => (sheet.Name, string.Concat(sheet.Rows.Select((row, place) => Row(row, place + 1)))))]);

    /// <summary>A workbook of one row, with these shared strings.</summary>
    public static byte[] WithStrings(IEnumerable<string> pieces)
    {
        var bytes = new MemoryStream();
        bytes.Write(
            Of(
                (
                    "Links",
                    [
                        ["a", "b"],
                    ]
                )
            )
        );
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Update))
        {
            using var entry = new StreamWriter(archive.CreateEntry("xl/sharedStrings.xml", CompressionLevel.Fastest).Open());
            pieces.Prepend($"<sst xmlns='{Main}'>").Append("</sst>").ToList().ForEach(entry.Write);
        }

        return bytes.ToArray();
    }

    public static byte[] OfXml(params (string Name, string Rows)[] sheets)
    {
        var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string path, object content)
            {
                using var entry = new StreamWriter(archive.CreateEntry(path).Open());
                entry.Write(content);
            }

            XElement Relation(string id, string type, string target) =>
                new(
                    Package + "Relationship",
                    new XAttribute("Id", id),
                    new XAttribute("Type", $"{Related}/{type}"),
                    new XAttribute("Target", target)
                );

            Add(
                "xl/workbook.xml",
                new XElement(
                    Main + "workbook",
                    new XElement(
                        Main + "sheets",
                        sheets.Select(
                            (sheet, place) =>
                                new XElement(
                                    Main + "sheet",
                                    new XAttribute("name", sheet.Name),
                                    new XAttribute("sheetId", place + 1),
                                    new XAttribute(Related + "id", $"s{place}")
                                )
                        )
                    )
                )
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                new XElement(
                    Package + "Relationships",
                    Relation("styles", "styles", "styles.xml"),
                    sheets.Select((_, place) => Relation($"s{place}", "worksheet", $"worksheets/{place}.xml"))
                )
            );
            Add(
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'><cellXfs><xf numFmtId='0'/><xf numFmtId='22' applyNumberFormat='1'/></cellXfs></styleSheet>"
            );
            foreach ((int place, (_, string rows)) in sheets.Index())
            {
                Add($"xl/worksheets/{place}.xml", $"<worksheet xmlns='{Main}'><sheetData>{rows}</sheetData></worksheet>");
            }
        }

        return bytes.ToArray();
    }

    private static string Row(object?[] cells, int number) =>
        $"<row r='{number}'>{string.Concat(cells.Select((cell, column) => Cell(cell, $"{(char)('A' + column)}{number}")))}</row>";

    private static string Cell(object? value, string place) =>
        value switch
        {
            null => "",
            string text => $"<c r='{place}' t='inlineStr'><is><t>{new XText(text)}</t></is></c>",
            DateTime time => $"<c r='{place}' s='1'><v>{time.ToOADate()}</v></c>",
            _ => $"<c r='{place}'><v>{value}</v></c>",
        };
}
