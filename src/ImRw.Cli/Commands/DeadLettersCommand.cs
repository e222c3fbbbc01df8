using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Ingest;
using ImRw.Streaming.Kafka;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class DeadLettersCommand : ImrwCommand
{
    private readonly SettingFlags _settings;
    private readonly Option<bool> _replay;
    private readonly Option<bool> _overtaken;

    public DeadLettersCommand(Terminal terminal)
        : base(terminal, "dead-letters", "List the records that the workers refused, or send them again once the cause is mended.")
    {
        _replay = AddSwitch("--replay", "Send those that are waiting to their topics again, with their headers and timestamps");
        _overtaken = AddSwitch("--overtaken", "With --replay, also send those whose key has a later record, which they may undo");
        _settings = new SettingFlags(this, Settings.Kafka);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        bool sends = parsed.GetValue(_replay);
        if (parsed.GetValue(_overtaken) && !sends)
        {
            throw new UsageException($"{_overtaken.Name} goes with {_replay.Name}.");
        }

        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        KafkaClients clients = ClientsFor(SettingsReader.Read(configuration, KafkaSettings.Read));
        using var brokers = new Brokers(clients);
        var replay = new DeadLetterReplay(clients, brokers);
        List<(DeadLetter Letter, LetterState State)> letters = await replay.ListAsync(cancellation);
        bool IsDue(LetterState state) => state == LetterState.Waiting || (state == LetterState.Overtaken && parsed.GetValue(_overtaken));

        DeadLetter[] due = [.. letters.Where(entry => IsDue(entry.State)).Select(entry => entry.Letter)];
        await replay.SendAsync(sends ? due : [], cancellation);
        foreach ((DeadLetter letter, LetterState state) in letters)
        {
            Terminal.Out.WriteLine(
                $"{(sends && IsDue(state) ? "sent" : state.ToString().ToLowerInvariant()),-11}{letter.Origin.Topic}, "
                    + $"partition {letter.Origin.Partition.Value}, offset {letter.Origin.Offset.Value}: {SafeText.Escape(letter.Reason)}"
            );
        }

        Terminal.Out.Flush();
        Terminal.Note(
            $"{letters.Count:N0} dead letter(s) of {string.Join(", ", clients.Settings.InputNames)}; "
                + (sends ? $"{due.Length:N0} sent again." : $"{_replay.Name} would send {due.Length:N0}.")
        );
        return 0;
    }
}
