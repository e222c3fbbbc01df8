using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace ImRw.Web.Serving;

/// <summary>
/// A route's id in the OpenAPI document, and the headers that it takes, with ETag if it gives one. An endpoint's name would serve, but must
/// differ from all
/// of its host's.
/// </summary>
internal sealed record Operation(string Id, string[] Headers);

/// <summary>The scope that a route needs.</summary>
internal sealed record RequiredScope(string Name);

internal static class Operations
{
    public static RouteHandlerBuilder Describe(this RouteHandlerBuilder route, string id, string summary, params string[] headers) =>
        route.WithSummary(summary).WithMetadata(new Operation(id, headers));
}
