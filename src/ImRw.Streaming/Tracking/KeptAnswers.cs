namespace ImRw.Streaming.Tracking;

/// <summary>The last few answers about one state of the network. Safe on any thread.</summary>
internal sealed class KeptAnswers
{
    private const int Most = 16;

    private readonly Lock _gate = new();
    private readonly OrderedDictionary<string, object> _answers = [];
    private object? _state;

    /// <summary>Null if there is none. Those about any other state are forgotten.</summary>
    public object? Find(object state, string? key)
    {
        lock (_gate)
        {
            if (!ReferenceEquals(state, _state))
            {
                Clear();
                _state = state;
            }

            return key is null ? null : _answers.GetValueOrDefault(key);
        }
    }

    public void Keep(object state, string? key, object answer)
    {
        lock (_gate)
        {
            if (key is not null && ReferenceEquals(state, _state) && _answers.TryAdd(key, answer) && _answers.Count > Most)
            {
                _answers.RemoveAt(0);
            }
        }
    }

    public void Clear()
    {
        lock (_gate)
        {
            _answers.Clear();
            _state = null;
        }
    }
}
