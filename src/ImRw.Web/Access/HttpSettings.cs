using System.Net;
using ImRw.Streaming.Configuration;
using Microsoft.AspNetCore.Http;

namespace ImRw.Web.Access;

/// <summary>The <c>Http</c> section.</summary>
internal static class HttpSettings
{
    public const string DefaultUrl = "http://127.0.0.1:8080";

    public static readonly Setting UrlsSetting = new(
        "Http:Urls",
        "--urls",
        "URLS",
        null,
        $"Where to serve the API and dashboard, separated by semicolons; by default {DefaultUrl}, or a free port if that is taken"
    );
    public static readonly Setting AnonymousSetting = new(
        "Http:AllowAnonymous",
        "--allow-anonymous",
        "",
        null,
        "Serve beyond loopback with no token (Http__Token in the environment), although ids are personal data",
        SettingShape.Switch
    );

    public static readonly Setting AnonymousWritesSetting = new(
        "Http:AllowAnonymousWrites",
        "--allow-anonymous-writes",
        "",
        null,
        "Let callers with no token store and remove campaigns, from wherever they may read",
        SettingShape.Switch
    );

    private static readonly Setting HostsSetting = new("Http:AllowedHosts", "Http__AllowedHosts", "", null, "", SettingShape.List);

    public static IReadOnlyList<Setting> Flags { get; } = [UrlsSetting, AnonymousSetting, AnonymousWritesSetting];

    public static TrackerHttpOptions Read(SettingsReader reader)
    {
        var options = new TrackerHttpOptions();
        ReadInto(reader, options);
        Check(options, reader.Fail);
        return options;
    }

    public static void ReadInto(SettingsReader reader, TrackerHttpOptions options)
    {
        reader.RefuseUnknownKeys(
            "Http",
            Flags.Concat([TokenSettings.Unnamed, TokenSettings.Named, HostsSetting]).Select(setting => setting.Name)
        );
        string? urls = reader.Text(UrlsSetting) ?? reader.Configuration["urls"] ?? reader.Configuration["ASPNETCORE_URLS"];
        options.Urls = urls?.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) is [_, ..] list
            ? list
            : null;
        options.Addresses =
        [
            .. options.Urls ?? [],
            .. reader.Configuration.GetSection("Kestrel:Endpoints").GetChildren().Select(endpoint => endpoint["Url"]).OfType<string>(),
        ];
        TokenSettings.ReadInto(reader, options);
        options.AllowAnonymousWrites = reader.Switch(AnonymousWritesSetting) ?? options.AllowAnonymousWrites;
        options.AllowAnonymous = reader.Switch(AnonymousSetting) ?? options.AllowAnonymous;
        foreach (string host in reader.List(HostsSetting))
        {
            options.AllowedHosts.Add(host);
        }
    }

    public static void Check(TrackerHttpOptions options, Action<string> fail)
    {
        TokenSettings.Check(options, fail);
        foreach (string url in options.Addresses)
        {
            if (HostOf(url) is not { } host)
            {
                fail($"{UrlsSetting}: {SafeText.Quote(url)} is not an address like {DefaultUrl}.");
            }
            else if (!IsLoopback(host) && options is { HasTokens: false, AllowAnonymous: false })
            {
                fail(
                    $"{SafeText.Quote(url)} reaches beyond loopback, and user ids are personal data. "
                        + $"Set a bearer token in {TokenSettings.Unnamed}, or opt out with {AnonymousSetting.Flag}."
                );
            }
        }
    }

    public static bool IsLoopbackOnly(TrackerHttpOptions options) =>
        options.Addresses.All(url => HostOf(url) is { } host && IsLoopback(host));

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host.Trim('[', ']'), out IPAddress? address) && IPAddress.IsLoopback(address));

    private static string? HostOf(string url)
    {
        try
        {
            return BindingAddress.Parse(url) is { Scheme: "http" or "https", Port: >= 0 and <= 65535, PathBase: "" } address
                ? address.Host
                : null;
        }
        catch (FormatException)
        {
            return null;
        }
    }
}
