using System.Collections.Immutable;
using ImRw.Client;
using Spectre.Console;

namespace ImRw.Cli.Display;

/// <summary>
/// Shows seed sets as they come: as JSON lines, as a live table in a terminal, or otherwise as a line each. Except for JSON,
/// it ends with each campaign's last set in full.
/// </summary>
internal sealed class SeedDisplay(Terminal terminal, bool json, bool live = true)
{
    private static readonly TimeSpan RedrawInterval = TimeSpan.FromMilliseconds(100);

    private readonly Lock _gate = new();
    private ImmutableSortedDictionary<string, SeedSet> _sets = ImmutableSortedDictionary<string, SeedSet>.Empty;
    private double? _progress;

    /// <summary>Shows them as rows of CSV, under one header. It goes with <c>json</c>, whose place it takes.</summary>
    public bool AsCsv { get; init; }

    /// <summary>A line under the live table.</summary>
    public string? Status { get; set; }

    private IAnsiConsole? Screen => json || !live ? null : terminal.Screen;

    public void Show(SeedSet set)
    {
        lock (_gate)
        {
            bool isFirst = _sets.IsEmpty;
            _sets = _sets.SetItem(set.Campaign, set);
            if (AsCsv)
            {
                SeedText.CsvOf(set).Skip(isFirst ? 0 : 1).ToList().ForEach(terminal.Out.WriteLine);
            }
            else if (json || (live && Screen is null))
            {
                terminal.Out.WriteLine(json ? set.ToJson() : SeedText.Update(set));
                terminal.Out.Flush();
            }
        }
    }

    public void Show(SeedRecord record)
    {
        if (record.Set is { } set)
        {
            Show(set);
            return;
        }

        lock (_gate)
        {
            _sets = _sets.Remove(record.Campaign);
        }

        terminal.Note($"Campaign {SafeText.Quote(record.Campaign)} was removed.");
    }

    /// <summary>Runs work that reports the share done, with its bar under the live table if there is one.</summary>
    public void WithProgress(string title, Action<Action<double>> work)
    {
        // With JSON scrolling past in the terminal there is no table, and no bar is drawn either.
        if (live && terminal.Screen is not null)
        {
            Status = title;
            _progress = 0;
            work(share => _progress = share);
            Status = null;
            _progress = null;
        }
        else
        {
            terminal.WithProgress(title, work);
        }
    }

    /// <summary>Keeps the display going while the work runs.</summary>
    public async Task DuringAsync(Func<Task> work)
    {
        await (Screen is { } screen ? DrawAsync(screen, work) : work());
        foreach (SeedSet set in json ? [] : _sets.Values)
        {
            terminal.Out.WriteLine(
                string.Join('\n', ["", SeedText.Headline(set), SeedText.Size(set.Network), .. SeedText.Warnings(set), ""])
            );
            SeedText.WriteTable(terminal.Out, set.Seeds);
        }
    }

    private async Task DrawAsync(IAnsiConsole screen, Func<Task> work)
    {
        try
        {
            await (terminal.Drawing = screen)
                .Live(Text.Empty)
                .AutoClear(true)
                .Cropping(VerticalOverflowCropping.Bottom)
                .StartAsync(async context =>
                {
                    Task running = Task.Run(work);
                    while (await Task.WhenAny(running, Task.Delay(RedrawInterval)) != running)
                    {
                        context.UpdateTarget(
                            LiveTable.Draw([.. _sets.Values], Status, _progress, screen.Profile.Width, screen.Profile.Height)
                        );
                    }

                    await running;
                });
        }
        finally
        {
            terminal.Drawing = null;
        }
    }
}
