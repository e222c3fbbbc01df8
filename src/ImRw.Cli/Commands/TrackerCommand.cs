using System.CommandLine;
using ImRw.Cli.Display;
using ImRw.Client;
using ImRw.Web.Access;

namespace ImRw.Cli.Commands;

/// <summary>
/// A command that asks a running tracker over HTTP. The token has no flag, which would show it to all who can list processes.
/// </summary>
internal abstract class TrackerCommand : ImrwCommand
{
    private const string TokenVariable = "IMRW_TOKEN";

    private readonly Option<string> _url;

    protected TrackerCommand(Terminal terminal, string name, string description)
        : base(terminal, name, description) =>
        _url = AddText(
            "--url",
            "URL",
            $"The dashboard's address, on any worker; a token is read from {TokenVariable} [default: {HttpSettings.DefaultUrl}]"
        );

    protected abstract Task AskAsync(TrackerClient tracker, ParseResult parsed, CancellationToken cancellation);

    protected Argument<string> AddName()
    {
        var name = new Argument<string>("NAME") { Description = "The campaign's name" };
        name.Validators.Add(result =>
        {
            // A misspelt flag would otherwise be stored as a campaign.
            if (result.Tokens is [{ Value: ['-', '-', ..] stray }])
            {
                result.AddError($"Unrecognized option '{stray}'.");
            }
        });
        Add(name);
        return name;
    }

    protected sealed override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        if (
            !Uri.TryCreate(parsed.GetValue(_url) ?? HttpSettings.DefaultUrl, UriKind.Absolute, out Uri? url)
            || url.Scheme is not ("http" or "https")
        )
        {
            throw new UsageException($"--url must be an address such as {HttpSettings.DefaultUrl}.");
        }

        string? token = Environment.GetEnvironmentVariable(TokenVariable)?.Trim() is { Length: > 0 } given ? given : null;
        if (token?.Any(letter => letter is < ' ' or > '~') == true)
        {
            throw new UsageException($"{TokenVariable} holds a character that cannot be sent in a header.");
        }

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = !url.IsLoopback }) { BaseAddress = url };
        try
        {
            await AskAsync(new TrackerClient(http, token), parsed, cancellation);
            return 0;
        }
        catch (TrackerHttpException refusal) when (refusal.Status == System.Net.HttpStatusCode.Unauthorized)
        {
            throw new TrackerException(
                token is null
                    ? $"The tracker needs a token. Put it in {TokenVariable}."
                    : $"The tracker does not know the token in {TokenVariable}."
            );
        }
        catch (TrackerHttpException refusal) when (refusal.Status == System.Net.HttpStatusCode.BadRequest)
        {
            throw new UsageException(refusal.Message);
        }
        catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException && !cancellation.IsCancellationRequested)
        {
            throw new TrackerException(
                $"No tracker answers at {url.Authority}: {failure.Message.TrimEnd('.')}. Give its address with --url."
            );
        }
    }
}
