using ImRw.Web.Serving;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.Net.Http.Headers;
using Microsoft.OpenApi;

namespace ImRw.Web.Api;

/// <summary>Adds to the OpenAPI document what the generator cannot see in a route's signature.</summary>
internal static class OperationDetails
{
    private const string Bearer = "bearer";
    private const string Problem = "application/problem+json";

    /// <summary>Routes take these as text, so that a wrong one gets a clear error.</summary>
    private static readonly string[] Counts = ["limit", "offset"];

    private static readonly string[] Switches = ["changes"];

    public static void Add(OpenApiOperation operation, OpenApiOperationTransformerContext context)
    {
        IList<object> metadata = context.Description.ActionDescriptor.EndpointMetadata;
        Operation described = metadata.OfType<Operation>().Single();
        operation.OperationId = described.Id;
        operation.Parameters =
        [
            .. (operation.Parameters ?? []).Cast<OpenApiParameter>().Select(Typed),
            .. described.Headers.Except([HeaderNames.ETag]).Select(Header),
        ];
        OpenApiDocument document = context.Document!;
        OpenApiResponses responses = operation.Responses ??= [];
        foreach ((string status, OpenApiResponse response) in responses.Select(pair => (pair.Key, (OpenApiResponse)pair.Value)))
        {
            foreach (
                OpenApiMediaType text in response
                    .Content?.Where(pair => pair.Key.StartsWith("text/", StringComparison.Ordinal))
                    .Select(pair => pair.Value)
                    ?? []
            )
            {
                text.Schema = new OpenApiSchema { Type = JsonSchemaType.String };
            }

            if (status is "200" or "201" && described.Headers.Contains(HeaderNames.ETag))
            {
                response.Headers = new Dictionary<string, IOpenApiHeader> { [HeaderNames.ETag] = new OpenApiHeader { Schema = Text() } };
            }
        }

        if (metadata.OfType<RequiredScope>().SingleOrDefault() is not { } scope)
        {
            return;
        }

        (document.Components ??= new()).SecuritySchemes = new Dictionary<string, IOpenApiSecurityScheme>
        {
            [Bearer] = new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.Http,
                Scheme = Bearer,
                Description = "Needed once the worker has any token.",
            },
        };
        operation.Security = [new() { [new OpenApiSecuritySchemeReference(Bearer, document)] = [scope.Name] }];
        (int Status, string Meaning)[] refusals =
        [
            (400, "Bad Request"),
            (401, "There is no valid token"),
            (403, $"The token lacks the scope {scope.Name}"),
            .. operation.RequestBody is null ? [] : new[] { (413, "The body is over 1 MiB") },
        ];
        foreach ((int status, string meaning) in refusals.Where(refusal => !responses.ContainsKey($"{refusal.Status}")))
        {
            responses[$"{status}"] = new OpenApiResponse
            {
                Description = meaning,
                Content = new Dictionary<string, OpenApiMediaType>
                {
                    [Problem] = new() { Schema = new OpenApiSchemaReference("ProblemDetails", document) },
                },
            };
        }
    }

    private static OpenApiSchema Text() => new() { Type = JsonSchemaType.String };

    private static OpenApiParameter Header(string name) =>
        new()
        {
            Name = name,
            In = ParameterLocation.Header,
            Schema = Text(),
        };

    private static OpenApiParameter Typed(OpenApiParameter parameter)
    {
        parameter.Schema =
            Counts.Contains(parameter.Name) ? new OpenApiSchema { Type = JsonSchemaType.Integer, Minimum = "0" }
            : Switches.Contains(parameter.Name) ? new OpenApiSchema { Type = JsonSchemaType.Boolean }
            : parameter.Name == "format" ? new OpenApiSchema { Type = JsonSchemaType.String, Enum = ["json", "csv"] }
            : parameter.Schema;
        return parameter;
    }
}
