using System.Text;

namespace ImRw.TestKit;

internal sealed class TempFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("imrw-test-").FullName;

    public string this[string name] => System.IO.Path.Combine(Path, name);

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    /// <summary>Replaces the file at once, as a careful editor does.</summary>
    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(this[name + ".new"], bytes);
        File.Move(this[name + ".new"], this[name], overwrite: true);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
