using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using ImRw.Clustering.Configuration;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.EndToEnd.Tests.Cluster;

public sealed class ClusterAccessTests() : ClusterTest(Password)
{
    private const string Password = "p@ss word";

    [Fact]
    public void The_Compose_profile_and_the_Kubernetes_manifest_have_settings_that_a_worker_takes()
    {
        string[] files = TestCertificates.Flags(Folder, "tls");
        ClusterSettings? Read(IEnumerable<KeyValuePair<string, string?>> variables) =>
            SettingsReader.Read(
                new ConfigurationBuilder()
                    .AddInMemoryCollection(variables.ToDictionary(pair => pair.Key.Replace("__", ":"), pair => pair.Value))
                    .Build(),
                ClusterSettings.Read
            );

        // Only read, so nothing is sent to this address.
        const string Outside = "192.0.2.1";
        JsonNode member = DeployFiles.Yaml("docker-compose.yml")[0]["services"]!["member-2"]!;
        Dictionary<string, string?> compose = member["environment"]!
            .AsObject()
            .ToDictionary(pair => pair.Key, pair => ((string?)pair.Value)?.Replace("member-2", Outside));
        compose["Cluster__Redis"] = (string?)member["command"]!.AsArray()[^1];
        Assert.Null(Read(compose)!.Trust);

        JsonNode container = DeployFiles.Yaml("deploy/kubernetes/cluster/members.yaml")[0]["spec"]!["template"]!["spec"]!["containers"]![
            0
        ]!;
        string? ValueOf(JsonNode? entry) =>
            ((string?)entry!["value"])
                ?.Replace("$(POD_IP)", Outside)
                .Replace("/etc/imrw-tls/ca.crt", files[^1])
                .Replace("/etc/imrw-tls", Folder.Path);
        Assert.NotNull(Read(container["env"]!.AsArray().ToDictionary(entry => (string)entry!["name"]!, ValueOf))!.Trust);
        Assert.Equal(
            "[fd00::5]:11111",
            $"{Read(container["env"]!.AsArray().ToDictionary(entry => (string)entry!["name"]!, entry => ValueOf(entry)?.Replace(Outside, "fd00::5")))!.Address}"
        );
    }

    [Fact]
    public async Task Workers_with_certificates_of_one_authority_share_the_walks_and_no_other_gets_in()
    {
        await Redis.StartAsync();
        Send(2000);
        string[] redis = ["--cluster", $"redis://:{Uri.EscapeDataString(Password)}@{Redis.Address}/1"];
        string[] ours = TestCertificates.Flags(Folder, "ours");
        RunningProgram[] workers = [Host([.. redis, .. ours]), Host([.. redis, .. ours])];
        await Share(workers);

        // This one trusts the members too, so it is their check that keeps it out.
        string[] theirs = TestCertificates.Flags(Folder, "theirs");
        await File.AppendAllTextAsync(theirs[^1], await File.ReadAllTextAsync(ours[^1], Token), Token);
        RunningProgram[] outsiders = [Host([.. redis, .. theirs]), Host(redis)];
        RunningProgram wrongPassword = Host("--cluster", $"{Redis.Address},password=guess-work");
        await Reports(wrongPassword, "unhealthy", "password");
        await Task.WhenAll(outsiders.Select(outsider => outsider.Logs("join its cluster.*all or none use TLS")));
        Send(100);
        await Share(workers);
        AssertNoWrongSet();
        Assert.All(outsiders, outsider => Assert.DoesNotContain("Joined", outsider.Log));
        Assert.DoesNotMatch("p@ss|p%40ss|guess-work", Logs());
    }
}

/// <summary>An authority, and a worker's certificate from it.</summary>
internal static class TestCertificates
{
    /// <summary>The authority's file comes last.</summary>
    public static string[] Flags(TempFolder folder, string name)
    {
        (DateTimeOffset from, DateTimeOffset until) = (DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name} authority", authorityKey, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using X509Certificate2 authority = request.CreateSelfSigned(from, until);
        using X509Certificate2 worker = new CertificateRequest($"CN={name} worker", key, HashAlgorithmName.SHA256).Create(
            authority,
            from,
            until,
            [1]
        );
        return
        [
            .. new[] { "--cluster-certificate", folder.Write($"{name}.crt", worker.ExportCertificatePem()) },
            .. new[] { "--cluster-key", folder.Write($"{name}.key", key.ExportPkcs8PrivateKeyPem()) },
            .. new[] { "--cluster-authority", folder.Write($"{name}-ca.crt", authority.ExportCertificatePem() + "\n") },
        ];
    }
}
