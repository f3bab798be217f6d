namespace MetaBridge.Reports.Drawing;

/// <summary>A density that is given at ascending effects.</summary>
internal sealed class DensityCurve(IList<double> effects, IList<double> density, double weight = 1)
{
    /// <summary>The effects at which the density is above a share of its highest value.</summary>
    public IEnumerable<double> Above(double share)
    {
        var floor = share * density.Max();
        return effects.Where((_, i) => density[i] > floor);
    }

    /// <summary>The weighted curve, cut exactly at the ends of an extent.</summary>
    public List<Point> Between(Extent extent)
    {
        var inside = effects.Zip(density, (x, y) => new Point(x, weight * y)).Where(point => extent.Contains(point.X));
        return [At(extent.Min), .. inside, At(extent.Max)];
    }

    public List<Bar> AreaBetween(double lower, double upper) =>
        Between(new(lower, upper)).ConvertAll(point => new Bar(point.X, 0, point.Y));

    private Point At(double effect)
    {
        var next = Math.Clamp(effects.Count(x => x < effect), 1, effects.Count - 1);
        var share = Math.Clamp((effect - effects[next - 1]) / (effects[next] - effects[next - 1]), 0, 1);
        return new(effect, weight * double.Lerp(density[next - 1], density[next], share));
    }
}
