using System.Net.Security;
using System.Reflection;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Confluent.SchemaRegistry;

namespace ImRw.Streaming.Kafka;

/// <summary>
/// Gives <c>ssl.ca.location</c> the meaning that it has for Kafka. Confluent's client only looks for that certificate among those that the
/// server sends, so it refuses a server that sends just its own, and then checks neither the host's name nor any signature. It has no
/// hook for another check, and so its handlers are reached by reflection; tests hold this to each new version.
/// </summary>
internal static class RegistryTrust
{
    /// <summary>For a client that was not given the setting, and has made no request yet.</summary>
    public static void TrustOnly(this CachedSchemaRegistryClient client, string authoritiesFile)
    {
        var authorities = new X509Certificate2Collection();
        authorities.ImportFromPemFile(authoritiesFile);
        if (authorities.Count == 0)
        {
            authorities.Add(X509CertificateLoader.LoadCertificateFromFile(authoritiesFile));
        }

        bool IsTrusted(X509Certificate? certificate, X509Chain? sent, SslPolicyErrors errors) =>
            (errors & ~SslPolicyErrors.RemoteCertificateChainErrors) == 0 && IsSignedBy(authorities, (X509Certificate2)certificate!, sent!);

        object service = FieldOf(typeof(CachedSchemaRegistryClient), "restService", client);
        foreach (HttpClient http in (IEnumerable<HttpClient>)FieldOf(typeof(RestService), "clients", service))
        {
            object handler = FieldOf(typeof(HttpMessageInvoker), "_handler", http);
            if (handler is SocketsHttpHandler sockets)
            {
                sockets.SslOptions.RemoteCertificateValidationCallback ??= (_, certificate, sent, errors) =>
                    IsTrusted(certificate, sent, errors);
            }
            else
            {
                ((HttpClientHandler)handler).ServerCertificateCustomValidationCallback ??= (_, certificate, sent, errors) =>
                    IsTrusted(certificate, sent, errors);
            }
        }
    }

    private static bool IsSignedBy(X509Certificate2Collection authorities, X509Certificate2 certificate, X509Chain sent)
    {
        const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.ExtraStore.AddRange(sent.ChainPolicy.ExtraStore);
        chain.ChainPolicy.ApplicationPolicy.Add(new Oid(ServerAuthentication));
        return chain.Build(certificate);
    }

    private static object FieldOf(Type type, string name, object owner) =>
        type.GetField(name, BindingFlags.Instance | BindingFlags.NonPublic)?.GetValue(owner)
        ?? throw new NotSupportedException("This version cannot take ssl.ca.location. Add the authority to the system's store instead.");
}
