using ImRw.Formats.Sources;

namespace ImRw.Formats.Tables;

/// <summary>A file with columns, which a format that stores them apart need not read in full.</summary>
internal interface ITableFile : INetworkFile
{
    /// <summary>Where the rows are read from: by default, the lines that the layout was found in.</summary>
    TableLines Lines { get; set; }

    bool Uses(int column);
}
