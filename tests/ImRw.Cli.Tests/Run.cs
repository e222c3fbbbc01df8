using System.Text.Json;
using ImRw.Cli.Display;
using ImRw.Client;

namespace ImRw.Cli.Tests;

/// <summary>One run of <c>imrw</c> in this process.</summary>
internal sealed record Run(int ExitCode, string Out, string Error)
{
    public IReadOnlyList<SeedSet> Sets =>
        [
            .. Succeeded
                .Out.Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => SeedSet.Parse(System.Text.Encoding.UTF8.GetBytes(line))),
        ];

    public JsonElement Json => JsonElement.Parse(Succeeded.Out);

    public Run Succeeded
    {
        get
        {
            Assert.True(ExitCode == 0, Error);
            return this;
        }
    }

    public static async Task<Run> Imrw(params string[] arguments)
    {
        (var output, var error) = (new StringWriter { NewLine = "\n" }, new StringWriter());
        int exitCode = await Cli.Imrw.RunAsync(arguments, new Terminal(output, error), TestContext.Current.CancellationToken);
        return new Run(exitCode, output.ToString(), error.ToString());
    }
}
