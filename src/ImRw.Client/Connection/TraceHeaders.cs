using System.Diagnostics;
using System.Text;
using Confluent.Kafka;

namespace ImRw.Client;

/// <summary>W3C trace context in record headers.</summary>
internal static class TraceHeaders
{
    private const string Parent = "traceparent";
    private const string State = "tracestate";

    /// <summary>Headers that carry the current activity; none if there is none.</summary>
    public static Headers ForCurrentActivity()
    {
        var headers = new Headers();
        if (Activity.Current is { IdFormat: ActivityIdFormat.W3C, Id: { } id } activity)
        {
            headers.Add(Parent, Encoding.ASCII.GetBytes(id));
            if (activity.TraceStateString is { Length: > 0 } state)
            {
                headers.Add(State, Encoding.ASCII.GetBytes(state));
            }
        }

        return headers;
    }

    /// <summary>The context in these headers, or <c>default</c>.</summary>
    public static ActivityContext Read(Headers? headers) =>
        ActivityContext.TryParse(Text(headers, Parent), Text(headers, State), isRemote: true, out ActivityContext context)
            ? context
            : default;

    public static string? Text(Headers? headers, string key) =>
        headers is not null && headers.TryGetLastBytes(key, out byte[]? bytes) && bytes is not null ? Encoding.UTF8.GetString(bytes) : null;
}
