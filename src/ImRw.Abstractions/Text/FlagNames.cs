using System.Text.Json;
using System.Text.RegularExpressions;

namespace ImRw;

/// <summary>The engine's errors name its own options. Whoever shows one to a user of the command line puts the flags in their place.</summary>
internal static partial class FlagNames
{
    /// <summary>With <c>--walks-per-user</c> for <c>ModelOptions.WalksPerUser</c>, and so on.</summary>
    public static string In(string message) =>
        Option().Replace(message, option => $"--{JsonNamingPolicy.KebabCaseLower.ConvertName(option.Groups[1].Value)}");

    [GeneratedRegex(@"(?<= |^)(?:Model|Evaluate)Options\.([A-Z]\w+)")]
    private static partial Regex Option();
}
