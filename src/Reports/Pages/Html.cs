using System.Xml.Linq;

namespace MetaBridge.Reports.Pages;

/// <summary>Pages are built as trees and never by joining strings, so text cannot become markup.</summary>
internal static class Html
{
    /// <summary>The empty string makes the element close with an end tag, which HTML needs.</summary>
    public static XElement Tag(string name, params object?[] content) => new(name, "", content);

    public static XAttribute? Class(string? names) => string.IsNullOrEmpty(names) ? null : new("class", names);
}
