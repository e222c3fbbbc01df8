using System.Net;

namespace ImRw.Client;

/// <summary>A tracker refused a request. The message is its reason.</summary>
public sealed class TrackerHttpException : TrackerException
{
    internal TrackerHttpException(HttpStatusCode status, string message)
        : base(message) => Status = status;

    /// <summary>Such as 409 for a configured campaign, 412 for one that someone else has changed, and 429 or 503 for "later".</summary>
    public HttpStatusCode Status { get; }
}
