using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace ImRw.Clustering.Configuration;

/// <summary>
/// A worker's certificate, and whose it accepts: any that the cluster's own authority has signed. Workers call each other by addresses
/// that come and go, so no name is checked, and the machine's other authorities count for nothing.
/// </summary>
internal sealed class MemberTrust(X509Certificate2 own, X509Certificate2Collection authorities, X509Certificate2Collection between)
{
    private static readonly string[] Uses = ["1.3.6.1.5.5.7.3.1", "1.3.6.1.5.5.7.3.2"];

    public X509Certificate2 Own => own;

    /// <exception cref="UsageException">A file cannot be read, or the other workers would refuse the certificate.</exception>
    public static MemberTrust Load(string certificate, string? key, string authority)
    {
        MemberTrust trust;
        try
        {
            X509Certificate2Collection authorities = [];
            X509Certificate2Collection between = [];
            authorities.ImportFromPemFile(authority);
            between.ImportFromPemFile(certificate);
            using X509Certificate2 read = X509Certificate2.CreateFromPemFile(certificate, key);

            // Windows takes no key for TLS that was read from PEM.
            trust = new MemberTrust(X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), null), authorities, between);
        }
        catch (Exception failure)
            when (failure is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new UsageException($"Cannot read the cluster's certificate, key or authority: {failure.Message}");
        }

        return trust.FaultOf(trust.Own) is { } fault
            ? throw new UsageException(
                $"The other workers would refuse {SafeText.Quote(certificate)}: {fault}. It must come from the authority, and be for servers and clients both."
            )
            : trust;
    }

    /// <summary>Null if it is a member's.</summary>
    public string? FaultOf(X509Certificate2? certificate)
    {
        using var chain = new X509Chain();
        X509ChainPolicy policy = chain.ChainPolicy;
        policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        policy.RevocationMode = X509RevocationMode.NoCheck;
        policy.DisableCertificateDownloads = true;
        policy.CustomTrustStore.AddRange(authorities);
        policy.ExtraStore.AddRange(between);
        Array.ForEach(Uses, use => policy.ApplicationPolicy.Add(new Oid(use)));
        return certificate is null ? "there is no certificate"
            : chain.Build(certificate) ? null
            : string.Join("; ", chain.ChainStatus.Select(status => status.StatusInformation.Trim()));
    }
}
