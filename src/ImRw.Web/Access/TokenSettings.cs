using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Web.Access;

/// <summary>The tokens of the <c>Http</c> section. They have no flags, which would show them to everyone who can list processes.</summary>
internal static class TokenSettings
{
    private const int ShortestSecret = 16;

    public static readonly Setting Unnamed = At("Http:Token");
    public static readonly Setting Named = At("Http:Tokens");

    public static IEnumerable<string> NamesOf(AccessScopes scopes) =>
        Enum.GetValues<AccessScopes>().Where(scope => (scopes & scope) != 0).Select(scope => $"{scope}".ToLowerInvariant());

    public static void ReadInto(SettingsReader reader, TrackerHttpOptions options)
    {
        options.Token = reader.Text(Unnamed) ?? options.Token;
        if (reader.Configuration[Named.Key] is { Length: > 0 })
        {
            reader.Fail($"{Named.Key} must be an object, with a Secret and Scopes under each token's name.");
        }

        foreach (IConfigurationSection section in reader.Configuration.GetSection(Named.Key).GetChildren())
        {
            string key = $"{Named.Key}:{section.Key}";
            reader.RefuseUnknownKeys(key, [nameof(AccessToken.Secret), nameof(AccessToken.Scopes)]);
            options.Tokens[section.Key] = new AccessToken
            {
                Secret = reader.Text(At($"{key}:{nameof(AccessToken.Secret)}")) ?? "",
                Scopes = ReadScopes(reader, At($"{key}:{nameof(AccessToken.Scopes)}")),
            };
        }
    }

    public static void Check(TrackerHttpOptions options, Action<string> fail)
    {
        (string Where, string Secret)[] secrets =
        [
            .. options.Token is { } token ? [($"{Unnamed}", token.Trim())] : Array.Empty<(string, string)>(),
            .. options.Tokens.Select(pair => ($"{Named.Key}:{SafeText.Escape(pair.Key)}:Secret", pair.Value.Secret.Trim())),
        ];
        foreach ((string where, _) in secrets.Where(entry => entry.Secret.Length < ShortestSecret))
        {
            fail($"{where} must have at least {ShortestSecret} characters.");
        }

        foreach (IGrouping<string, string> same in secrets.GroupBy(entry => entry.Secret, entry => entry.Where))
        {
            if (same.Key != "" && same.Count() > 1)
            {
                fail($"{string.Join(" and ", same)} are the same, so the log could not tell who made a change.");
            }
        }

        if (options is { HasTokens: true, AllowAnonymousWrites: true })
        {
            fail("With a token configured nobody is anonymous, so Http:AllowAnonymousWrites cannot hold. Give a token the scope manage.");
        }
    }

    private static Setting At(string key) => new(key, key.Replace(":", "__", StringComparison.Ordinal), "", null, "");

    private static AccessScopes ReadScopes(SettingsReader reader, Setting setting)
    {
        AccessScopes scopes = AccessScopes.Read;
        foreach (string word in reader.List(setting).SelectMany(list => list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries)))
        {
            AccessScopes scope = Enum.GetValues<AccessScopes>()
                .FirstOrDefault(scope => word.Equals($"{scope}", StringComparison.OrdinalIgnoreCase));
            scopes |= scope;
            if (scope == AccessScopes.None)
            {
                // The word is left out, since it may be a secret in the wrong place.
                reader.Fail($"{SafeText.Escape(setting.Key)} may hold only read, query, manage and ingest.");
            }
        }

        return scopes;
    }
}
