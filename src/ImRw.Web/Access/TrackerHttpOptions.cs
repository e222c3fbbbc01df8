using ImRw.Streaming.Configuration;
using ImRw.Web.Access;

namespace ImRw.Web;

/// <summary>Who may use the tracker's routes: the <c>Http</c> section, typed. Where the host listens is the host's own affair.</summary>
public sealed class TrackerHttpOptions : ICheckedOptions
{
    /// <summary>A bearer token of 16 characters or more, which may read and query.</summary>
    public string? Token { get; set; }

    /// <summary>
    /// More tokens, by the names that their changes are logged with. Once there is any token, everything but the dashboard's files and the
    /// health verdicts needs one.
    /// </summary>
    public IDictionary<string, AccessToken> Tokens { get; } = new Dictionary<string, AccessToken>();

    /// <summary>
    /// Serves beyond loopback with no token. Ids are personal data, so set it only where something else guards the routes.
    /// </summary>
    public bool AllowAnonymous { get; set; }

    /// <summary>
    /// Lets whoever may read with no token also store and remove campaigns. Otherwise only a direct caller on loopback may.
    /// </summary>
    public bool AllowAnonymousWrites { get; set; }

    /// <summary>
    /// Host names to accept besides loopback's, such as a reverse proxy's. With any, the Host header is checked on every address.
    /// </summary>
    public IList<string> AllowedHosts { get; } = [];

    List<string> ICheckedOptions.ReadingErrors { get; } = [];

    internal bool HasTokens => Token is not null || Tokens.Count > 0;

    /// <summary>Null for the default.</summary>
    internal IReadOnlyList<string>? Urls { get; set; }

    /// <summary>Those, and Kestrel's own endpoints: all that the configuration tells of where the host listens.</summary>
    internal IReadOnlyList<string> Addresses { get; set; } = [];

    void ICheckedOptions.Check(Action<string> fail) => HttpSettings.Check(this, fail);
}
