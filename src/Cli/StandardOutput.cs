using System.Runtime.InteropServices;

namespace MetaBridge.Cli;

/// <summary>.NET ignores SIGPIPE, and its console stream drops what a closed pipe refuses, so the system has to be asked.</summary>
internal static class StandardOutput
{
    // From poll.h, with the same values on Linux and macOS.
    private const short Writable = 0x4, Error = 0x8, HungUp = 0x10;

    /// <summary>Whether standard output is a pipe that has lost its reader. Never so on Windows, which has no such call.</summary>
    public static bool IsClosed()
    {
        var output = new PollDescriptor { Descriptor = 1, Events = Writable };
        return !OperatingSystem.IsWindows() && Poll(ref output, 1, timeout: 0) > 0 && (output.Happened & (Error | HungUp)) != 0;
    }

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollDescriptor descriptors, nuint count, int timeout);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollDescriptor
    {
        public int Descriptor;
        public short Events;
        public short Happened;
    }
}
