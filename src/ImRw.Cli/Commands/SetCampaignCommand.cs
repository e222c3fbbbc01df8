using System.CommandLine;
using System.Text.Json;
using ImRw.Cli.Display;
using ImRw.Client;
using ImRw.Formats;
using ImRw.Streaming.Configuration;

namespace ImRw.Cli.Commands;

/// <summary>Takes its options from flags alone: a worker's settings in the environment are not meant for every campaign.</summary>
internal sealed class SetCampaignCommand : TrackerCommand
{
    private readonly Argument<string> _name;
    private readonly Option<int?> _k;
    private readonly Option<string[]> _exclude;
    private readonly Option<string[]> _include;
    private readonly Option<string> _excludeFile;
    private readonly Option<string> _includeFile;
    private readonly Option<string> _audience;
    private readonly Option<string> _category;
    private readonly Option<double?> _budget;
    private readonly Option<double?> _minImprovement;
    private readonly Option<string> _seedsFrom;
    private readonly Option<bool> _avoidInvited;
    private readonly Option<string> _adoptedItem;
    private readonly Option<string> _adoptedCategory;
    private readonly Option<bool> _replace;
    private readonly Option<bool> _json;

    public SetCampaignCommand(Terminal terminal)
        : base(terminal, "set", "Create a campaign, or change the options that are given and keep its others.")
    {
        _name = AddName();
        _k = AddNumber<int>(Settings.K.Flag, "N", Settings.K.Help, Limit.K.Expected, k => Limit.K.Allows(k));
        _exclude = AddIds(Settings.Exclude);
        _include = AddIds(Settings.Include);
        _excludeFile = AddText(Settings.ExcludeFile.Flag, Settings.ExcludeFile.ValueName, $"{Settings.ExcludeFile.Help}. It is read now");
        _includeFile = AddText(Settings.IncludeFile);
        _audience = AddText(Settings.Audience);
        _category = AddText(Settings.Category);
        _budget = AddNumber(Settings.Budget, Limit.Positive);
        _minImprovement = AddNumber(Settings.MinImprovement, Limit.MinImprovement);
        _seedsFrom = AddText(Settings.SeedsFrom);
        _avoidInvited = AddSwitch(Settings.AvoidInvited.Flag, Settings.AvoidInvited.Help);
        _adoptedItem = AddText(Settings.AdoptedItem);
        _adoptedCategory = AddText(Settings.AdoptedCategory);
        _replace = AddSwitch("--replace", "Put the options that are not given back to their defaults");
        _json = AddSwitch("--json", "Print the campaign as JSON");
    }

    protected override async Task AskAsync(TrackerClient tracker, ParseResult parsed, CancellationToken cancellation)
    {
        string name = parsed.GetRequiredValue(_name);
        CampaignInfo? present = await tracker.GetCampaignAsync(name, cancellation);
        Campaign options = Over(present is null || parsed.GetValue(_replace) ? new Campaign() : present.Options, parsed);
        CampaignInfo stored = await (
            present is null
                ? tracker.CreateCampaignAsync(name, options, cancellation)
                : tracker.SetCampaignAsync(name, options, present.Version, cancellation)
        );
        Terminal.Out.WriteLine(
            parsed.GetValue(_json)
                ? JsonSerializer.Serialize(stored, SeedSetJson.Options)
                : $"{(present is null ? "Created" : "Changed")} {SafeText.Escape(name)}: {CampaignText.Options(stored.Options)}"
        );
        foreach (string warning in stored.Warnings)
        {
            Terminal.Note($"Warning: {SafeText.Escape(warning)}");
        }
    }

    /// <summary>Null if neither flag is given.</summary>
    private string[]? IdsOf(ParseResult parsed, Option<string[]> flag, Option<string> file)
    {
        string[]? listed = parsed.GetResult(flag) is { Implicit: false }
            ? SettingFlags.WithoutStrayFlags(flag.Name, parsed.GetValue(flag) ?? [])
            : null;
        return parsed.GetValue(file) is { } path ? [.. listed ?? [], .. SeedsFile.ReadIds(path, null, Terminal.Note)] : listed;
    }

    private Campaign Over(Campaign basis, ParseResult parsed) =>
        new()
        {
            K = parsed.GetValue(_k) ?? basis.K,
            Exclude = IdsOf(parsed, _exclude, _excludeFile) ?? basis.Exclude,
            Include = IdsOf(parsed, _include, _includeFile) ?? basis.Include,
            Audience = parsed.GetValue(_audience) ?? basis.Audience,
            Category = parsed.GetValue(_category) ?? basis.Category,
            Budget = parsed.GetValue(_budget) ?? basis.Budget,
            MinImprovement = parsed.GetValue(_minImprovement) ?? basis.MinImprovement,
            SeedsFrom = parsed.GetValue(_seedsFrom) ?? basis.SeedsFrom,
            AvoidInvited = parsed.GetResult(_avoidInvited) is { Implicit: false } ? parsed.GetValue(_avoidInvited) : basis.AvoidInvited,
            AdoptedItem = parsed.GetValue(_adoptedItem) ?? basis.AdoptedItem,
            AdoptedCategory = parsed.GetValue(_adoptedCategory) ?? basis.AdoptedCategory,
        };

    private Option<string> AddText(Setting setting) => AddText(setting.Flag, setting.ValueName, setting.Help);

    private Option<double?> AddNumber(Setting setting, Limit limit) =>
        AddNumber<double>(setting.Flag, setting.ValueName, setting.Help, limit.Expected, limit.Allows);

    private Option<string[]> AddIds(Setting setting)
    {
        var flag = new Option<string[]>(setting.Flag)
        {
            Description = $"{setting.Help}. Replaces the list, or with no id empties it",
            HelpName = setting.ValueName,
            Arity = ArgumentArity.ZeroOrMore,
            AllowMultipleArgumentsPerToken = true,
        };
        Add(flag);
        return flag;
    }
}
