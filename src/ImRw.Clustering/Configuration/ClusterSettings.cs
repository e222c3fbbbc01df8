using System.Net;
using System.Net.Sockets;
using ImRw.Streaming.Configuration;

namespace ImRw.Clustering.Configuration;

/// <summary>The <c>Cluster</c> section, checked. <see cref="Redis"/> may hold a password, and is never shown.</summary>
internal sealed class ClusterSettings(string redis, IPEndPoint address, MemberTrust? trust)
{
    public const string Section = "Cluster";

    public static readonly Setting RedisSetting = new(
        $"{Section}:Redis",
        "--cluster",
        "REDIS",
        null,
        "Share the walks with the other workers of the group, who find each other through this Redis"
    );
    public static readonly Setting AddressSetting = new(
        $"{Section}:Address",
        "--cluster-address",
        "HOST:PORT",
        null,
        "Where this worker listens for the others"
    );
    public static readonly Setting Certificate = new(
        $"{Section}:Certificate",
        "--cluster-certificate",
        "FILE",
        null,
        "This worker's certificate for mutual TLS, in PEM"
    );
    public static readonly Setting Key = new(
        $"{Section}:Key",
        "--cluster-key",
        "FILE",
        null,
        "Its private key, unless the certificate's file has it"
    );
    public static readonly Setting Authority = new(
        $"{Section}:Authority",
        "--cluster-authority",
        "FILE",
        null,
        "The authority that signs the workers' certificates, and no others"
    );
    public static readonly Setting AllowPlaintext = new(
        $"{Section}:AllowPlaintext",
        "--cluster-allow-plaintext",
        "",
        null,
        "Talk to other workers beyond loopback without TLS",
        SettingShape.Switch
    );

    public static IReadOnlyList<Setting> Flags { get; } = [RedisSetting, AddressSetting, Certificate, Key, Authority, AllowPlaintext];

    public string Redis => redis;

    public IPEndPoint Address => address;

    /// <summary>Null for no TLS.</summary>
    public MemberTrust? Trust => trust;

    /// <summary>Null without a cluster, or after an error.</summary>
    public static ClusterSettings? Read(SettingsReader reader)
    {
        reader.RefuseUnknownKeys(Section, Flags.Select(setting => setting.Name));
        if (reader.Text(RedisSetting) is not { } redis)
        {
            if (Flags.FirstOrDefault(reader.IsSet) is { } stray)
            {
                reader.Fail($"{stray} needs {RedisSetting}.");
            }

            return null;
        }

        if (RedisAddress.FaultOf(redis) is { } fault)
        {
            reader.Fail($"{RedisSetting} {fault}.");
        }

        IPEndPoint? address = ReadAddress(reader);
        bool secure = new[] { Certificate, Key, Authority }.Any(reader.IsSet);
        if (reader.Switch(AllowPlaintext) != true && !secure && address is not null && !IPAddress.IsLoopback(address.Address))
        {
            reader.Fail(
                $"Beyond loopback, workers talk over mutual TLS. Give {Certificate.Flag}, {Key.Flag} and {Authority.Flag}, or opt out with {AllowPlaintext.Flag}."
            );
        }

        MemberTrust? trust = secure ? ReadTrust(reader) : null;
        return address is null ? null : new ClusterSettings(redis, address, trust);
    }

    private static MemberTrust? ReadTrust(SettingsReader reader)
    {
        try
        {
            return reader.Text(Certificate) is { } certificate && reader.Text(Authority) is { } authority
                ? MemberTrust.Load(certificate, reader.Text(Key), authority)
                : throw new UsageException($"Mutual TLS needs both {Certificate} and {Authority}.");
        }
        catch (UsageException fault)
        {
            reader.Fail(fault.Message);
            return null;
        }
    }

    private static IPEndPoint? ReadAddress(SettingsReader reader)
    {
        // A pod's address is put before the port as it is, with or without brackets, whichever family it has.
        string? text = reader.Text(AddressSetting);
        if (text?.LastIndexOf(':') is > 0 and int colon && IPAddress.TryParse(text[..colon].Trim('[', ']'), out IPAddress? host))
        {
            text = (host.AddressFamily == AddressFamily.InterNetworkV6 ? $"[{host}]" : $"{host}") + text[colon..];
        }

        if (!Uri.TryCreate($"tcp://{text}", UriKind.Absolute, out Uri? uri) || uri is not { Port: > 0, PathAndQuery: "/", UserInfo: "" })
        {
            reader.Fail(
                $"A cluster needs {AddressSetting}: a host and port at which the other workers reach this one, such as 10.0.0.5:11111."
            );
            return null;
        }

        try
        {
            IPAddress[] found = IPAddress.TryParse(uri.IdnHost, out IPAddress? literal) ? [literal] : Dns.GetHostAddresses(uri.IdnHost);
            if (found.Except([IPAddress.Any, IPAddress.IPv6Any]).MinBy(address => address.AddressFamily) is { } chosen)
            {
                return new IPEndPoint(chosen, uri.Port);
            }

            reader.Fail($"{AddressSetting} is also what the others call, so it must be one address of this machine, and not all of them.");
        }
        catch (SocketException unknown)
        {
            reader.Fail($"{AddressSetting}: cannot look up {SafeText.Quote(uri.Host)}: {unknown.Message}.");
        }

        return null;
    }
}
