using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace ImRw.Client;

/// <summary>Whom to seed a campaign with, as of some point in the input.</summary>
public sealed class SeedSet
{
    /// <summary>The version of this format.</summary>
    public int Schema { get; init; } = 1;

    /// <summary>The campaign's name, which is also the record's key.</summary>
    public required string Campaign { get; init; }

    /// <summary>Rises with each set of the campaign, and may skip. A set that does not exceed the highest seen is stale.</summary>
    public required long Sequence { get; init; }

    /// <summary>When the set was computed, in UTC.</summary>
    public DateTime ComputedAt { get; init; }

    /// <summary>In a replay that goes by the events' times, the moment that the set is of, in UTC. Null otherwise.</summary>
    [JsonInclude]
    public DateTime? AsOf { get; internal set; }

    /// <summary>How many seeds were asked for. If there are fewer, <see cref="Warnings"/> says why.</summary>
    public int K { get; init; }

    /// <summary>In the order of picking.</summary>
    public required IReadOnlyList<Seed> Seeds { get; init; }

    /// <summary>
    /// The expected number of users influenced, seeds included: the sum of the gains. It is beside any <see cref="Reached"/>.
    /// </summary>
    public double Influence { get; init; }

    /// <summary>The standard error of <see cref="Influence"/> as an estimate of the seeds' exact influence; 0 if it is exact.</summary>
    public double StandardError { get; init; }

    /// <summary>No set that the campaign allows has more influence, unless the walks fell three standard errors short for it.</summary>
    public double UpperBound { get; init; }

    /// <summary>What the seeds cost together. It is 0 if the publisher did not say.</summary>
    public double Spend { get; init; }

    /// <summary>The influence of those who are invited, have accepted or have adopted. Null for a campaign without outcomes.</summary>
    public double? Reached { get; init; }

    /// <summary>What the invitations so far hold of the budget, beside <see cref="Spend"/>. Null for a campaign without outcomes.</summary>
    public double? Committed { get; init; }

    /// <summary>Where the set is not what the campaign asked for, and why: sentences for people, whose wording may change.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The seeds that the campaign's previous set lacked.</summary>
    public IReadOnlyList<string> Entered { get; init; } = [];

    /// <summary>The previous set's seeds that this one lacks.</summary>
    public IReadOnlyList<string> Left { get; init; } = [];

    /// <summary>The network that the set was computed on.</summary>
    public NetworkSize Network { get; init; } = new();

    /// <summary>What was done since the previous set.</summary>
    public WorkDone Work { get; init; } = new();

    /// <summary>The next offsets to be read: the set reflects all before them, and nothing after.</summary>
    public IReadOnlyList<InputOffset> Offsets { get; init; } = [];

    /// <summary>The trace in which the tracker published the set, if it came from Kafka with one.</summary>
    [JsonIgnore]
    public ActivityContext TraceContext { get; internal set; }

    /// <summary>The version of the stored campaign that it was selected for; null for a configured one. It travels in a header.</summary>
    internal string? Definition { get; set; }

    /// <summary>Reads a seed set from its JSON.</summary>
    /// <exception cref="JsonException">It is not a seed set.</exception>
    public static SeedSet Parse(ReadOnlySpan<byte> utf8Json) =>
        JsonSerializer.Deserialize<SeedSet>(utf8Json, SeedSetJson.Options) is { } set && set.Seeds.All(seed => seed is not null)
            ? set
            : throw new JsonException("A seed set and its seeds must be objects.");

    /// <summary>The set as it stands on the topic, on one line.</summary>
    public string ToJson() => JsonSerializer.Serialize(this, SeedSetJson.Options);
}
