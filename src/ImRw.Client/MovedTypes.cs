using System.Runtime.CompilerServices;
using ImRw.Client;

// Programs that were compiled when these types stood in this assembly look for them here.
[assembly: TypeForwardedTo(typeof(GainExplanation))]
[assembly: TypeForwardedTo(typeof(InfluenceEvent))]
[assembly: TypeForwardedTo(typeof(InputOffset))]
[assembly: TypeForwardedTo(typeof(ItemGain))]
[assembly: TypeForwardedTo(typeof(NetworkSize))]
[assembly: TypeForwardedTo(typeof(Seed))]
[assembly: TypeForwardedTo(typeof(SeedSet))]
[assembly: TypeForwardedTo(typeof(WorkDone))]
