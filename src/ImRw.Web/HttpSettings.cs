using System.Net;
using ImRw.Core.Events;
using ImRw.Streaming.Configuration;
using Microsoft.AspNetCore.Http;

namespace ImRw.Web;

/// <summary>The <c>Http</c> section. Not a record, whose text form would print the token.</summary>
internal sealed class HttpSettings
{
    public const string DefaultUrl = "http://127.0.0.1:8080";
    private const int ShortestToken = 16;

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
        "false",
        "Serve beyond loopback with no token (Http__Token in the environment), although ids are personal data",
        SettingShape.Switch
    );

    // A flag would show the token to everyone who can list processes.
    private static readonly Setting TokenSetting = new("Http:Token", "Http__Token", "", null, "");
    private static readonly Setting HostsSetting = new("Http:AllowedHosts", "Http__AllowedHosts", "", null, "", SettingShape.List);

    public static IReadOnlyList<Setting> Flags { get; } = [UrlsSetting, AnonymousSetting];

    /// <summary>Null for the default.</summary>
    public IReadOnlyList<string>? Urls { get; private init; }

    public string? Token { get; private init; }

    public bool AllowAnonymous { get; private init; }

    /// <summary>
    /// Host names to accept besides loopback's, such as a reverse proxy's. With any, the Host header is checked on every address.
    /// </summary>
    public IReadOnlyList<string> AllowedHosts { get; private init; } = [];

    public bool IsLoopbackOnly { get; private set; } = true;

    public static HttpSettings Read(SettingsReader reader)
    {
        reader.RefuseUnknownKeys("Http", [UrlsSetting.Name, AnonymousSetting.Name, TokenSetting.Name, HostsSetting.Name]);
        string? urls = reader.Text(UrlsSetting) ?? reader.Configuration["urls"] ?? reader.Configuration["ASPNETCORE_URLS"];
        var settings = new HttpSettings
        {
            Urls = urls?.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) is [_, ..] list ? list : null,
            Token = reader.Text(TokenSetting)?.Trim(),
            AllowAnonymous = reader.Switch(AnonymousSetting),
            AllowedHosts = reader.List(HostsSetting),
        };
        if (settings.Token is { Length: < ShortestToken })
        {
            reader.Fail($"{TokenSetting} must have at least {ShortestToken} characters.");
        }

        IEnumerable<string> kestrelUrls = reader
            .Configuration.GetSection("Kestrel:Endpoints")
            .GetChildren()
            .Select(endpoint => endpoint["Url"])
            .OfType<string>();
        foreach (string url in (settings.Urls ?? []).Concat(kestrelUrls))
        {
            if (HostOf(url) is not { } host)
            {
                reader.Fail($"{UrlsSetting}: {SafeText.Quote(url)} is not an address like {DefaultUrl}.");
            }
            else if (!IsLoopback(host))
            {
                settings.IsLoopbackOnly = false;
                if (settings is { Token: null, AllowAnonymous: false })
                {
                    reader.Fail(
                        $"{SafeText.Quote(url)} reaches beyond loopback, and user ids are personal data. "
                            + $"Set a bearer token in {TokenSetting}, or opt out with {AnonymousSetting.Flag}."
                    );
                }
            }
        }

        return settings;
    }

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
