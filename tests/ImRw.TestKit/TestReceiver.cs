using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace ImRw.TestKit;

/// <summary>A webhook's receiver on loopback, which takes only what is signed and fresh.</summary>
internal sealed class TestReceiver : IAsyncDisposable
{
    private readonly byte[] _key = RandomNumberGenerator.GetBytes(32);
    private readonly ConcurrentQueue<(string Id, JsonElement Body)> _taken = new();
    private readonly WebApplication _app;
    private int _refused;

    private TestReceiver()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(server => server.Listen(IPAddress.Loopback, 0));
        _app = builder.Build();
        _app.Run(AnswerAsync);
    }

    /// <summary>What it answers. It takes a message only with 200.</summary>
    public int Status { get; set; } = 200;

    public int Refused => _refused;

    /// <summary>In the order of arrival, with repeats left out by their ids.</summary>
    public IReadOnlyList<JsonElement> Messages => [.. _taken.DistinctBy(one => one.Id).Select(one => one.Body)];

    public static async Task<TestReceiver> StartAsync()
    {
        var receiver = new TestReceiver();
        await receiver._app.StartAsync();
        return receiver;
    }

    public (string Key, string? Value)[] Settings(string name) =>
        [
            ($"Webhooks:{name}:Url", $"{_app.Urls.First()}/hook?key=hidden"),
            ($"Webhooks:{name}:Secret", $"whsec_{Convert.ToBase64String(_key)}"),
        ];

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task AnswerAsync(HttpContext context)
    {
        using var reader = new StreamReader(context.Request.Body);
        string body = await reader.ReadToEndAsync();
        IHeaderDictionary headers = context.Request.Headers;
        byte[] signature = HMACSHA256.HashData(
            _key,
            Encoding.UTF8.GetBytes($"{headers["webhook-id"]}.{headers["webhook-timestamp"]}.{body}")
        );
        bool sound =
            headers["webhook-signature"] == $"v1,{Convert.ToBase64String(signature)}"
            && long.TryParse(headers["webhook-timestamp"], out long seconds)
            && Math.Abs(DateTimeOffset.UtcNow.ToUnixTimeSeconds() - seconds) < 300;
        if ((context.Response.StatusCode = sound ? Status : 401) == 200)
        {
            _taken.Enqueue((headers["webhook-id"]!, JsonElement.Parse(body)));
        }
        else
        {
            Interlocked.Increment(ref _refused);
        }
    }
}
