using System.Net;
using System.Security.Cryptography;
using System.Text;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Options;

namespace ImRw.Web.Access;

/// <summary>Decides who may see ids. The dashboard's files and the health verdicts hold none, and need no token.</summary>
internal sealed class AccessGuard(IOptions<TrackerHttpOptions> options)
{
    private readonly TrackerHttpOptions _options = options.Value;
    private readonly bool _loopbackOnly = HttpSettings.IsLoopbackOnly(options.Value);
    private readonly byte[]? _tokenHash = options.Value.Token?.Trim() is { } token ? SHA256.HashData(Encoding.UTF8.GetBytes(token)) : null;

    public bool IsAuthorized(HttpRequest request) =>
        _tokenHash is null
        || (
            request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries) is [string scheme, string token]
            && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
            && CryptographicOperations.FixedTimeEquals(SHA256.HashData(Encoding.UTF8.GetBytes(token)), _tokenHash)
        );

    public RequestDelegate Protect(RequestDelegate next, bool needsToken) =>
        context =>
        {
            IHeaderDictionary headers = context.Response.Headers;
            (headers.XContentTypeOptions, headers.CacheControl) = ("nosniff", "no-cache");
            headers.ContentSecurityPolicy = "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";
            return Refusal(context, needsToken)?.ExecuteAsync(context) ?? next(context);
        };

    private IResult? Refusal(HttpContext context, bool needsToken)
    {
        // The start-up check sees only the configured addresses, and a host can bind others in code.
        bool local = context.Connection.LocalIpAddress is not { } address || IPAddress.IsLoopback(address);
        if (!local && needsToken && _options is { Token: null, AllowAnonymous: false })
        {
            return Answers.Problem(StatusCodes.Status403Forbidden, "Beyond loopback this server needs Http:Token or Http:AllowAnonymous.");
        }

        // Otherwise any web page could point a name of its own at 127.0.0.1 and read the answers.
        string host = context.Request.Host.Host;
        if (
            ((local && _loopbackOnly) || _options.AllowedHosts.Count > 0)
            && !HttpSettings.IsLoopback(host)
            && !_options.AllowedHosts.Contains(host, StringComparer.OrdinalIgnoreCase)
        )
        {
            return Answers.Problem(
                StatusCodes.Status400BadRequest,
                "The Host header must name loopback, or a host listed in Http:AllowedHosts."
            );
        }

        if (needsToken && !IsAuthorized(context.Request))
        {
            context.Response.Headers.WWWAuthenticate = "Bearer";
            return Answers.Problem(StatusCodes.Status401Unauthorized, "Send the configured token as 'Authorization: Bearer …'.");
        }

        return null;
    }
}
