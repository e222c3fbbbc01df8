namespace ImRw.TestKit;

/// <summary>The tests that <c>dotnet test</c> leaves out unless it is asked for them, as in <c>--filter Suite=Browser</c>.</summary>
internal static class Suite
{
    public const string Name = "Suite";

    public const string Browser = "Browser";

    /// <summary>Packs and installs this checkout and the releases.</summary>
    public const string Packages = "Packages";

    /// <summary>Trials on real networks, and long runs of real processes.</summary>
    public const string Trials = "Trials";
}
