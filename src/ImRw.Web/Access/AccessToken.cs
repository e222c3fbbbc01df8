namespace ImRw.Web;

/// <summary>What a token may do. Any scope includes <see cref="Read"/>.</summary>
[Flags]
public enum AccessScopes
{
    /// <summary>Nothing.</summary>
    None = 0,

    /// <summary>Campaigns, what has been published, users' profiles, status and metrics.</summary>
    Read = 1,

    /// <summary>Questions that take the tracker's time: what-ifs, explanations, reach, baselines and searches.</summary>
    Query = 2,

    /// <summary>Storing and removing campaigns.</summary>
    Manage = 4,

    /// <summary>Sending events, erasures included.</summary>
    Ingest = 8,
}

/// <summary>A bearer token. Not a record, whose text form would print the secret.</summary>
public sealed class AccessToken
{
    /// <summary>What callers send, of 16 characters or more.</summary>
    public string Secret { get; set; } = "";

    /// <summary>What it allows.</summary>
    public AccessScopes Scopes { get; set; } = AccessScopes.Read;
}
