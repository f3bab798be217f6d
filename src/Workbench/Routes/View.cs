using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace MetaBridge.Workbench.Routes;

/// <summary>Renders a component once, as plain HTML. Razor escapes all that is not a <see cref="MarkupString"/>.</summary>
/// <param name="model">Its parameter named Model.</param>
internal sealed class View<TComponent>(object model) : IResult
    where TComponent : IComponent
{
    public async Task ExecuteAsync(HttpContext httpContext)
    {
        var services = httpContext.RequestServices;
        var parameters = ParameterView.FromDictionary(new Dictionary<string, object?> { ["Model"] = model });
        await using var renderer = new HtmlRenderer(services, services.GetRequiredService<ILoggerFactory>());
        string html = await renderer.Dispatcher.InvokeAsync(
            async () => (await renderer.RenderComponentAsync<TComponent>(parameters)).ToHtmlString());
        await Results.Content(html, "text/html; charset=utf-8").ExecuteAsync(httpContext);
    }
}
