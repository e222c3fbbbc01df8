using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Orleans.Runtime.Services;
using Orleans.Services;

namespace ImRw.Clustering.Silos;

/// <summary>
/// The one Orleans service of each member. A grain service is called by its silo's address, so it needs no grain directory.
/// </summary>
[Alias("imrw.member")]
internal interface IMemberService : IGrainService
{
    /// <summary>Gives the answer's first piece. Its last byte is 1 if more follow.</summary>
    [Alias("call")]
    Task<byte[]> Call(string caller, Guid call, [Immutable] byte[] request);

    [Alias("more")]
    Task<byte[]> More(string caller, Guid call, int offset);
}

/// <summary>Answers a named member's call.</summary>
internal delegate Task<byte[]> Serve(string caller, byte[] request);

/// <summary>A long answer goes in pieces, so that the membership's probes on the same connection are not held up behind it.</summary>
internal sealed class MemberService(GrainId id, Silo silo, ILoggerFactory logs, Serve serve) : GrainService(id, silo, logs), IMemberService
{
    public const int PieceBytes = 1 << 20;

    // A member asks one long question at a time, so an answer that it gave up on makes way for its next.
    private readonly ConcurrentDictionary<string, (Guid Call, byte[] Answer)> _unfinished = new();

    public async Task<byte[]> Call(string caller, Guid call, byte[] request)
    {
        byte[] answer = await Task.Run(() => serve(caller, request));
        if (answer.Length <= PieceBytes)
        {
            return [.. answer, 0];
        }

        _unfinished[caller] = (call, answer);
        return await More(caller, call, 0);
    }

    public Task<byte[]> More(string caller, Guid call, int offset)
    {
        byte[] answer =
            _unfinished.GetValueOrDefault(caller) is var kept && kept.Call == call
                ? kept.Answer
                : throw new InvalidOperationException("That answer is gone.");
        bool last = answer.Length - offset <= PieceBytes;
        if (last)
        {
            _unfinished.TryRemove(caller, out _);
        }

        return Task.FromResult<byte[]>([.. answer.AsSpan(offset, last ? answer.Length - offset : PieceBytes), last ? (byte)0 : (byte)1]);
    }
}

internal sealed class MemberClient(IServiceProvider services) : GrainServiceClient<IMemberService>(services)
{
    public async Task<byte[]> CallAsync(string caller, SiloAddress member, byte[] request)
    {
        IMemberService service = GetGrainService(member);
        Guid call = Guid.NewGuid();
        using var answer = new MemoryStream();
        for (byte[] piece = await service.Call(caller, call, request); ; piece = await service.More(caller, call, (int)answer.Length))
        {
            answer.Write(piece.AsSpan(..^1));
            if (piece[^1] == 0)
            {
                return answer.ToArray();
            }
        }
    }
}
