using ImRw.Client;

namespace ImRw.Cli.Generation;

/// <summary>Names, costs and segments for the demo's users, and a campaign that uses them.</summary>
internal static class DemoProfiles
{
    public const string CampaignName = "autumn-north";
    public const string Audience = "north";

    private static readonly string[] Colours = (
        "Amber Azure Bronze Cedar Cobalt Copper Coral Crimson Dusky Ebony Fern Flint Golden Hazel Indigo Ivory "
        + "Jade Lilac Maple Misty Moss Ochre Olive Pearl Plum Russet Sage Scarlet Silver Slate Tawny Teal "
        + "Aqua Birch Bold Brisk Calm Cherry Clover Cocoa Dapper Dawn Eager Frosty Gentle Ginger Honey Jolly "
        + "Keen Lemon Lucky Mellow Merry Mint Nimble Opal Proud Quiet Rosy Ruby Sandy Sunny Swift Violet"
    ).Split(' ');

    private static readonly string[] Animals = (
        "Otter Heron Lynx Wren Badger Finch Marten Gecko Ibis Koala Lemur Moth Newt Oriole Panda Quail "
        + "Raven Seal Tapir Vole Walrus Yak Zebra Bison Crane Dingo Egret Falcon Gibbon Hare Jackal "
        + "Beaver Camel Dove Eagle Ferret Fox Goose Hawk Ibex Jay Kite Lark Llama Mink Moose Okapi "
        + "Owl Plover Puffin Robin Shrew Skink Sloth Stoat Stork Swan Tern Tiger Toucan Trout Wolf Wombat"
    ).Split(' ');

    public static Campaign Campaign { get; } =
        new()
        {
            K = 20,
            Budget = 60,
            Audience = Audience,
        };

    /// <summary>
    /// The much followed ask more. The two lists' lengths share no factor, so a name comes back only after all the others.
    /// </summary>
    public static InfluenceEvent Of(string id, int number, int followers)
    {
        List<string> segments = [number % 2 == 0 ? Audience : "south"];
        segments.AddRange(
            number % 5 == 0 ? ["students"]
            : number % 3 == 0 ? ["parents"]
            : []
        );
        return InfluenceEvent
            .Profile(id, segments: segments, cost: 1 + (Math.Round(followers / 25.0) / 2))
            .Named($"{Colours[number % Colours.Length]} {Animals[number % Animals.Length]}");
    }
}
