using Google.Rpc;
using MetaBridge.Tables;
using MetaBridge.Workbench.Forms;
using Microsoft.AspNetCore.Http;

namespace MetaBridge.Workbench.Routes;

/// <summary>What a browser needs besides the API's gate, which has already checked the key, the size and the memory.</summary>
internal static class Guard
{
    private const int MostProblemsInMessage = 10;

    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    public static ValueTask<object?> AddHeadersAsync(EndpointFilterInvocationContext call, EndpointFilterDelegate next)
    {
        var headers = call.HttpContext.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Referrer-Policy"] = "no-referrer";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        return next(call);
    }

    /// <summary>
    /// A form or a link cannot set a header, and another site's script may not without a permission that the server never gives. This
    /// matters where the server has no keys.
    /// </summary>
    public static ValueTask<object?> RefuseOtherSitesAsync(EndpointFilterInvocationContext call, EndpointFilterDelegate next)
    {
        var headers = call.HttpContext.Request.Headers;
        return headers.XRequestedWith == "workbench" && headers["Sec-Fetch-Site"] is [] or ["same-origin"]
            ? next(call)
            : new(Refusal(Code.PermissionDenied, StatusCodes.Status403Forbidden, "Only the workbench's own page may make this call."));
    }

    public static async ValueTask<object?> ExplainBadInputAsync(EndpointFilterInvocationContext call, EndpointFilterDelegate next)
    {
        try
        {
            return await next(call);
        }
        catch (InputException input)
        {
            var lines = input.Problems.Take(MostProblemsInMessage).Select(problem => $"{Controls.PlaceOf(problem)}: {problem.Description}");
            return Refusal(Code.InvalidArgument, StatusCodes.Status400BadRequest, string.Join('\n', lines));
        }
    }

    /// <summary>In the form of the API's errors.</summary>
    private static IResult Refusal(Code code, int status, string message) =>
        Results.Json(new { code = (int)code, message }, statusCode: status);
}
