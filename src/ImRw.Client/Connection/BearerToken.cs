using Confluent.Kafka;

namespace ImRw.Client;

/// <summary>A token for Kafka's SASL mechanism OAUTHBEARER, such as Amazon MSK's signer or an identity provider gives.</summary>
/// <param name="value">The token itself.</param>
/// <param name="expiresAt">A new one is asked for when four fifths of the time until then have passed.</param>
public sealed class BearerToken(string value, DateTimeOffset expiresAt)
{
    /// <summary>Whom the token stands for, if the broker asks.</summary>
    public string Principal { get; init; } = "imrw";

    /// <summary>SASL extensions, such as Confluent Cloud's <c>logicalCluster</c>.</summary>
    public IReadOnlyDictionary<string, string> Extensions { get; init; } = new Dictionary<string, string>();

    internal void GiveTo(IClient client) =>
        client.OAuthBearerSetToken(value, expiresAt.ToUnixTimeMilliseconds(), Principal, Extensions.ToDictionary());
}

internal static class TokenProviders
{
    /// <summary>
    /// The callback for a client's builder. librdkafka reports a failure as one of authentication, and asks again in ten seconds.
    /// </summary>
    public static Action<IClient, string>? Handler(this Func<Task<BearerToken>>? provider) =>
        provider is null
            ? null
            : (client, _) =>
            {
                // An admin client can ask while it is still being built.
                SpinWait.SpinUntil(() => client.Handle is not null, TimeSpan.FromSeconds(5));
                try
                {
                    Task.Run(provider).GetAwaiter().GetResult().GiveTo(client);
                }
                catch (Exception failure) when (failure is not OutOfMemoryException)
                {
                    client.OAuthBearerSetTokenFailure($"TokenProvider failed: {failure.Message}");
                }
            };
}
