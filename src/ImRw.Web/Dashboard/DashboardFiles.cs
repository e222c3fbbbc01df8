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
            routes
                .MapGet(
                    name == "dashboard/index.html" ? "/" : $"/{name}",
                    () => Results.Stream(assembly.GetManifestResourceStream(name)!, type, entityTag: tag)
                )
                .ExcludeFromDescription();
        }
    }
}
