using ImRw.Streaming.Configuration;
using ImRw.Web.Access;

namespace ImRw.Web;

/// <summary>Who may use the tracker's routes: the <c>Http</c> section, typed. Where the host listens is the host's own affair.</summary>
public sealed class TrackerHttpOptions : ICheckedOptions
{
    /// <summary>A bearer token of 16 characters or more, needed for everything but the dashboard's files and the health verdicts.</summary>
    public string? Token { get; set; }

    /// <summary>
    /// Serves beyond loopback with no token. Ids are personal data, so set it only where something else guards the routes.
    /// </summary>
    public bool AllowAnonymous { get; set; }

    /// <summary>
    /// Host names to accept besides loopback's, such as a reverse proxy's. With any, the Host header is checked on every address.
    /// </summary>
    public IList<string> AllowedHosts { get; } = [];

    List<string> ICheckedOptions.ReadingErrors { get; } = [];

    /// <summary>Null for the default.</summary>
    internal IReadOnlyList<string>? Urls { get; set; }

    /// <summary>Those, and Kestrel's own endpoints: all that the configuration tells of where the host listens.</summary>
    internal IReadOnlyList<string> Addresses { get; set; } = [];

    void ICheckedOptions.Check(Action<string> fail) => HttpSettings.Check(this, fail);
}
