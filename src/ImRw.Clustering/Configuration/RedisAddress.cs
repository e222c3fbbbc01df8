using System.Globalization;
using StackExchange.Redis;

namespace ImRw.Clustering.Configuration;

/// <summary>
/// Where Redis is: <c>host:port</c>, a <c>redis://</c> or <c>rediss://</c> URL, or a connection string of StackExchange.Redis.
/// </summary>
internal static class RedisAddress
{
    /// <summary>It leaves the text out, which may hold a password.</summary>
    public static string? FaultOf(string text)
    {
        const string Fault = "must be host:port, a redis:// or rediss:// URL, or a connection string such as host:6379,password=…";
        try
        {
            return Parse(text).EndPoints.Count > 0 ? null : Fault;
        }
        catch (Exception malformed) when (malformed is ArgumentException or FormatException or OverflowException)
        {
            return Fault;
        }
    }

    public static ConfigurationOptions Parse(string text)
    {
        if (!text.Split(',')[0].Contains("://", StringComparison.Ordinal))
        {
            return ConfigurationOptions.Parse(text);
        }

        var url = new Uri(text);
        string[] login = [.. url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        return new ConfigurationOptions
        {
            EndPoints = { { url.IdnHost, url.Port > 0 ? url.Port : 6379 } },
            Ssl = url.Scheme is "rediss" or "redis" && url.Query == "" ? url.Scheme == "rediss" : throw new FormatException(),
            User = login is [{ Length: > 0 } user, _] ? user : null,
            Password = login[^1] is { Length: > 0 } password ? password : null,
            DefaultDatabase = url.AbsolutePath.Trim('/') is { Length: > 0 } number ? int.Parse(number, CultureInfo.InvariantCulture) : null,
        };
    }
}
