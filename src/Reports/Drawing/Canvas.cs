using System.Globalization;
using System.Xml.Linq;

namespace MetaBridge.Reports.Drawing;

internal readonly record struct Point(double X, double Y);

internal readonly record struct Box(double Left, double Top, double Width, double Height)
{
    public double Right => Left + Width;

    public double Bottom => Top + Height;
}

internal enum Anchor
{
    Start,
    Middle,
    End,
}

/// <summary>
/// An SVG drawing of fixed width that grows downward. It has its own white ground, so it reads on a dark page, and no ids or
/// style sheets, so that many can share a page. Coordinates are pixels.
/// </summary>
internal sealed class Canvas(string title)
{
    public const double Width = 760;
    public const double Margin = 10;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private readonly XElement shapes = new(Svg + "g");

    /// <summary>The lower edge of what has been laid out.</summary>
    public double Bottom { get; set; } = Margin;

    public void Line(Point from, Point to, Pen pen) => Line([from, to], pen);

    public void Line(IEnumerable<Point> points, Pen pen) => Add(
        "polyline", ("points", Join(points)), ("fill", "none"), ("stroke", pen.Colour), ("stroke-width", pen.Width),
        ("stroke-dasharray", pen.Dashes));

    public void Polygon(IEnumerable<Point> corners, string fill, double opacity = 1, string? outline = null) =>
        Add("polygon", ("points", Join(corners)), ("fill", fill), ("fill-opacity", opacity < 1 ? opacity : null), ("stroke", outline));

    /// <summary>Boxes of one colour as one shape, so that no seams show between them.</summary>
    public void Boxes(IEnumerable<Box> boxes, string fill, double opacity = 1)
    {
        static string Outline(Box box) =>
            $"M{Number(box.Left)} {Number(box.Top)}H{Number(box.Right)}V{Number(box.Bottom)}H{Number(box.Left)}z";
        Add("path", ("d", string.Concat(boxes.Select(Outline))), ("fill", fill), ("fill-opacity", opacity < 1 ? opacity : null));
    }

    /// <summary>Shape 0 is a disc, 1 a square, 2 a triangle and 3 a diamond; then they repeat.</summary>
    public void Marker(Point at, int shape, double radius, string fill)
    {
        Point[] corners = (shape % 4) switch
        {
            1 => [new(-0.9, -0.9), new(0.9, -0.9), new(0.9, 0.9), new(-0.9, 0.9)],
            2 => [new(0, -1.3), new(1.2, 0.9), new(-1.2, 0.9)],
            3 => [new(0, -1.3), new(1.3, 0), new(0, 1.3), new(-1.3, 0)],
            _ => [],
        };
        if (corners.Length == 0)
            Add("circle", ("cx", at.X), ("cy", at.Y), ("r", radius), ("fill", fill));
        else
            Polygon(corners.Select(corner => new Point(at.X + radius * corner.X, at.Y + radius * corner.Y)), fill);
    }

    /// <summary>One line of text, centred vertically on the point. Upright text runs up the page.</summary>
    public void Text(Point at, string text, Font font, Anchor anchor = Anchor.Start, bool upright = false)
    {
        if (text.Length == 0)
            return;
        Add(
            "text", ("x", at.X), ("y", at.Y + 0.35 * font.Size), ("font-size", font.Size), ("font-weight", font.IsBold ? "bold" : null),
            ("fill", font.Colour), ("text-anchor", anchor switch { Anchor.Middle => "middle", Anchor.End => "end", _ => null }),
            ("transform", upright ? $"rotate(-90 {Number(at.X)} {Number(at.Y)})" : null)).Add(text);
    }

    /// <summary>Lines of text, the first centred vertically on the point.</summary>
    public void Text(Point at, IEnumerable<string> lines, Font font, Anchor anchor = Anchor.Start)
    {
        foreach (var (index, line) in lines.Index())
            Text(at with { Y = at.Y + index * font.LineHeight }, line, font, anchor);
    }

    /// <summary>Adds a paragraph below everything else.</summary>
    public void Footnote(string text, Font font)
    {
        var lines = TextLayout.Wrap(text, font, Width - 2 * Margin);
        Text(new(Margin, Bottom + 12), lines, font);
        Bottom += 4 + lines.Count * font.LineHeight;
    }

    public XElement ToSvg()
    {
        var height = Math.Ceiling(Bottom + Margin);
        var svg = Element(
            "svg", ("viewBox", $"0 0 {Number(Width)} {Number(height)}"), ("width", Width), ("height", height), ("role", "img"),
            ("font-family", "Helvetica, Arial, 'Liberation Sans', sans-serif"), ("stroke-linejoin", "round"));
        svg.Add(
            new XElement(Svg + "title", title), Element("rect", ("width", Width), ("height", height), ("fill", Palette.Paper)), shapes);
        return svg;
    }

    private XElement Add(string name, params (string Name, object? Value)[] attributes)
    {
        var shape = Element(name, attributes);
        shapes.Add(shape);
        return shape;
    }

    private static XElement Element(string name, params (string Name, object? Value)[] attributes) => new(
        Svg + name,
        from attribute in attributes
        where attribute.Value is not null
        select new XAttribute(attribute.Name, attribute.Value is double number ? Number(number) : attribute.Value));

    private static string Join(IEnumerable<Point> points) => string.Join(' ', points.Select(p => $"{Number(p.X)},{Number(p.Y)}"));

    private static string Number(double pixels) => pixels.ToString("0.##", CultureInfo.InvariantCulture);
}
