using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Rpc;
using Grpc.Core;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace MetaBridge.Gateway.Api;

/// <summary>
/// Stands before every route that is not marked <c>AllowAnonymous</c>. It refuses a caller without a key before reading the request,
/// and holds JSON to the size limit and to the contract's field names, neither of which transcoding checks.
/// </summary>
internal sealed class ApiGate(RequestDelegate next, Access access, NodeOptions options)
{
    /// <summary>The detail types in a status, which JSON cannot show unless it knows them.</summary>
    public static TypeRegistry Details { get; } = TypeRegistry.FromMessages(BadRequest.Descriptor, ErrorInfo.Descriptor);

    private static readonly JsonFormatter Json = new(JsonFormatter.Settings.Default.WithTypeRegistry(Details));

    /// <summary>The caller of an API call that has passed the gate.</summary>
    public static string OwnerOf(ServerCallContext call) => Caller.Of(call.GetHttpContext()).Owner;

    public async Task InvokeAsync(HttpContext http)
    {
        var route = http.GetEndpoint()?.Metadata ?? EndpointMetadataCollection.Empty;
        if (route.GetMetadata<IAllowAnonymous>() is null)
        {
            try
            {
                http.Features.Set(new Caller(access.OwnerOf(http)));
                if (route.GetMetadata<GrpcJsonTranscodingMetadata>() is { HttpRule.Body: "*" } json)
                    await CheckBodyAsync(http, json.MethodDescriptor.InputType);
            }
            catch (RpcException refusal)
            {
                await RefuseAsync(http, refusal.GetRpcStatus()!);
                return;
            }
        }
        await next(http);
    }

    /// <summary>Whether the call is answered in JSON, as every call is that did not come by gRPC.</summary>
    public static bool IsJson(HttpContext http) =>
        http.Request.Path.StartsWithSegments("/v1")
        || http.Request.ContentType?.StartsWith("application/grpc", StringComparison.OrdinalIgnoreCase) != true;

    private static Task RefuseAsync(HttpContext http, Google.Rpc.Status status)
    {
        var response = http.Response;
        if (!IsJson(http))
        {
            // A "trailers-only" response. These messages are plain ASCII, so they need no percent-encoding.
            response.ContentType = "application/grpc";
            response.Headers.GrpcStatus = $"{status.Code}";
            response.Headers.GrpcMessage = status.Message;
            response.Headers["grpc-status-details-bin"] = Convert.ToBase64String(status.ToByteArray());
            return Task.CompletedTask;
        }
        response.StatusCode = (Code)status.Code switch
        {
            Code.Unauthenticated => StatusCodes.Status401Unauthorized,
            Code.PermissionDenied => StatusCodes.Status403Forbidden,
            Code.ResourceExhausted => StatusCodes.Status413PayloadTooLarge,
            _ => StatusCodes.Status400BadRequest,
        };
        if (response.StatusCode == StatusCodes.Status401Unauthorized)
            response.Headers.WWWAuthenticate = "Bearer";
        response.ContentType = "application/json; charset=utf-8";
        return response.WriteAsync(Json.Format(status), http.RequestAborted);
    }

    private async Task CheckBodyAsync(HttpContext http, MessageDescriptor type)
    {
        var request = http.Request;
        if (!request.HasJsonContentType())
            throw Refusals.Invalid("body", "must be sent with the header 'Content-Type: application/json'");
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = options.MaxMessageBytes;
        var body = new MemoryStream();
        try
        {
            await request.Body.CopyToAsync(body, http.RequestAborted);
        }
        catch (BadHttpRequestException error) when (error.StatusCode == StatusCodes.Status413PayloadTooLarge)
        {
            throw Refusals.TooLarge(options.MaxMessageMegabytes);
        }

        request.Body = Refusals.Check(() => JsonFields.Normalised(body.GetBuffer().AsMemory(0, (int)body.Length), type));
        request.ContentType = "application/json";
        request.ContentLength = request.Body.Length;
    }
}
