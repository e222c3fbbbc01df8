using System.Net;
using System.Net.Sockets;

namespace ImRw.EmbeddedKafka;

/// <summary>Relays a chosen loopback port to the mock cluster, which cannot choose its own.</summary>
internal sealed class PortForwarder : IDisposable
{
    private readonly TcpListener _listener;
    private readonly IPEndPoint _target;
    private readonly CancellationTokenSource _stop = new();

    public PortForwarder(int port, IPEndPoint target)
    {
        _listener = new TcpListener(IPAddress.Loopback, port);
        _target = target;
        _listener.Start();
        _ = AcceptAsync(_stop.Token);
    }

    public void Dispose()
    {
        _stop.Cancel();
        _listener.Dispose();
        _stop.Dispose();
    }

    private async Task AcceptAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                _ = RelayAsync(await _listener.AcceptTcpClientAsync(stop).ConfigureAwait(false), stop);
            }
            catch (Exception failure) when (failure is SocketException or OperationCanceledException or InvalidOperationException)
            {
                // A client gave up before it was accepted, or the forwarder is closing.
            }
        }
    }

    private async Task RelayAsync(TcpClient accepted, CancellationToken stop)
    {
        using TcpClient client = accepted;
        using var broker = new TcpClient { NoDelay = true };
        try
        {
            client.NoDelay = true;
            await broker.ConnectAsync(_target, stop).ConfigureAwait(false);
            NetworkStream near = client.GetStream();
            NetworkStream far = broker.GetStream();
            await Task.WhenAny(near.CopyToAsync(far, stop), far.CopyToAsync(near, stop)).ConfigureAwait(false);
        }
        catch (Exception failure) when (failure is SocketException or OperationCanceledException or InvalidOperationException)
        {
            // Closing the client's connection tells it what a broker that is down would.
        }
    }
}
