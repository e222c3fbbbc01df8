namespace ImRw.Client;

/// <summary>The topics that a tracker uses unless it is configured otherwise.</summary>
public static class TopicNames
{
    /// <summary>Input: links and their removal.</summary>
    public const string Links = "imrw.links";

    /// <summary>Input: ratings, other activities, profiles and erasures.</summary>
    public const string Ratings = "imrw.ratings";

    /// <summary>Output: seed sets, keyed by campaign.</summary>
    public const string Seeds = "imrw.seeds";

    /// <summary>Output: input records that were refused.</summary>
    public const string DeadLetters = "imrw.dead-letters";
}
