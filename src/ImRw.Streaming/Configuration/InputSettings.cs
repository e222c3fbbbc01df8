using ImRw.Formats.Records;
using Microsoft.Extensions.Configuration;

namespace ImRw.Streaming.Configuration;

/// <summary>An input topic; without a mapping, its records have our own field names.</summary>
internal sealed record InputTopic(string Name, FieldMapping? Mapping = null);

/// <summary>The <c>Inputs</c> section.</summary>
internal static class InputSettings
{
    private const string Types = "types";
    private const string Rows = "rows";

    public static void ReadInto(SettingsReader reader, IDictionary<string, InputOptions> inputs)
    {
        foreach (IConfigurationSection topic in reader.Configuration.GetSection(Settings.InputsSection).GetChildren())
        {
            string key = $"{Settings.InputsSection}:{topic.Key}";
            Setting At(string name) => new($"{key}:{name}", $"'{SafeText.Escape(name)}'", "", null, "");

            reader.RefuseUnknownKeys(key, [.. EventFields.Names, Types, Rows]);
            InputOptions input = inputs[topic.Key] = new InputOptions { Rows = reader.Switch(At(Rows)) };
            foreach (string field in EventFields.Names)
            {
                if (reader.Text(At(field)) is { } source)
                {
                    input.Fields[field] = source;
                }
            }

            if (topic[Types] is { Length: > 0 })
            {
                reader.Fail($"{key}:{Types} must be an object.");
            }

            foreach (IConfigurationSection meaning in topic.GetSection(Types).GetChildren())
            {
                // A null in a JSON list has a key and no value.
                input.Types[meaning.Key.ToLowerInvariant()] = meaning.Value is { Length: > 0 } one
                    ? [one]
                    :
                    [
                        .. meaning
                            .GetChildren()
                            .Select(value => value.Value ?? "null")
                            .DefaultIfEmpty(meaning.Value is null ? "null" : null)
                            .OfType<string>(),
                    ];
            }
        }
    }

    public static InputTopic TopicOf(string topic, InputOptions input, Action<string> fail)
    {
        void Fail(string problem) => fail($"{Settings.InputsSection}:{SafeText.Escape(topic)}: {problem}.");

        foreach (string unknown in input.Fields.Keys.Except(EventFields.Names))
        {
            Fail($"{SafeText.Quote(unknown)} is none of {string.Join(", ", EventFields.Names)}");
        }

        if (input.Rows == true && input.Fields.Values.Any(path => JsonPath.Parse(path)?.Depth > 0))
        {
            Fail("a row holds one link, activity or profile, so \"rows\": true does not go with a path that has [*]");
        }

        return new InputTopic(
            topic,
            input is { Fields.Count: 0, Types.Count: 0, Rows: null }
                ? null
                : new FieldMapping(input.Fields.AsReadOnly(), Fail)
                {
                    Types = input.Types.Count == 0 ? null : new TypeWords(input.Types.AsReadOnly(), Fail),
                    Rows = input.Rows,
                }
        );
    }
}
