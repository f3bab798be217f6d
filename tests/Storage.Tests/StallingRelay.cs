using System.Net;
using System.Net.Sockets;

namespace MetaBridge.Storage.Tests;

/// <summary>Passes one connection on to a loopback port, but only so many of the client's bytes, as if it then froze.</summary>
internal sealed class StallingRelay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly TcpClient server = new();
    private TcpClient client;

    public StallingRelay(int port, int bytes)
    {
        listener.Start();
        Stalled = RelayAsync(port, bytes);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public Task Stalled { get; }

    public void Dispose()
    {
        listener.Dispose();
        server.Dispose();
        client?.Dispose();
    }

    private async Task RelayAsync(int port, int bytes)
    {
        client = await listener.AcceptTcpClientAsync();
        await server.ConnectAsync(IPAddress.Loopback, port);
        _ = server.GetStream().CopyToAsync(client.GetStream());
        var buffer = new byte[4096];
        while (bytes > 0)
        {
            var read = await client.GetStream().ReadAtLeastAsync(buffer, 1);
            await server.GetStream().WriteAsync(buffer.AsMemory(0, read));
            bytes -= read;
        }
    }
}
