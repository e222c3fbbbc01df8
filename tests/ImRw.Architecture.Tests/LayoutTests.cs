using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using ImRw.Core;

namespace ImRw.Architecture.Tests;

public sealed class LayoutTests
{
    /// <summary>Each project, with all of ours that it may use.</summary>
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Abstractions"] = [],
        ["Core"] = ["Abstractions"],
        ["Formats"] = ["Abstractions"],
        ["Client"] = ["Abstractions"],
        ["Streaming"] = ["Abstractions", "Core", "Formats", "Client"],
        ["Web"] = ["Abstractions", "Core", "Client", "Streaming"],
        ["Clustering"] = ["Abstractions", "Streaming"],
        ["EmbeddedKafka"] = [],
        ["Cli"] = ["Abstractions", "Core", "Formats", "Client", "Streaming", "Web", "Clustering", "EmbeddedKafka"],
    };

    public static TheoryData<string> Projects =>
        [.. Directory.GetDirectories(SourceProject.FolderOfAll).Select(folder => Path.GetFileName(folder))];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_uses_only_those_below_it(string project) =>
        Assert.Subset(
            MayUse[project["ImRw.".Length..]].Select(name => $"ImRw.{name}").ToHashSet(),
            ReferencesOf(project).Where(name => name.StartsWith("ImRw.", StringComparison.Ordinal)).ToHashSet()
        );

    [Theory]
    [MemberData(nameof(Projects))]
    public void Folders_depend_one_way_and_no_object_hands_out_everything(string project)
    {
        SourceProject source = SourceProject.Read(project);
        Assert.Equal("", string.Join('\n', source.Cycles()));
        Assert.Empty(source.ContextObjects());
    }

    [Theory]
    [InlineData("ImRw.Abstractions")]
    [InlineData("ImRw.Core")]
    [InlineData("ImRw.Formats")]
    public void The_libraries_need_no_Kafka_and_no_host(string project) =>
        Assert.DoesNotContain(ReferencesOf(project), name => Regex.IsMatch(name, @"^(Confluent|Microsoft\.(Extensions|AspNetCore))\."));

    [Fact]
    public void The_engine_s_folders_use_only_those_above_them_in_the_architecture_and_the_search_knows_no_walks()
    {
        string page = File.ReadAllText(Path.Combine(Prerequisites.RepositoryRoot, "docs", "architecture.md"));
        List<string> order = [.. Regex.Matches(page, @"(?m)^\| `(\w+)/` \|").Select(row => row.Groups[1].Value), SourceProject.Root];
        SourceProject core = SourceProject.Read("ImRw.Core");

        Assert.All(
            core.FolderUses(),
            use => Assert.True(order.IndexOf(use.Key.To) is >= 0 and int used && used < order.IndexOf(use.Key.From), use.Value)
        );
        Assert.Equal("", string.Join('\n', core.Cycles(depth: 2)));
        Assert.Equal(["Storage"], core.FolderUses(depth: 2).Keys.Where(use => use.From == "Selection/Search").Select(use => use.To));
    }

    [Fact]
    public void No_project_under_src_sees_inside_the_engine() =>
        Assert.DoesNotContain(
            typeof(InfluenceTracker).Assembly.GetCustomAttributes<InternalsVisibleToAttribute>(),
            friend => Directory.Exists(Path.Combine(SourceProject.FolderOfAll, friend.AssemblyName))
        );

    [Fact]
    public void The_names_in_the_architecture_s_diagram_are_folders()
    {
        string diagram = File.ReadAllText(Path.Combine(Prerequisites.RepositoryRoot, "docs", "architecture.md")).Split("```")[1];
        MatchCollection names = Regex.Matches(diagram, @"\w+/\w+");
        Assert.NotEmpty(names);
        Assert.All(names, name => Assert.True(Directory.Exists(Path.Combine(SourceProject.FolderOfAll, $"ImRw.{name}")), name.Value));
    }

    [Fact]
    public void A_cycle_is_found_through_constants_and_extensions_and_within_one_namespace()
    {
        (string, string)[] chain =
        [
            ("A/One.cs", "static class One { public const int Size = 1; static int M() => 1.Twice(); }"),
            ("B/Two.cs", "static class Two { public static int Twice(this int x) => new Three().GetHashCode(); }"),
            ("D/Four.cs", "class Four : Three;"),
        ];
        Assert.Empty(new SourceProject("Sample", [.. chain, ("C/Three.cs", "class Three;")]).Cycles());
        Assert.Equal(
            ["A/One.cs uses Twice of B", "B/Two.cs uses Three of C", "C/Three.cs uses One of A"],
            new SourceProject("Sample", [.. chain, ("C/Three.cs", "class Three { int _size = One.Size; }")]).Cycles().Order()
        );
    }

    [Fact]
    public void A_context_object_is_told_from_a_part_that_keeps_what_it_is_handed()
    {
        (string, string)[] files =
        [
            ("A/One.cs", "class One;"),
            ("B/Two.cs", "class Two;"),
            ("C/Three.cs", "class Three;"),
            ("Bag.cs", "record Bag(One One, Two Two, Three Three);"),
            ("Part.cs", "class Part { One _one; Two _two; Three _three; }"),
        ];
        Assert.Equal(["Bag"], new SourceProject("Sample", files).ContextObjects());
    }

    private static IEnumerable<string> ReferencesOf(string project) =>
        Assembly.Load(project).GetReferencedAssemblies().Select(reference => reference.Name!);
}
