using System.Text;
using System.Text.Json;
using ImRw.Streaming.Telemetry;

namespace ImRw.Streaming.Sharing;

/// <summary>What members ask of each other. All but the first belong to a sync, and come in this order.</summary>
internal enum Call : byte
{
    Report,
    Pause,
    Advance,
    Divide,
    Ask,
    Release,
}

/// <summary>
/// Calls another member. A request is the call, the number of the caller's sync, and a body. An answer is its body and then a 0,
/// or the reason for a refusal and a 1.
/// </summary>
internal sealed class MemberCalls(IClusterLink link, ClusterMetrics metrics)
{
    private const int HeadBytes = 1 + sizeof(long);

    public static byte[] Encode<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value);

    public static T Decode<T>(byte[] body) => JsonSerializer.Deserialize<T>(body)!;

    public static string AddressOf(string member) => member.Split('@')[0];

    public static async Task<byte[]> ServeAsync(byte[] request, Func<Call, long, byte[], Task<byte[]>> serve)
    {
        try
        {
            return [.. await serve((Call)request[0], BitConverter.ToInt64(request, 1), request[HeadBytes..]), 0];
        }
        catch (Exception refusal) when (refusal is TrackerException or InsufficientMemoryException or OperationCanceledException)
        {
            return
            [
                .. Encoding.UTF8.GetBytes(refusal is OperationCanceledException ? "It is stopping, or the sync is over." : refusal.Message),
                1,
            ];
        }
    }

    /// <exception cref="TrackerUnavailableException">It refused, or did not answer.</exception>
    public async Task<byte[]> CallAsync(string member, Call call, long sync, byte[] body, CancellationToken cancellation)
    {
        byte[] answer = await link.CallAsync(member, [(byte)call, .. BitConverter.GetBytes(sync), .. body], cancellation);
        metrics.Called(call == Call.Report, HeadBytes + body.Length + answer.Length);
        return answer[^1] == 0
            ? answer[..^1]
            : throw TrackerUnavailableException.Because(
                $"Worker {AddressOf(member)} cannot do its part: {SafeText.Escape(Encoding.UTF8.GetString(answer.AsSpan(..^1)))}"
            );
    }
}
