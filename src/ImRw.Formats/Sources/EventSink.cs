namespace ImRw.Formats.Sources;

/// <summary>Receives events one at a time. Each is valid only during the call.</summary>
internal delegate void EventSink(in Utf8Event e);
