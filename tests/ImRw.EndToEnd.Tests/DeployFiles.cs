using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using YamlDotNet.Serialization;

namespace ImRw.EndToEnd.Tests;

internal static class DeployFiles
{
    public static string Text(string path) => File.ReadAllText(Path.Combine(Prerequisites.RepositoryRoot, path));

    /// <summary>A page's blocks of code in one language.</summary>
    public static string[] Examples(string path, string language) =>
        [.. Regex.Matches(Text(path), $"(?s)```{language}\n(.*?)```").Select(block => block.Groups[1].Value)];

    /// <summary>The file's documents, with every scalar as a string.</summary>
    public static JsonNode[] Yaml(string path) =>
        [
            .. Text(path)
                .Split("\n---\n")
                .Select(document => JsonSerializer.SerializeToNode(new Deserializer().Deserialize<object>(document))!),
        ];
}
