using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Primitives;
using Microsoft.Net.Http.Headers;

namespace ImRw.Web.Api;

/// <summary>A write's If-Match and If-None-Match. One that cannot be read is refused, since to ignore it would lose an update.</summary>
internal sealed class Preconditions(HttpRequest request)
{
    private readonly IList<EntityTagHeaderValue>? _match = Read(request, HeaderNames.IfMatch);
    private readonly IList<EntityTagHeaderValue>? _noneMatch = Read(request, HeaderNames.IfNoneMatch);

    /// <param name="campaign">Its name.</param>
    /// <param name="version">Null if there is no such campaign.</param>
    /// <exception cref="BadHttpRequestException">A condition does not hold.</exception>
    public void Check(string campaign, string? version)
    {
        // A proxy that compresses marks tags as weak. A version names the options and not their bytes, so it holds all the same.
        bool Names(EntityTagHeaderValue tag) => version is not null && (tag.Tag == "*" || tag.Tag == $"\"{version}\"");
        string? fault =
            _noneMatch?.Any(Names) == true ? "exists already"
            : _match?.Any(Names) != false ? null
            : version is null ? "does not exist, or has been removed since it was read"
            : "has been changed since it was read. Read it again, and make the change anew";
        if (fault is not null)
        {
            throw new BadHttpRequestException($"Campaign {SafeText.Quote(campaign)} {fault}.", StatusCodes.Status412PreconditionFailed);
        }
    }

    private static IList<EntityTagHeaderValue>? Read(HttpRequest request, string header) =>
        !request.Headers.TryGetValue(header, out StringValues given) ? null
        : EntityTagHeaderValue.TryParseStrictList(given, out IList<EntityTagHeaderValue>? tags) ? tags
        : throw new BadHttpRequestException($"{header} must be * or an ETag as it was given, with its double quotes.");
}
