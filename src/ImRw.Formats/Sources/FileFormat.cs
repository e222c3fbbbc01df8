namespace ImRw.Formats;

/// <summary>How a file of links or activities is written. It is recognised from the content, unless <see cref="InputFile.As"/> says.</summary>
public enum FileFormat
{
    /// <summary>A row for each pair. KONECT, SNAP and Matrix Market files are such tables.</summary>
    Table,

    /// <summary>A row for each user, followed by those they follow or by their items.</summary>
    Lists,

    /// <summary>A row for each user, and a column for each user or item.</summary>
    Matrix,

    /// <summary>The graph format of METIS, KaHIP and the tenth DIMACS challenge.</summary>
    Metis,

    /// <summary>Pajek's <c>.net</c>.</summary>
    Pajek,

    /// <summary>The Graph Modelling Language.</summary>
    Gml,

    /// <summary>GraphML.</summary>
    GraphMl,

    /// <summary>Gephi's GEXF.</summary>
    Gexf,

    /// <summary>A Parquet file, or a folder of them.</summary>
    Parquet,

    /// <summary>An Excel workbook, whose sheet holds a table, lists or a matrix.</summary>
    Excel,

    /// <summary>JSON with <c>nodes</c> and <c>links</c> or <c>edges</c>, as NetworkX and D3 write it.</summary>
    NodeLink,
}
