using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ImRw.Architecture.Tests;

/// <summary>
/// A project as the compiler sees it. Its source is read, and not its assembly, since namespaces do not always follow folders and
/// a constant leaves no trace where it is used.
/// </summary>
internal sealed class SourceProject
{
    /// <summary>Stands for the files in no folder, which are a project's public face.</summary>
    public const string Root = ".";

    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Net.Http;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private static readonly PortableExecutableReference[] Libraries =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private readonly CSharpCompilation _compilation;

    /// <summary>Paths start at the project's folder.</summary>
    public SourceProject(string name, IEnumerable<(string Path, string Text)> files) =>
        _compilation = CSharpCompilation.Create(
            name,
            files.Append((Path: "", Text: ImplicitUsings)).Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path)),
            Libraries.Where(library => Path.GetFileNameWithoutExtension(library.FilePath) != name)
        );

    public static string FolderOfAll { get; } = Path.Combine(Prerequisites.RepositoryRoot, "src");

    public static SourceProject Read(string name)
    {
        string folder = Path.Combine(FolderOfAll, name);
        return new SourceProject(
            name,
            Directory
                .EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
                .Select(path => (Path.GetRelativePath(folder, path).Replace('\\', '/'), File.ReadAllText(path)))
        );
    }

    /// <summary>For each folder that uses another, one place where it does. At a depth of 2, the folders within folders count too.</summary>
    public Dictionary<(string From, string To), string> FolderUses(int depth = 1)
    {
        var uses = new Dictionary<(string, string), string>();
        foreach (SyntaxTree file in _compilation.SyntaxTrees)
        {
            SemanticModel model = _compilation.GetSemanticModel(file);
            foreach (SimpleNameSyntax name in file.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>())
            {
                SymbolInfo meaning = model.GetSymbolInfo(name);
                if (
                    FolderOf(meaning.Symbol ?? meaning.CandidateSymbols.FirstOrDefault(), depth) is { } used
                    && used != FolderOf(file, depth)
                )
                {
                    uses.TryAdd((FolderOf(file, depth), used), $"{file.FilePath} uses {name}");
                }
            }
        }

        return uses;
    }

    /// <summary>The uses that lie on a cycle of folders, however long.</summary>
    public IEnumerable<string> Cycles(int depth = 1)
    {
        Dictionary<(string From, string To), string> uses = FolderUses(depth);
        bool Leads(string from, string to, HashSet<string> seen) =>
            from == to || (seen.Add(from) && uses.Keys.Any(use => use.From == from && Leads(use.To, to, seen)));

        return uses.Where(use => Leads(use.Key.To, use.Key.From, [])).Select(use => $"{use.Value} of {use.Key.To}");
    }

    /// <summary>The types that hand out objects of three folders or more, so that whoever is given one can reach them all.</summary>
    public IEnumerable<string> ContextObjects() =>
        _compilation
            .GetSymbolsWithName(_ => true, SymbolFilter.Type)
            .OfType<INamedTypeSymbol>()
            .Where(type => PartsOf(type).Select(part => FolderOf(part, depth: 1)).OfType<string>().Distinct().Count() >= 3)
            .Select(type => type.Name);

    /// <summary>Records and structs are values, and no parts.</summary>
    private static IEnumerable<ITypeSymbol> PartsOf(INamedTypeSymbol type) =>
        type.GetMembers()
            .Where(member => member.DeclaredAccessibility != Accessibility.Private)
            .Select(member => (member as IPropertySymbol)?.Type ?? (member as IFieldSymbol)?.Type)
            .OfType<ITypeSymbol>()
            .Where(part => part is { IsReferenceType: true, IsRecord: false });

    private static string? FolderOf(ISymbol? symbol, int depth) =>
        symbol is not INamespaceSymbol && symbol?.Locations.FirstOrDefault()?.SourceTree is { } file ? FolderOf(file, depth) : null;

    private static string FolderOf(SyntaxTree file, int depth) =>
        file.FilePath.Contains('/') ? string.Join('/', file.FilePath.Split('/')[..^1].Take(depth)) : Root;
}
