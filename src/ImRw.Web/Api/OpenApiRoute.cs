using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using ImRw.Web.Serving;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Extensions;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.OpenApi;

namespace ImRw.Web.Api;

/// <summary>
/// Describes the tracker's routes and no others. The generator reads the JSON and OpenAPI options of the services that it stands in,
/// so it gets services of its own.
/// </summary>
internal static class OpenApiRoute
{
    private const string Document = "v1";

    /// <summary>The pattern is the usual one, so that a host's own documents at the same place come first.</summary>
    public static void Map(IEndpointRouteBuilder routes) =>
        routes.MapGet("/openapi/{documentName}.json", DescribeAsync).ExcludeFromDescription();

    private static async Task<IResult> DescribeAsync(string documentName, HttpContext context)
    {
        if (!documentName.Equals(Document, StringComparison.OrdinalIgnoreCase))
        {
            return Answers.Problem(StatusCodes.Status404NotFound, $"The only OpenAPI document is {Document}.");
        }

        await using ServiceProvider services = GeneratorFor(context.RequestServices);
        OpenApiDocument document = await services
            .GetRequiredKeyedService<IOpenApiDocumentProvider>(Document)
            .GetOpenApiDocumentAsync(context.RequestAborted);
        document.Info.Title = "ImRw influence tracker";
        document.Info.Version = "1";
        document.Servers =
        [
            new() { Url = UriHelper.BuildAbsolute(context.Request.Scheme, context.Request.Host, context.Request.PathBase) },
        ];
        return Results.Text(
            await document.SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1, context.RequestAborted),
            "application/json;charset=utf-8"
        );
    }

    private static ServiceProvider GeneratorFor(IServiceProvider host) =>
        new ServiceCollection()
            .AddLogging()
            .AddRouting()
            .AddSingleton(host.GetRequiredService<IHostEnvironment>())
            .AddSingleton<EndpointDataSource>(
                new DefaultEndpointDataSource(host.GetRequiredService<EndpointDataSource>().Endpoints.Where(TrackerEndpoint.Marks))
            )
            .ConfigureHttpJsonOptions(json => json.SerializerOptions.NumberHandling = SeedSetJson.Options.NumberHandling)
            .AddOpenApi(Document, openApi =>
            {
                openApi.ShouldInclude = _ => true;
                openApi.AddSchemaTransformer(RequireWhatIsNeverNull);
                openApi.AddOperationTransformer(
                    (operation, context, _) =>
                    {
                        OperationDetails.Add(operation, context);
                        return Task.CompletedTask;
                    }
                );
            })
            .BuildServiceProvider();

    private static bool MayBeLeftOut(JsonPropertyInfo property) =>
        property.AttributeProvider?.GetCustomAttributes(typeof(JsonIgnoreAttribute), inherit: false)
            is [JsonIgnoreAttribute { Condition: JsonIgnoreCondition.WhenWritingDefault }];

    /// <summary>Answers leave out what is null, and hardly anything else. The generator would go by how the types are constructed.</summary>
    private static Task RequireWhatIsNeverNull(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken cancellation
    )
    {
        if (context.JsonTypeInfo.Kind == JsonTypeInfoKind.Object && schema.Properties is { } described)
        {
            schema.Required = context
                .JsonTypeInfo.Properties.Where(property =>
                    !property.IsGetNullable && !MayBeLeftOut(property) && described.ContainsKey(property.Name)
                )
                .Select(property => property.Name)
                .ToHashSet();
        }

        return Task.CompletedTask;
    }
}
