using System.Net;
using System.Security.Cryptography;
using System.Text;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Options;

namespace ImRw.Web.Access;

/// <summary>Who is asking, by their token's name, and what they may do.</summary>
internal sealed record Caller(string Name, AccessScopes Scopes);

/// <summary>Decides who may see ids, ask and write. The dashboard's files and the health verdicts hold no ids, and need no token.</summary>
internal sealed class AccessGuard(IOptions<TrackerHttpOptions> options)
{
    private const AccessScopes AllButWriting = AccessScopes.Read | AccessScopes.Query;
    private const AccessScopes Writing = AccessScopes.Manage | AccessScopes.Ingest;

    private static readonly string[] ProxyHeaders =
    [
        "Forwarded",
        "Via",
        "X-Forwarded-For",
        "X-Forwarded-Host",
        "X-Forwarded-Proto",
        "X-Real-IP",
        "X-Original-For",
    ];

    private readonly TrackerHttpOptions _options = options.Value;
    private readonly bool _loopbackOnly = HttpSettings.IsLoopbackOnly(options.Value);
    private readonly (byte[] Hash, Caller Caller)[] _tokens = [.. TokensOf(options.Value)];

    /// <summary>Null if a token is needed, and the request has no valid one.</summary>
    public Caller? Identify(HttpRequest request)
    {
        if (_tokens.Length == 0)
        {
            return new Caller("anonymous", AllButWriting | (_options.AllowAnonymousWrites || IsDirectOnLoopback(request) ? Writing : 0));
        }

        if (
            request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries) is not [string scheme, string secret]
            || !scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
        )
        {
            return null;
        }

        byte[] hash = HashOf(secret);
        return _tokens.FirstOrDefault(token => CryptographicOperations.FixedTimeEquals(hash, token.Hash)).Caller;
    }

    public RequestDelegate Protect(RequestDelegate next, AccessScopes needed) =>
        context =>
        {
            IHeaderDictionary headers = context.Response.Headers;
            headers.XContentTypeOptions = "nosniff";
            headers.CacheControl = "no-cache";
            headers.ContentSecurityPolicy = "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";
            return (RefusalOfAddress(context, needed) ?? RefusalOfCaller(context, needed))?.ExecuteAsync(context) ?? next(context);
        };

    private static byte[] HashOf(string secret) => SHA256.HashData(Encoding.UTF8.GetBytes(secret.Trim()));

    private static IEnumerable<(byte[], Caller)> TokensOf(TrackerHttpOptions options)
    {
        if (options.Token is { } unnamed)
        {
            yield return (HashOf(unnamed), new Caller(TokenSettings.Unnamed.Key, AllButWriting));
        }

        foreach ((string name, AccessToken token) in options.Tokens)
        {
            yield return (HashOf(token.Secret), new Caller(name, token.Scopes == 0 ? 0 : token.Scopes | AccessScopes.Read));
        }
    }

    private static bool IsLocal(HttpContext context) =>
        context.Connection.LocalIpAddress is not { } address || IPAddress.IsLoopback(address);

    /// <summary>Browsers say where a request comes from, and a page cannot alter that. Other clients say nothing.</summary>
    private static bool IsFromAnotherOrigin(HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"].ToString() is { Length: > 0 } site
            ? site is not ("same-origin" or "none")
            : request.Headers.Origin.ToString() is { Length: > 0 } origin
                && !origin.EndsWith($"://{request.Host}", StringComparison.OrdinalIgnoreCase);

    /// <summary>A proxy on this machine makes the whole world look like loopback, so any sign of one counts against the request.</summary>
    private bool IsDirectOnLoopback(HttpRequest request) =>
        !_options.AllowAnonymous
        && IsLocal(request.HttpContext)
        && HttpSettings.IsLoopback(request.Host.Host)
        && !ProxyHeaders.Any(request.Headers.ContainsKey)
        && (!Uri.TryCreate(request.Headers.Origin, UriKind.Absolute, out Uri? origin) || HttpSettings.IsLoopback(origin.Host));

    private IResult? RefusalOfAddress(HttpContext context, AccessScopes needed)
    {
        // The start-up check sees only the configured addresses, and a host can bind others in code.
        bool local = IsLocal(context);
        if (!local && needed != AccessScopes.None && _options is { HasTokens: false, AllowAnonymous: false })
        {
            return Answers.Problem(StatusCodes.Status403Forbidden, "Beyond loopback this server needs Http:Token or Http:AllowAnonymous.");
        }

        // Otherwise any web page could point a name of its own at 127.0.0.1 and read the answers.
        string host = context.Request.Host.Host;
        return
            ((local && _loopbackOnly) || _options.AllowedHosts.Count > 0)
            && !HttpSettings.IsLoopback(host)
            && !_options.AllowedHosts.Contains(host, StringComparer.OrdinalIgnoreCase)
            ? Answers.Problem(StatusCodes.Status400BadRequest, "The Host header must name loopback, or a host listed in Http:AllowedHosts.")
            : null;
    }

    private IResult? RefusalOfCaller(HttpContext context, AccessScopes needed)
    {
        if (needed == AccessScopes.None)
        {
            return null;
        }

        if ((needed & Writing) != 0 && IsFromAnotherOrigin(context.Request))
        {
            return Answers.Problem(StatusCodes.Status403Forbidden, "A page from another origin may not change campaigns or send events.");
        }

        if (Identify(context.Request) is not { } caller)
        {
            context.Response.Headers.WWWAuthenticate = "Bearer";
            return Answers.Problem(StatusCodes.Status401Unauthorized, "Send the configured token as 'Authorization: Bearer …'.");
        }

        string scope = TokenSettings.NamesOf(needed).Single();
        return caller.Scopes.HasFlag(needed)
            ? null
            : Answers.Problem(
                StatusCodes.Status403Forbidden,
                _tokens.Length > 0
                    ? $"This needs the scope {scope}, which token {SafeText.Quote(caller.Name)} lacks. Scopes are given under Http:Tokens."
                    : "With no token, campaigns may be changed and events sent only directly on loopback, and not under Http:AllowAnonymous. "
                        + $"Give a token the scope {scope} under Http:Tokens, or opt out with {HttpSettings.AnonymousWritesSetting}."
            );
    }
}
