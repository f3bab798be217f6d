using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace MetaBridge.Gateway;

/// <summary>Who made a call that has passed the gate.</summary>
/// <param name="Owner">The name of the caller's key. Empty on a server without keys.</param>
public sealed record Caller(string Owner)
{
    /// <exception cref="InvalidOperationException">The route is marked <c>AllowAnonymous</c>, so nobody was identified.</exception>
    public static Caller Of(HttpContext http) => http.Features.GetRequiredFeature<Caller>();
}
