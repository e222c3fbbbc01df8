using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Diagnosis;
using Microsoft.Extensions.Configuration;

namespace ImRw.Cli.Commands;

internal sealed class DoctorCommand : ImrwCommand
{
    private readonly SettingFlags _settings;

    public DoctorCommand(Terminal terminal)
        : base(
            terminal,
            "doctor",
            "Check the connection, the topics, their retention and a sample of their records, and say what to change. "
                + "It changes nothing itself."
        ) => _settings = new SettingFlags(this, [.. Settings.Kafka, .. Settings.Network]);

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        WorkerSettings settings = SettingsReader.Read(configuration, WorkerSettings.Read);
        bool failed = false;
        await foreach (Finding finding in new Doctor(ClientsFor(settings.Kafka), settings.Model).ExamineAsync(cancellation))
        {
            failed |= finding.Verdict == Verdict.Problem;
            Terminal.Out.WriteLine(
                $"{(finding.Verdict == Verdict.Detail ? "" : finding.Verdict.ToString().ToLowerInvariant()),-9}{finding.Text}"
            );
            Terminal.Out.Flush();
        }

        return failed ? 1 : 0;
    }
}
