namespace ImRw.Formats.Sources;

/// <summary>What one file turned out to hold.</summary>
/// <param name="Source">The file.</param>
/// <param name="Understanding">How it was read.</param>
/// <param name="Counts">What became of its rows.</param>
/// <param name="Users">Its users.</param>
/// <param name="FirstEvents">Its first few events, in its own order.</param>
internal sealed record FileReport(InputFile Source, Understanding Understanding, string Counts, FileUsers Users, EventBatch FirstEvents);
