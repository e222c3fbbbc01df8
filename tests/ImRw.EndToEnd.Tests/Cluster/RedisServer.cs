using System.Globalization;

namespace ImRw.EndToEnd.Tests.Cluster;

/// <summary>A real redis-server on loopback, which keeps nothing on disk.</summary>
internal sealed class RedisServer(string? password = null) : IDisposable
{
    private readonly string _program = Prerequisites.Program("redis-server");
    private readonly int _port = Loopback.FreePort();
    private ChildProcess? _process;

    public string Address => $"127.0.0.1:{_port}";

    public ChildProcess Process => _process!;

    public async Task StartAsync()
    {
        string[] arguments =
        [
            "--bind",
            "127.0.0.1",
            "--port",
            _port.ToString(CultureInfo.InvariantCulture),
            "--save",
            "",
            "--appendonly",
            "no",
        ];
        _process = new ChildProcess(_program, [.. arguments, .. password is null ? [] : new[] { "--requirepass", password }]);
        await Wait.Until(() => _process.OutLines.Any(line => line.Contains("Ready to accept")), () => "Redis");
    }

    public void Dispose()
    {
        _process?.Dispose();
        _process = null;
    }
}
