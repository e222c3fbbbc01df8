using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization;
using ImRw.Cli.Display;
using ImRw.Core;
using ImRw.Streaming.Configuration;
using Microsoft.Extensions.Configuration;
using Parquet.Serialization;

namespace ImRw.Cli.Commands;

internal sealed class ScoresCommand : ImrwCommand
{
    private const int UsualRows = 20;

    private readonly InputFlags _input;
    private readonly SettingFlags _settings;
    private readonly Option<int?> _top;
    private readonly Option<bool> _csv;
    private readonly Option<bool> _json;
    private readonly Option<string> _parquet;

    public ScoresCommand(Terminal terminal)
        : base(terminal, "scores", "Give every user a score, which is their influence as the only seed.")
    {
        _input = new InputFlags(this);
        _top = AddNumber<int>(
            "--top",
            "N",
            $"Only the best N; by default {UsualRows} in the table, and all otherwise",
            "a positive whole number",
            count => count > 0
        );
        _csv = AddSwitch("--csv", "Print them as CSV");
        _json = AddSwitch("--json", "Print each as a line of JSON");
        _parquet = AddText("--parquet", "FILE", "Write them to this file as Parquet");
        _settings = new SettingFlags(this, [.. Settings.Network, Settings.IgnoreSelf, Settings.WalkLength, Settings.RandomSeed]);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using ConfigurationRoot configuration = _settings.Read(parsed, Terminal.Note);
        ModelOptions model = SettingsReader.Read(configuration, ModelSettings.Read);
        (bool csv, bool json, string? parquet) = (parsed.GetValue(_csv), parsed.GetValue(_json), parsed.GetValue(_parquet));
        int formats = new[] { csv, json, parquet is not null }.Count(given => given);
        UsageException.ThrowIfAny([model.FaultOfScores, formats > 1 ? "Give only one of --csv, --json and --parquet" : null]);
        InfluenceTracker tracker = InputFlags.Load(_input.Read(parsed), model, Terminal, cancellation);
        IReadOnlyList<UserScore> all = tracker.ListScores(cancellation);
        UserScore[] scores = [.. all.Take(parsed.GetValue(_top) ?? (formats == 0 ? UsualRows : int.MaxValue))];
        if (parquet is not null)
        {
            await WriteParquetAsync(scores, parquet, cancellation);
            Terminal.Note($"Wrote the scores of {scores.Length:N0} users.");
        }
        else if (formats == 0)
        {
            CampaignText.WriteColumns(
                Terminal.Out,
                ["user", $"{"score",12}", "rank"],
                scores.Select(one => new[] { one.User, $"{one.Score,12:N3}", $"{one.Rank,4}" })
            );
            Terminal.Note($"These are {scores.Length:N0} of {all.Count:N0} users. --csv prints them all.");
        }
        else
        {
            foreach (
                string line in csv ? UserScore.CsvOf(scores) : scores.Select(one => JsonSerializer.Serialize(one, SeedSetJson.Options))
            )
            {
                await Terminal.Out.WriteLineAsync(line);
            }
        }

        return 0;
    }

    private static async Task WriteParquetAsync(UserScore[] scores, string path, CancellationToken cancellation)
    {
        await using FileStream file = File.Create(path);
        await ParquetSerializer.SerializeAsync(
            scores.Select(one => new Row(one.User, one.Score, one.Rank)),
            file,
            cancellationToken: cancellation
        );
    }

    private sealed record Row(
        [property: JsonPropertyName("user")] string User,
        [property: JsonPropertyName("score")] double Score,
        [property: JsonPropertyName("rank")] int Rank
    );
}
