using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace ImRw.TestKit;

/// <summary>The two routes of Schema Registry's REST API that a consumer uses, on loopback, with its documented errors.</summary>
internal sealed class TestRegistry : IAsyncDisposable
{
    private const string MediaType = "application/vnd.schemaregistry.v1+json";

    private readonly ConcurrentDictionary<int, Entry> _entries = new();
    private readonly WebApplication _app;

    private TestRegistry(string? userInfo, X509Certificate2? certificate)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(server =>
                server.Listen(IPAddress.Loopback, 0, listener => _ = certificate is null ? listener : listener.UseHttps(certificate))
            );
        builder.Services.AddRouting();
        _app = builder.Build();
        string? expected = userInfo is null ? null : $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(userInfo))}";
        _app.Use(
            (context, next) =>
                Outage is { } outage ? outage.ExecuteAsync(context)
                : expected is not null && context.Request.Headers.Authorization != expected
                    ? Error(401, 401, "Unauthorized").ExecuteAsync(context)
                : next(context)
        );
        _app.MapGet("/schemas/ids/{id:int}", (int id) => Answer(_entries.GetValueOrDefault(id)) ?? Error(404, 40403, "Schema not found"));
        _app.MapGet(
            "/subjects/{subject}/versions/{version:int}",
            (string subject, int version) =>
                Answer(_entries.Values.FirstOrDefault(entry => entry.Subject == subject && version == 1))
                ?? Error(404, 40401, "Subject not found")
        );
    }

    public string Url => _app.Urls.First();

    /// <summary>While it is set, the answer to everything.</summary>
    public IResult? Outage { get; set; }

    /// <summary>With <paramref name="caFile"/> it speaks TLS, under an authority whose certificate it writes there.</summary>
    public static async Task<TestRegistry> StartAsync(string? userInfo = null, string? caFile = null)
    {
        var registry = new TestRegistry(userInfo, caFile is null ? null : Certify(caFile));
        await registry._app.StartAsync();
        return registry;
    }

    public static IResult Error(int status, int code, string message) =>
        Results.Json(
            new Dictionary<string, object> { ["error_code"] = code, ["message"] = message },
            contentType: MediaType,
            statusCode: status
        );

    /// <summary>Returns its id. A null type is Avro, as the API has it.</summary>
    public int Register(string subject, string schema, string? type = null, params (string Name, string Subject)[] references)
    {
        int id = _entries.Count + 1;
        _entries[id] = new Entry(
            subject,
            1,
            id,
            schema,
            type,
            [.. references.Select(reference => new Reference(reference.Name, reference.Subject, 1))]
        );
        return id;
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private static IResult? Answer(Entry? entry) => entry is null ? null : Results.Json(entry, SeedSetJson.Options, MediaType);

    private static X509Certificate2 Certify(string caFile)
    {
        using var caKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var caRequest = new CertificateRequest("CN=Test authority", caKey, HashAlgorithmName.SHA256);
        caRequest.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using X509Certificate2 authority = caRequest.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
        File.WriteAllText(caFile, authority.ExportCertificatePem());

        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        var request = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(names.Build());
        using X509Certificate2 signed = request.Create(authority, DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1), [1]);
        return X509CertificateLoader.LoadPkcs12(signed.CopyWithPrivateKey(key).Export(X509ContentType.Pkcs12), null);
    }

    private sealed record Reference(string Name, string Subject, int Version);

    private sealed record Entry(string Subject, int Version, int Id, string Schema, string? SchemaType, Reference[] References);
}
