using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;

namespace ImRw.Web.Dashboard;

/// <summary>Serves the dashboard from this assembly's resources, one route for each file.</summary>
internal static class DashboardFiles
{
    public static void Map(IEndpointRouteBuilder routes)
    {
        Assembly assembly = typeof(DashboardFiles).Assembly;
        var types = new FileExtensionContentTypeProvider();
        var tag = new EntityTagHeaderValue($"\"{assembly.ManifestModule.ModuleVersionId:N}\"");
        foreach (string name in assembly.GetManifestResourceNames())
        {
            string type = $"{(types.TryGetContentType(name, out string? known) ? known : "text/plain")}; charset=utf-8";
            IResult Serve() => Results.Stream(assembly.GetManifestResourceStream(name)!, type, entityTag: tag);

            RouteHandlerBuilder route =
                name == "dashboard/index.html"
                    ? routes.MapGet("/", (HttpRequest request) => ToFolder(request) ?? Serve())
                    : routes.MapGet($"/{name.Replace('\\', '/')}", Serve);
            route.ExcludeFromDescription();
        }
    }

    /// <summary>
    /// The page's addresses are relative, so under a prefix its own must end in a slash. The redirect is relative too, since a proxy
    /// may have taken off a prefix of its own.
    /// </summary>
    private static IResult? ToFolder(HttpRequest request) =>
        (request.PathBase + request.Path).ToUriComponent().Split('/')[^1] is { Length: > 0 } last
            ? Results.Redirect($"./{last}/{request.QueryString}")
            : null;
}
