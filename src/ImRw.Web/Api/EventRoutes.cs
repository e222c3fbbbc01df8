using ImRw.Client;
using ImRw.Streaming.Writing;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace ImRw.Web.Api;

/// <summary>The way in for those who have no Kafka client.</summary>
internal sealed class EventRoutes(InputWriter writer)
{
    public void Map(IEndpointRouteBuilder routes) =>
        routes
            .MapPost("/events", SendAsync)
            .Describe(
                "sendEvents",
                "Takes a JSON array of events, or one on each line, and answers once Kafka has them. If one is bad, none is taken."
            )
            .Accepts<EventRequest[]>("application/json", "application/x-ndjson", "*/*")
            .Produces<AcceptedAnswer>(202)
            .ProducesProblem(400)
            .ProducesProblem(503);

    private async Task<IResult> SendAsync(HttpRequest request)
    {
        using MemoryStream body = await RequestBody.ReadBytesAsync(request);
        List<string> warnings = [];
        List<InfluenceEvent> events = writer.Read(body.ToArray(), warnings.Add);
        await writer.SendAsync(events);
        return Answers.Json(new AcceptedAnswer(events.Count, warnings), StatusCodes.Status202Accepted);
    }
}
