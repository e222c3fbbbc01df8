using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.Serialization;

namespace ImRw.EndToEnd.Tests;

internal static class DeployFiles
{
    public static string Text(string path) => File.ReadAllText(Path.Combine(Prerequisites.RepositoryRoot, path));

    /// <summary>The file's documents, with every scalar as a string.</summary>
    public static JsonNode[] Yaml(string path) =>
        [
            .. Text(path)
                .Split("\n---\n")
                .Select(document => JsonSerializer.SerializeToNode(new Deserializer().Deserialize<object>(document))!),
        ];
}
