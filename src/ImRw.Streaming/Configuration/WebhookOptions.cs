namespace ImRw.Streaming;

/// <summary>A receiver of one campaign's changes. Not a record, whose text form would print the secret.</summary>
public sealed class WebhookOptions
{
    /// <summary>Where the requests go.</summary>
    public Uri? Url { get; set; }

    /// <summary>What signs them: <c>whsec_</c>, and then 24 to 64 random bytes in Base64.</summary>
    public string Secret { get; set; } = "";

    /// <summary>The campaign's name.</summary>
    public string Campaign { get; set; } = ImRw.Campaign.DefaultName;
}
