using System.Collections.Immutable;
using CsCheck;
using ImRw.Core.Exact;
using ImRw.Core.Model;
using ImRw.Core.Network;
using ImRw.Core.Snapshots;
using ImRw.Formats.Records;

namespace ImRw.Core.Tests.Snapshots;

public sealed class SnapshotFormatTests
{
    private const long Start = 1_600_000_000_000;
    private static readonly ModelOptions Expiring = new() { Alpha = RandomStream.TwoKinds, ActivityTtl = TimeSpan.FromSeconds(200) };
    private static readonly ModelOptions Summing = new()
    {
        Alpha = RandomStream.TwoKinds,
        Repeats = Repeats.Add,
        LinkTtl = TimeSpan.FromSeconds(128),
        ActivityTtlByKind = new Dictionary<string, TimeSpan?> { ["group"] = TimeSpan.FromSeconds(64) },
    };
    private static readonly ModelOptions Fading = Summing with { HalfLife = TimeSpan.FromSeconds(6), ReverseWeight = 0.5 };
    private static readonly string Fixtures = Path.Combine(Prerequisites.RepositoryRoot, "tests", "ImRw.Core.Tests", "Snapshots");
    private static readonly WalkSettings Walks = new() { WalksPerUser = 16 };

    /// <summary>What version-1.snapshot holds. Neither may ever change.</summary>
    private static readonly TestEvent[] FixtureEvents =
    [
        TestEvent.Link("ada", "bo", 2.5),
        TestEvent.Link("gone", "ada"),
        TestEvent.Link("ada", "çem"),
        TestEvent.Link("bo", "çem"),
        TestEvent.Join("gone", "only-theirs") with
        {
            TimeMs = Start,
        },
        TestEvent.Join("ada", "book") with
        {
            TimeMs = Start,
        },
        TestEvent.Join("bo", "book", 4) with
        {
            TimeMs = Start + 60_000,
        },
        TestEvent.Join("çem", "book") with
        {
            Kind = "group",
            TimeMs = Start + 90_000,
        },
        TestEvent.Join("bo", "book") with
        {
            Kind = "group",
            TimeMs = Start + 90_000,
        },
        TestEvent.SetProfile("bo", new Profile(new Dictionary<string, double> { ["group"] = 0.7 }, ["north"], 3)),
        TestEvent.SetProfile("not-yet", new Profile(null, ["south"])),
        TestEvent.Erase("gone"),
    ];

    /// <summary>What version-2.snapshot holds besides.</summary>
    private static readonly TestEvent OptOut = TestEvent.SetProfile("ada", new Profile { Eligible = false });

    /// <summary>What version-2-times.snapshot holds besides the first events.</summary>
    private static readonly TestEvent[] Repeated =
    [
        TestEvent.Link("bo", "ada", 2) with
        {
            TimeMs = Start,
        },
        TestEvent.Link("bo", "ada", 3) with
        {
            TimeMs = Start + 50_000,
        },
        TestEvent.Join("bo", "book") with
        {
            Kind = "group",
            TimeMs = Start + 70_000,
        },
    ];

    /// <summary>What version-3-weighed.snapshot holds besides the first events. Under <see cref="Fading"/>, the first link leaves a vacancy.</summary>
    private static readonly TestEvent[] Weighed =
    [
        TestEvent.Link("çem", "bo") with
        {
            TimeMs = Start + 88_000,
        },
        TestEvent.Link("çem", "ada", 3) with
        {
            TimeMs = Start + 80_000,
        },
        TestEvent.Unlink("çem", "bo"),
        TestEvent.Join("ada", "tea") with
        {
            TimeMs = Start + 85_000,
            Category = "drinks",
        },
        TestEvent.Join("çem", "tea") with
        {
            TimeMs = Start + 70_000,
            Category = "drinks",
        },
        TestEvent.SetProfile("çem", new Profile { Value = 2.5 }) with
        {
            Row = 99,
        },
    ];

    [Fact]
    public void The_fixture_with_values_categories_and_fading_opens_whole()
    {
        byte[] fixture = File.ReadAllBytes(Path.Combine(Fixtures, "version-3-weighed.snapshot"));
        var tracker = InfluenceTracker.Load(new MemoryStream(fixture), Fading);

        foreach (string? category in new[] { null, "drinks" })
        {
            double expected = new PlainModel([.. FixtureEvents, .. Weighed], Fading, category: category).Influence(["ada"]);
            Assert.Equal(
                expected,
                tracker.Evaluate(["ada"], new EvaluateOptions { Category = category }, TestContext.Current.CancellationToken).Influence,
                expected * 1e-3
            );
        }

        Assert.Equal(fixture, Bytes(tracker.Network));
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(2, false)]
    public void The_fixture_of_each_version_opens_whole_and_is_saved_again_without_loss(int version, bool savedAgain)
    {
        byte[] fixture = File.ReadAllBytes(Path.Combine(Fixtures, $"version-{version}.snapshot"));
        (LiveNetwork network, InputPosition position, IReadOnlyDictionary<string, long> sequences) = Read(fixture, Expiring);
        network = savedAgain ? Read(Bytes(network), Expiring).Network : network;
        var model = new PlainModel(version == 1 ? FixtureEvents : [.. FixtureEvents, OptOut], Expiring);
        Assert.Equal(model.Edges, PlainModel.EdgesOf(network.Graph));
        Assert.Equal(
            model.Influence(["çem"], audience: "north"),
            new ExactInfluence(network.Graph, new()).Of([network.Graph.Users.Find("çem")], new(network.Graph, "north")),
            1e-12
        );
        Assert.Equal(
            version == 1 ? [("bo", 3, true), ("not-yet", 1, true)] : [("bo", 3, true), ("not-yet", 1, true), ("ada", 1, false)],
            network.Graph.Profiles.All.Select(entry => (entry.User, entry.Profile.Cost, entry.Profile.Eligible))
        );
        Assert.Equal(
            ("0123456789abcdef0123456789abcdef", 4, 8, 42),
            (position.Of("imrw.links")!.Id, position.OffsetOf("imrw.links", 0), position.OffsetOf("imrw.links", 1), sequences["default"])
        );
        Assert.Equal((TopicContent.Unrecorded, LastRecord.Unknown), (position.Topics[0].Content, position.Topics[0].LastRecordOf(0)));
        Assert.Equal(EventOutcome.Erased, network.Apply(TestEvent.Link("ada", "gone").AsEvent));
        network.Pairs.Clock.AdvanceTo(Start + 200_000);
        Assert.Equal(model.Edges.Except(["ada @ rating/book 1"]), PlainModel.EdgesOf(network.Graph));
    }

    [Theory]
    [InlineData(90_000)]
    [InlineData(128_000)]
    [InlineData(134_000)]
    [InlineData(178_000)]
    public void The_fixture_with_times_and_repeats_opens_whole_and_goes_on_ageing(long laterMs)
    {
        LiveNetwork network = Read(File.ReadAllBytes(Path.Combine(Fixtures, "version-2-times.snapshot")), Summing).Network;
        TestEvent tick = TestEvent.Unlink("nobody", "else") with { TimeMs = Start + laterMs };
        network.Apply(tick.AsEvent);
        Assert.Equal(new PlainModel([.. FixtureEvents, .. Repeated, tick], Summing).Edges, PlainModel.EdgesOf(network.Graph));
    }

    [Fact]
    public void The_fixture_with_rows_and_epochs_opens_whole()
    {
        SavedState state = Read(File.ReadAllBytes(Path.Combine(Fixtures, "version-2-rows.snapshot")), new ModelOptions());
        TopicPosition topic = Assert.Single(state.Position.Topics);
        Assert.Equal((TopicContent.Changes, new LastRecord(2, 7)), (topic.Content, topic.LastRecordOf(0)));

        // The rows with the keys {"id":1} to {"id":3}: two for ann and book, of weights 2 and then 5, and her profile.
        var keys = new KeyReader(topic.Name, registry: null);
        string[] After(ReadOnlySpan<byte> key)
        {
            state.Network.Apply(new Utf8Event { Type = EventType.Delete, Row = keys.Read(key, ofTable: true).Row });
            return
            [
                .. PlainModel.EdgesOf(state.Network.Graph),
                .. state.Network.Graph.Profiles.All.Select(entry => $"{entry.User} costs {entry.Profile.Cost}"),
            ];
        }

        Assert.Equal(["ann @ rating/book 5", "ann costs 3"], After("""{"id":4}"""u8));
        Assert.Equal(["ann @ rating/book 2", "ann costs 3"], After("""{"id":2}"""u8));
        Assert.Equal(["ann @ rating/book 2"], After("""{"id":3}"""u8));
        Assert.Empty(After("""{"id":1}"""u8));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_fixture_with_names_opens_whole_and_an_erasure_leaves_none_behind(bool savedAgain)
    {
        LiveNetwork network = Read(File.ReadAllBytes(Path.Combine(Fixtures, "version-2-names.snapshot")), new ModelOptions()).Network;
        network = savedAgain ? Read(Bytes(network), new ModelOptions()).Network : network;
        (string?, double) Of(string user) =>
            network.Graph.Profiles.Of(network.Graph.Users.Find(user)) is var profile ? (profile.Name, profile.Cost) : default;

        // Two rows hold bo's profile, and the second is the newer.
        Assert.Equal([("Äda", 1), ("Newer", 3)], [Of("ada"), Of("bo")]);
        network.Apply(new Utf8Event { Type = EventType.Delete, Row = 2 });
        Assert.Equal(("Older", 2), Of("bo"));
        Assert.True(Bytes(network).AsSpan().IndexOf("Older"u8) > 0);
        network.Apply(TestEvent.Erase("bo").AsEvent);
        Assert.Equal(-1, Bytes(network).AsSpan().IndexOf("Older"u8));
    }

    [Fact]
    public void A_restored_network_has_the_very_same_walks_and_keeps_them_as_the_stream_goes_on() =>
        Gen.Select(Gen.Int, Ageing.Any)
            .ForAll(
                100,
                scenario =>
                {
                    ModelOptions settings = scenario.Item2;
                    List<TestEvent> events = new RandomStream(scenario.Item1 % 2 == 0 ? 60 : 9, 20) { Timed = true, Late = 0.1 }.Take(
                        1200,
                        scenario.Item1
                    );
                    LiveNetwork original = TestEvent.Network(events[..600], settings);
                    LiveNetwork restored = Read(Bytes(original), settings).Network;
                    WalkAssert.Equal(WalkAssert.Built(original.Graph, Walks), WalkAssert.Built(restored.Graph, Walks));
                    events[600..].ForEach(e => Assert.Equal(original.Apply(e.AsEvent), restored.Apply(e.AsEvent)));
                    WalkAssert.Equal(WalkAssert.Built(original.Graph, Walks), WalkAssert.Built(restored.Graph, Walks));
                    Assert.Equal(PlainModel.EdgesOf(original.Graph), PlainModel.EdgesOf(restored.Graph));
                }
            );

    [Fact]
    public void A_network_larger_than_a_chunk_survives()
    {
        LiveNetwork original = TestEvent.Network(Enumerable.Range(0, 100_000).Select(user => TestEvent.Join(user, "hit", 1 + (user % 3))));
        LiveNetwork restored = Read(Bytes(original), new ModelOptions()).Network;
        Assert.Equal(EventOutcome.Applied, restored.Apply(TestEvent.Leave(77_777, "hit").AsEvent));
        original.Apply(TestEvent.Leave(77_777, "hit").AsEvent);
        Assert.Equal(Bytes(original), Bytes(restored));
    }

    [Fact]
    public void Every_truncation_and_every_flipped_bit_is_damage()
    {
        byte[] whole = Bytes(TestEvent.Network(FixtureEvents, Expiring));
        for (int at = 0; at < whole.Length; at++)
        {
            Assert.Throws<InvalidDataException>(() => Read(whole[..at], Expiring));
            for (int bit = 0; bit < 8; bit++)
            {
                byte[] flipped = [.. whole];
                flipped[at] ^= (byte)(1 << bit);
                Assert.Throws<InvalidDataException>(() => Read(flipped, Expiring));
            }
        }
    }

    [Theory]
    [InlineData("expiring")]
    [InlineData("summing")]
    [InlineData("fading")]
    [InlineData("lasting")]
    public void Arbitrary_bytes_behind_a_valid_checksum_give_a_sound_network_or_a_clean_refusal_in_bounded_memory(string ageing)
    {
        ModelOptions model = ageing switch
        {
            "expiring" => Expiring,
            "summing" => Summing,
            _ => Fading with { LastingLinks = ageing == "lasting" },
        };
        IEnumerable<TestEvent> events = FixtureEvents
            .Select((e, index) => e with { Row = (UInt128)(index % 2 * index) })
            .Concat(Repeated)
            .Concat(model.HalfLife is null ? [] : Weighed);
        byte[] body = Bytes(TestEvent.Network(events, model))[SnapshotFile.HeaderBytes..];
        Gen<byte[]> edited = Gen.Select(Gen.Int[0, body.Length - 1], Gen.OneOf(Gen.Byte, Gen.Byte[0, 5]))
            .Array[1, 3]
            .Select(edits =>
            {
                byte[] bytes = [.. body];
                Array.ForEach(edits, edit => bytes[edit.Item1] = edit.Item2);
                return bytes;
            });
        (int opened, int refused) = (0, 0);
        Gen.OneOf(edited, edited, edited, Gen.Byte.Array[0, 200].Select(bytes => (byte[])[.. body[..28], .. bytes]))
            .ForAll(
                4000,
                bytes =>
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    LiveNetwork? network = null;
                    Exception? refusal = Record.Exception(() =>
                        network = SnapshotCodec
                            .Read(new SnapshotReader(new MemoryStream(bytes), bytes.Length), model, SnapshotFile.Version)
                            .Network
                    );
                    Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
                    Assert.True(refusal is null or InvalidDataException or UsageException, $"{refusal}");
                    (opened, refused) = network is null ? (opened, refused + 1) : (opened + 1, refused);
                    if (network is not null)
                    {
                        // Whatever opens can age and be taken apart again without a fault.
                        network.Pairs.Clock.AdvanceTo(Start + 150_000);
                        string[] users =
                        [
                            .. Enumerable
                                .Range(1, network.Graph.Users.Limit - 1)
                                .Where(network.Graph.Users.IsUsed)
                                .Select(network.Graph.Users.NameOf),
                        ];
                        Array.ForEach(users, user => network.Apply(TestEvent.Erase(user).AsEvent));
                        Assert.Equal(default, network.Graph.Counts);
                    }
                }
            );
        Assert.True(opened > 100 && refused > 100);
    }

    [Fact]
    public void A_newer_format_or_a_setting_that_shaped_the_network_is_refused_with_the_way_out()
    {
        LiveNetwork network = TestEvent.Network(FixtureEvents, Expiring);
        string Refusal(ModelOptions settings, int version = SnapshotFile.Version) =>
            Assert.Throws<UsageException>(() => Read(Bytes(network, version), settings)).Message;

        Assert.Matches("version 4.*newer release.*from its events", Refusal(Expiring, version: 4));
        Assert.Matches("ModelOptions.MinRating 3,.*from its events", Refusal(Expiring with { MinRating = 4 }));
        Assert.Contains("no ModelOptions.Undirected", Refusal(Expiring with { Undirected = true }));
        Assert.Contains("ModelOptions.ActivityTtl 200s (or less)", Refusal(Expiring with { ActivityTtl = null }));
    }

    [Fact]
    public void Any_change_of_ageing_gives_the_network_that_a_fresh_start_would_or_is_refused_with_a_reason()
    {
        List<TestEvent> events = new RandomStream(8, 4) { Timed = true, Removals = 0.1 }.Take(700, seed: 1);
        ModelOptions[] models = [.. Ageing.All.Where(model => !model.Undirected)];
        int changed = 0;
        foreach (ModelOptions before in models)
        {
            byte[] bytes = Bytes(TestEvent.Network(events, before));
            foreach (ModelOptions after in models.Concat(models.Select(model => model with { LinkTtl = model.LinkTtl / 2 })))
            {
                LiveNetwork? network = null;
                if (Record.Exception(() => network = Read(bytes, after).Network) is { } refusal)
                {
                    Assert.Matches(
                        @"built with (no )?ModelOptions.*converted\. [A-Z].*\. Either",
                        Assert.IsType<UsageException>(refusal).Message
                    );
                    Assert.NotSame(before, after);
                    continue;
                }

                Assert.Equal(new PlainModel(events, after).Edges, PlainModel.EdgesOf(network!.Graph));
                changed += before.LinkTtl != after.LinkTtl ? 1 : 0;
            }
        }

        Assert.True(changed > 0);
    }

    [Fact]
    public void Links_of_unknown_age_refuse_a_time_to_live_but_a_network_without_links_takes_one()
    {
        ModelOptions ageing = Expiring with { LinkTtl = TimeSpan.FromDays(1) };
        Assert.Contains(
            "no ModelOptions.LinkTtl, and a network cannot be converted. Its links have no times, so their age is unknown.",
            Assert.Throws<UsageException>(() => Read(File.ReadAllBytes(Path.Combine(Fixtures, "version-1.snapshot")), ageing)).Message
        );
        LiveNetwork network = Read(Bytes(TestEvent.Network(FixtureEvents.Where(e => !e.IsAboutLink), Expiring)), ageing).Network;
        Assert.Equal(EventOutcome.Expired, network.Apply((TestEvent.Link("a", "b") with { TimeMs = 0 }).AsEvent));
    }

    [Fact]
    public void Other_shares_other_kinds_and_a_shorter_time_to_live_just_work()
    {
        var changed = new ModelOptions
        {
            Alpha = new Dictionary<string, double> { ["checkin"] = 0.1, ["rating"] = 0.6 },
            ActivityTtl = TimeSpan.FromSeconds(60),
        };
        LiveNetwork restored = Read(Bytes(TestEvent.Network(FixtureEvents, Expiring)), changed).Network;
        var model = new PlainModel(FixtureEvents, changed);
        Assert.Equal(model.Edges, PlainModel.EdgesOf(restored.Graph));
        Assert.Equal(model.Influence(["çem"]), new ExactInfluence(restored.Graph, new()).Of([restored.Graph.Users.Find("çem")]), 1e-12);
    }

    [Fact]
    public void The_fixture_of_version_3_has_its_opt_outs_and_its_waiting_time()
    {
        byte[] fixture = File.ReadAllBytes(Path.Combine(Fixtures, "version-3.snapshot"));
        var tracker = InfluenceTracker.Load(new MemoryStream(fixture), new ModelOptions { LinkTtl = TimeSpan.FromHours(6) });
        using var again = new MemoryStream();
        tracker.Save(again);

        Client.SeedSet set = tracker.Select(new Campaign { K = 1 });
        Assert.Equal(("second", 43), (set.Seeds[0].User, set.Network.Links));
        Assert.Matches("left out 'eligible': 'second'.*One event is dated 2020-01-01 08:00:00Z", string.Join(' ', set.Warnings));
        Assert.Equal(fixture, again.ToArray());
    }

    [Fact]
    public void A_network_that_needs_no_newer_section_is_saved_as_version_2()
    {
        var tracker = new InfluenceTracker();
        int SavedVersion()
        {
            using var file = new MemoryStream();
            tracker.Save(file);
            return BitConverter.ToInt32(file.ToArray(), 8);
        }

        Assert.Equal(2, SavedVersion());
        tracker.Apply(Client.InfluenceEvent.OptOut("ann"));
        Assert.Equal(3, SavedVersion());
    }

    private static SavedState Read(byte[] bytes, ModelOptions settings) => SnapshotFile.Read(new MemoryStream(bytes), settings);

    private static byte[] Bytes(LiveNetwork network, int version = SnapshotFile.Version)
    {
        var file = new MemoryStream();
        var position = new InputPosition([new TopicPosition("imrw.links", "0123456789abcdef0123456789abcdef", [4, 8])]);
        SnapshotFile.Write(file, new SavedState(network, position, ImmutableDictionary<string, long>.Empty.Add("default", 42)), version);
        return file.ToArray();
    }
}
