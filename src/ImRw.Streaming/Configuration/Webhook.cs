using System.Buffers.Text;
using Microsoft.Extensions.Configuration;

namespace ImRw.Streaming.Configuration;

/// <summary>One entry of the <c>Webhooks</c> section, checked. No message quotes its address, which may hold a secret too.</summary>
internal sealed class Webhook
{
    private const string SecretPrefix = "whsec_";
    private const int LeastSecretBytes = 24;
    private const int MostSecretBytes = 64;

    public required string Name { get; init; }

    public required Uri Url { get; init; }

    public required byte[] Key { get; init; }

    public required string Campaign { get; init; }

    public static void ReadInto(SettingsReader reader, IDictionary<string, WebhookOptions> all)
    {
        foreach (IConfigurationSection section in reader.Configuration.GetSection(Settings.WebhooksSection).GetChildren())
        {
            string key = $"{Settings.WebhooksSection}:{section.Key}";
            reader.RefuseUnknownKeys(key, [nameof(WebhookOptions.Url), nameof(WebhookOptions.Secret), nameof(WebhookOptions.Campaign)]);
            all[section.Key] = new WebhookOptions
            {
                Url = Uri.TryCreate(section[nameof(WebhookOptions.Url)], UriKind.Absolute, out Uri? url) ? url : null,
                Secret = section[nameof(WebhookOptions.Secret)] ?? "",
                Campaign = section[nameof(WebhookOptions.Campaign)] ?? ImRw.Campaign.DefaultName,
            };
        }
    }

    /// <summary>Null if anything is wrong.</summary>
    public static Webhook? From(string name, WebhookOptions options, Action<string> fail)
    {
        string where = $"{Settings.WebhooksSection}:{SafeText.Escape(name)}";
        string secret = options.Secret.Trim();
        byte[] key =
            secret.StartsWith(SecretPrefix, StringComparison.Ordinal) && Base64.IsValid(secret.AsSpan(SecretPrefix.Length))
                ? Convert.FromBase64String(secret[SecretPrefix.Length..])
                : [];
        string?[] checks =
        [
            KafkaSettings.TopicName().IsMatch(name)
                ? null
                : $"{where}: a webhook's name has only letters, digits, dots, dashes and underscores.",
            options.Url is { IsAbsoluteUri: true, Scheme: "http" or "https", UserInfo: "" }
                ? null
                : $"{where}:Url must be like https://crm.example/seeds, with no user or password.",
            key.Length is >= LeastSecretBytes and <= MostSecretBytes
                ? null
                : $"{where}:Secret must be {SecretPrefix} and then {LeastSecretBytes} to {MostSecretBytes} bytes in Base64, such as 'openssl rand -base64 32' prints.",
            CampaignSettings.FaultOfName(options.Campaign) is { } fault ? $"{where}:Campaign: {fault}" : null,
        ];
        string[] faults = [.. checks.OfType<string>()];
        Array.ForEach(faults, fail);
        return faults.Length > 0
            ? null
            : new Webhook
            {
                Name = name,
                Url = options.Url!,
                Key = key,
                Campaign = options.Campaign,
            };
    }
}
