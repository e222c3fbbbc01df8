using System.Buffers.Text;
using ImRw.Cli.Commands;
using ImRw.Cli.Generation;
using ImRw.Core;
using ImRw.Core.Network;
using ImRw.Formats;
using ImRw.Formats.Sources;

namespace ImRw.Benchmarks;

/// <summary>A network's events, held in memory so that reading them is never timed.</summary>
internal sealed record Dataset(string Name, EventBatch Events)
{
    public static Dataset FromFiles(string name, Input input)
    {
        var events = new EventBatch();
        using InputFiles files = input.Open(null, _ => { });
        files.Read(batch =>
        {
            for (int index = 0; index < batch.Count; index++)
            {
                events.Add(batch[index]);
            }
        });
        return new Dataset(name, events);
    }

    /// <summary>
    /// One of the research networks, in the layout that docs/performance.md gives, or a generated one of the paper's sizes.
    /// </summary>
    public static Dataset Named(string name, string dataDirectory)
    {
        Dataset Files(string links, string? ratings = null, string? columns = null) =>
            FromFiles(
                name,
                new Input(
                    [
                        InputFile.Links(Path.Combine(dataDirectory, links)),
                        .. ratings is null ? [] : new[] { InputFile.Ratings(Path.Combine(dataDirectory, ratings), columns) },
                    ],
                    new ReadOptions()
                )
            );

        return name switch
        {
            "ciao" => Files("ciao/trust.txt", "ciao/rating.txt", "user,item,-,rating,-,time"),
            "epinions" => Files("epinions/trust.txt.gz", "epinions/ratings.txt.gz"),
            "epinions-links" => Files("epinions/trust.txt.gz"),
            "lastfm" => Files("lastfm/user_friends.dat"),
            "sparse" => Sparse(name, 300_000),
            "nethept" => Files("nethept/NetHEPT.txt"),
            "yelp-size" => Generated(name, new NetworkGenerator(174_100, 2_576_179, 56_951, 958_415)),
            "flixster-size" => Generated(name, FlixsterSize()),
            _ => throw new ArgumentException($"There is no network called {name}.", nameof(name)),
        };
    }

    /// <summary>0 for the networks of links alone, where any other share would only end walks.</summary>
    public static double AlphaOf(string name) => name is "lastfm" or "nethept" or "sparse" ? 0 : 0.5;

    /// <summary>Friendships around a ring, each user with the next two, except that one in five goes to anyone.</summary>
    public static Dataset Sparse(string name, int users)
    {
        (var events, var random, byte[] one, byte[] other) = (new EventBatch(), new Random(1), new byte[16], new byte[16]);
        for (int pair = 0; pair < 2 * users; pair++)
        {
            int friend = random.Next(5) == 0 ? random.Next(users) : ((pair / 2) + 1 + (pair % 2)) % users;
            var link = new Utf8Event
            {
                Type = EventType.Link,
                User = Digits(pair / 2, one),
                Target = Digits(friend, other),
            };
            events.Add(link);
            events.Add(link with { User = link.Target, Target = link.User });
        }

        return new Dataset(name, events);
    }

    public static NetworkGenerator FlixsterSize(int times = 1) =>
        new(300_000 * times, 6_400_000L * times, 28_262 * times, 2_200_000L * times);

    /// <summary>The events that <c>imrw generate</c> would write.</summary>
    public static void Generate(NetworkGenerator generator, EventSink sink)
    {
        (byte[] user, byte[] target) = (new byte[16], new byte[16]);
        foreach ((int from, int to) in generator.Links())
        {
            sink(
                new Utf8Event
                {
                    Type = EventType.Link,
                    User = Digits(from + 1, user),
                    Target = Digits(to + 1, target),
                }
            );
        }

        foreach ((int rater, int item, int rating) in generator.Ratings())
        {
            sink(
                new Utf8Event
                {
                    Type = EventType.Rating,
                    User = Digits(rater + 1, user),
                    Target = Digits(item + 1, target),
                    Rating = rating,
                }
            );
        }
    }

    public static ReadOnlySpan<byte> Digits(int number, byte[] buffer) =>
        buffer.AsSpan(0, Utf8Formatter.TryFormat(number, buffer, out int length) ? length : 0);

    public static Utf8Event Undo(in Utf8Event e) => e with { Type = e.IsAboutLink ? EventType.Unlink : EventType.Leave };

    public LiveNetwork Build(double alpha = 0.5) => BuildWithout(0, out _, alpha);

    /// <summary>The network less a random sample of its events, which can then arrive as new ones.</summary>
    public LiveNetwork BuildWithout(int count, out EventBatch heldOut, double alpha = 0.5)
    {
        int[] order = Shuffled();
        HashSet<int> held = [.. order[..count]];
        var network = new LiveNetwork(ModelOptions.WithRatingShare(alpha));
        heldOut = new EventBatch();
        for (int index = 0; index < Events.Count; index++)
        {
            if (index < count)
            {
                heldOut.Add(Events[order[index]]);
            }

            if (!held.Contains(index))
            {
                network.Apply(Events[index]);
            }
        }

        return network;
    }

    public int[] Shuffled()
    {
        int[] order = [.. Enumerable.Range(0, Events.Count)];
        new Random(1).Shuffle(order);
        return order;
    }

    public static Dataset Generated(string name, NetworkGenerator generator)
    {
        var events = new EventBatch();
        Generate(generator, events.Add);
        return new Dataset(name, events);
    }

    /// <summary>Over four turns, adds two thousand events a thousand at a time, and then takes them back.</summary>
    public static void Toggle(InfluenceTracker tracker, EventBatch arriving, int turn)
    {
        int first = turn % 2 * 1000;
        for (int index = first; index < first + 1000; index++)
        {
            tracker.Apply(turn % 4 >= 2 ? Undo(arriving[index]) : arriving[index]);
        }
    }
}
