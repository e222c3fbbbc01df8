using System.CommandLine;
using System.Globalization;
using ImRw.Cli.Display;
using ImRw.Formats.Text;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Kafka;
using Microsoft.Extensions.Logging.Abstractions;

namespace ImRw.Cli.Commands;

/// <summary>A subcommand of <c>imrw</c>.</summary>
internal abstract class ImrwCommand : Command
{
    protected ImrwCommand(Terminal terminal, string name, string description)
        : base(name, description)
    {
        Terminal = terminal;
        SetAction(RunAsync);
    }

    protected Terminal Terminal { get; }

    protected static KafkaClients ClientsFor(KafkaSettings settings) => new(settings, NullLogger<KafkaClients>.Instance);

    protected static DateTimeOffset TimeOf(string flag, string text) =>
        EventTime.Parse(text) is { } timeMs
            ? DateTimeOffset.FromUnixTimeMilliseconds(timeMs)
            : throw new UsageException($"{flag} is {SafeText.Quote(text)}, but must be a time such as 2024-05-01 or 2024-05-01T12:00:00Z.");

    /// <summary>Returns the exit code.</summary>
    protected abstract Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation);

    protected Option<bool> AddSwitch(string name, string help) => Added(new Option<bool>(name) { Description = help });

    protected Option<string> AddText(string name, string value, string help, bool required = false) =>
        Added(
            new Option<string>(name)
            {
                HelpName = value,
                Description = help,
                Required = required,
            }
        );

    protected Option<T?> AddNumber<T>(string name, string value, string help, string expected, Func<T, bool> allowed, bool required = false)
        where T : struct, IParsable<T> =>
        Added(
            new Option<T?>(name)
            {
                HelpName = value,
                Description = help,
                Required = required,
                CustomParser = result =>
                {
                    if (
                        !T.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out T number)
                        || result.Tokens[0].Value.Contains(',')
                        || !allowed(number)
                    )
                    {
                        result.AddError($"{name} is {SafeText.Quote(result.Tokens[0].Value)}, but must be {expected}.");
                    }

                    return number;
                },
            }
        );

    protected Option<int?> AddPort() =>
        AddNumber<int>("--port", "P", "The broker's port on 127.0.0.1; by default a free one", "from 0 to 65535", port =>
            port is >= 0 and <= 65535
        );

    protected Option<double?> AddRate(string help) => AddNumber<double>("--rate", "N", help, "at least 0.001", rate => rate >= 0.001);

    private T Added<T>(T option)
        where T : Option
    {
        Add(option);
        return option;
    }
}
