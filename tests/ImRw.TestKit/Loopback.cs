using System.Net;
using System.Net.Sockets;

namespace ImRw.TestKit;

internal static class Loopback
{
    private static int Next = Environment.ProcessId % 400 * 25;

    /// <summary>
    /// For a server that cannot pick its own. It lies below the range from which the system gives out ports, so no other test is
    /// given it meanwhile.
    /// </summary>
    public static int FreePort()
    {
        while (true)
        {
            int port = 20_000 + Interlocked.Increment(ref Next);
            try
            {
                using var probe = new TcpListener(IPAddress.Loopback, port);
                probe.Start();
                return port;
            }
            catch (SocketException)
            {
                // Taken; try the next.
            }
        }
    }
}
