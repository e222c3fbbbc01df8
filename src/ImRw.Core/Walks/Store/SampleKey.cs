namespace ImRw.Core.Walks;

/// <summary>What tells one sample of walks from another: who starts them, and which activities they may take. Null is all.</summary>
internal readonly record struct SampleKey(string? Segment, string? Category = null)
{
    public bool IsEveryone => this == default;

    public static SampleKey Of(Campaign campaign) => new(campaign.Audience, campaign.Category);
}
