using System.Runtime.InteropServices;
using ImRw.Cli;
using ImRw.Cli.Display;
using ImRw.Cli.Hosting;

NativeHeap.LimitArenas();

// The first signal asks for a clean stop; a second one ends the process at once.
using var stop = new CancellationTokenSource();
void OnSignal(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    _ = stop.CancelAsync();
}

using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
return await Imrw.RunAsync(args, Terminal.OfProcess(), stop.Token);
