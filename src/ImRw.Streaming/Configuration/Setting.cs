namespace ImRw.Streaming.Configuration;

internal enum SettingShape
{
    Value,
    Switch,
    List,

    /// <summary>Names with values, written on the command line as NAME=VALUE.</summary>
    Pairs,
}

/// <summary>One setting: its configuration key, its flag, and for help its default as a user would write it.</summary>
internal sealed record Setting(
    string Key,
    string Flag,
    string ValueName,
    string? Default,
    string Help,
    SettingShape Shape = SettingShape.Value
)
{
    /// <summary>The key's last part.</summary>
    public string Name => Key[(Key.LastIndexOf(':') + 1)..];

    public Setting In(string section) => this with { Key = $"{section}:{Name}" };

    public override string ToString() => $"{Flag} ({Key})";
}
