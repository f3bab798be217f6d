using System.Net;
using Microsoft.AspNetCore.Http;

namespace MetaBridge.Gateway.Api;

/// <summary>Says who is calling, for gRPC and JSON alike.</summary>
internal sealed class Access(ApiKeys keys, NodeOptions options)
{
    /// <summary>The owner of jobs submitted without a key. No key has this name.</summary>
    public const string Anonymous = "";

    private const string Scheme = "Bearer ";

    /// <summary>False for health, metrics and reflection, which need no key.</summary>
    public static bool IsApiCall(HttpContext http) =>
        http.Request.Path.StartsWithSegments("/v1")
        || http.Request.Path.Value?.StartsWith("/metabridge.", StringComparison.OrdinalIgnoreCase) == true;

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <exception cref="Grpc.Core.RpcException">The caller is refused.</exception>
    public string OwnerOf(HttpContext http)
    {
        // A web page can point its own host name at 127.0.0.1, and so reach a keyless server from the user's browser.
        if (keys.IsEmpty)
            return options.AllowAnonymous || IsLoopback(http.Request.Host.Host) ? Anonymous : throw Refusals.NotLocal();
        if (http.Request.Headers.Authorization is not [{ } header] || !header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase))
            throw Refusals.Unauthenticated(keyGiven: false);
        return keys.Find(header[Scheme.Length..].Trim()) ?? throw Refusals.Unauthenticated(keyGiven: true);
    }
}
