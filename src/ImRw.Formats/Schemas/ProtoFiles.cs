using Google.Protobuf.Reflection;

namespace ImRw.Formats.Schemas;

/// <summary>Parses a registered Protobuf schema with its imports, and touches no file of this machine.</summary>
internal sealed class ProtoFiles : IFileSystem
{
    private const string Main = "registered-schema.proto";

    /// <summary>
    /// A registry lists no reference to the files that it has built in. The parser has those of <c>google/protobuf</c>; these declare
    /// the rest as far as the wire needs.
    /// </summary>
    private static readonly Dictionary<string, string> BuiltIn = new()
    {
        ["confluent/meta.proto"] = """syntax = "proto3"; package confluent;""",
        ["confluent/type/decimal.proto"] =
            """syntax = "proto3"; package confluent.type; message Decimal { bytes value = 1; int32 scale = 3; }""",
        ["google/type/date.proto"] =
            """syntax = "proto3"; package google.type; message Date { int32 year = 1; int32 month = 2; int32 day = 3; }""",
    };

    private readonly Dictionary<string, string> _texts = new(BuiltIn);

    /// <exception cref="FormatException">It is not valid.</exception>
    public ProtoFiles(RegisteredSchema schema)
    {
        foreach ((string name, string text) in schema.References.Append((Main, schema.Text)))
        {
            _texts[name] = text;
        }

        var set = new FileDescriptorSet { FileSystem = this };
        set.AddImportPath("");
        try
        {
            set.Add(Main);
            set.Process();
        }
        catch (Exception invalid) when (invalid is not OutOfMemoryException)
        {
            // The parser reports most faults in a list, and throws the rest under several types.
            throw new FormatException($"that is not valid Protobuf: {SafeText.Quote(invalid.Message)}");
        }

        Roots = set.Files.Single(file => file.Name == Main).MessageTypes;

        // An option or an import that cannot be resolved does no harm, unless a wanted field has a type from it. A slip of syntax may hide
        // a field.
        if (set.GetErrors().FirstOrDefault(error => error.IsError && error.File == Main && !IsUnresolved(error)) is { } slip)
        {
            throw new FormatException($"that is not valid Protobuf: line {slip.LineNumber}: {SafeText.Quote(slip.Message)}");
        }

        foreach (FileDescriptorProto file in set.Files)
        {
            Index(string.IsNullOrEmpty(file.Package) ? "" : $".{file.Package}", file.MessageTypes, file.EnumTypes, file.Syntax == "proto3");
        }
    }

    /// <summary>The schema's own messages, in their order.</summary>
    public List<DescriptorProto> Roots { get; }

    /// <summary>By full name, with its leading dot. In proto3 a plain field that is unset has its type's default.</summary>
    public Dictionary<string, (DescriptorProto Type, bool Proto3)> Messages { get; } = [];

    public Dictionary<string, EnumDescriptorProto> Enums { get; } = [];

    bool IFileSystem.Exists(string path) => _texts.ContainsKey(path.Replace('\\', '/'));

    TextReader IFileSystem.OpenText(string path) => new StringReader(_texts[path.Replace('\\', '/')]);

    private static bool IsUnresolved(ProtoBuf.Reflection.Error error) =>
        error.Message.Contains("not found", StringComparison.Ordinal) || error.Message.StartsWith("unable to", StringComparison.Ordinal);

    private void Index(string scope, List<DescriptorProto> messages, List<EnumDescriptorProto> enums, bool proto3)
    {
        enums.ForEach(type => Enums[$"{scope}.{type.Name}"] = type);
        foreach (DescriptorProto type in messages)
        {
            Messages[$"{scope}.{type.Name}"] = (type, proto3);
            Index($"{scope}.{type.Name}", type.NestedTypes, type.EnumTypes, proto3);
        }
    }
}
