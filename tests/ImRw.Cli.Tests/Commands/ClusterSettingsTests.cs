using ImRw.Clustering.Configuration;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Tests.Commands;

/// <summary>These only read settings, and connect to nothing.</summary>
public sealed class ClusterSettingsTests
{
    [Theory]
    [InlineData("Address=127.0.0.1:1", "needs --cluster (")]
    [InlineData("Redis=127.0.0.1:1", "needs --cluster-address")]
    [InlineData("Redis=127.0.0.1:1 Address=127.0.0.1", "a host and port")]
    [InlineData("Redis=127.0.0.1:1 Address=0.0.0.0:1", "not all of them")]
    [InlineData("Redis=127.0.0.1:1 Address=192.0.2.1:1", "mutual TLS")]
    [InlineData("Redis=127.0.0.1:1 Address=127.0.0.1:1 Certificate=worker.crt", "needs both")]
    [InlineData("Redis=127.0.0.1:1 Address=127.0.0.1:1 Certificate=missing.crt Authority=missing.crt", "Cannot read")]
    [InlineData("Redis=http://:hunter2@127.0.0.1:1 Address=127.0.0.1:1", "redis://")]
    [InlineData("Redis=127.0.0.1:1,pasword=hunter2 Address=127.0.0.1:1", "connection string")]
    [InlineData("Redis=127.0.0.1:1 Address=127.0.0.1:1 Adress=x", "Adress")]
    public void A_cluster_that_would_not_work_or_not_be_safe_is_refused(string settings, string cause)
    {
        string message = Assert.Throws<UsageException>(() => Read(settings)).Message;
        Assert.Contains(cause, message);
        Assert.DoesNotContain("hunter2", message);
    }

    [Theory]
    [InlineData("Redis=127.0.0.1:1 Address=192.0.2.1:7 AllowPlaintext=true", "192.0.2.1:7")]
    [InlineData("Redis=rediss://user:word@127.0.0.1 Address=[::1]:7", "[::1]:7")]
    [InlineData("Redis=127.0.0.1:1,ssl=true Address=localhost:7", "127.0.0.1:7")]
    public void Addresses_are_read_in_their_usual_forms(string settings, string address) =>
        Assert.Equal(address, $"{Read(settings)!.Address}");

    private static ClusterSettings? Read(string settings) =>
        SettingsReader.Read(
            new ConfigurationBuilder()
                .AddInMemoryCollection(
                    settings
                        .Split(' ')
                        .Select(pair => pair.Split('=', 2))
                        .ToDictionary(pair => $"Cluster:{pair[0]}", string? (pair) => pair[1])
                )
                .Build(),
            ClusterSettings.Read
        );
}
