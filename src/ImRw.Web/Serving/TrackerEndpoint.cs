using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.Routing.Matching;

namespace ImRw.Web.Serving;

/// <summary>Marks the tracker's endpoints. Their group name keeps them out of the host's OpenAPI documents.</summary>
internal sealed class TrackerEndpoint : IEndpointGroupNameMetadata
{
    public string EndpointGroupName => "imrw";

    public static bool Marks(Endpoint? endpoint) => endpoint?.Metadata.GetMetadata<TrackerEndpoint>() is not null;
}

/// <summary>
/// Where the host has a route of the very same pattern, such as <c>/</c> or <c>/metrics</c>, the host's answers. Routing would
/// otherwise fail both as ambiguous. It ranks only the tracker's endpoints.
/// </summary>
internal sealed class HostRoutesFirst : MatcherPolicy, IEndpointComparerPolicy
{
    /// <summary>Before the policy that prefers an endpoint for naming its HTTP method.</summary>
    public override int Order => int.MinValue;

    public IComparer<Endpoint> Comparer { get; } =
        Comparer<Endpoint>.Create((x, y) => TrackerEndpoint.Marks(x).CompareTo(TrackerEndpoint.Marks(y)));
}
