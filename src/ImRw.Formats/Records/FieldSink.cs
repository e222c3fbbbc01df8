using System.Text.Json;
using ImRw.Formats.Schemas;

namespace ImRw.Formats.Records;

/// <summary>
/// Puts values straight into an event's fields. As a shortcut, it takes a binary record that has only our own names and plain values, and
/// declines any other.
/// </summary>
internal sealed class FieldSink(EventFields fields) : ValueSink
{
    private Field? _field;
    private int _marks;
    private bool _strange;

    public bool Declined => _strange || _marks != 2;

    /// <summary>For a whole record.</summary>
    public FieldSink Start()
    {
        fields.Clear();
        _field = null;
        _marks = 0;
        _strange = false;
        return this;
    }

    /// <summary>For one value, in place of what the field has.</summary>
    public FieldSink For(Field field)
    {
        fields.Remove(field);
        _field = field;
        return this;
    }

    public override void Scalar(JsonTokenType token, ReadOnlySpan<byte> text)
    {
        if (_field is { } field && token != JsonTokenType.Null)
        {
            fields.Set(field, token, text);
        }
    }

    public override void Name(ReadOnlySpan<byte> name)
    {
        _field = EventFields.Named(name);
        _strange |= _field is null;
    }

    public override void Mark(JsonTokenType token) => _marks++;
}
