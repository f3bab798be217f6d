using MetaBridge.Reports.Drawing;
using MetaBridge.V1;
using MetaBridge.Wording;

namespace MetaBridge.Reports.Analyses;

/// <summary>The models' probabilities before and after the data, as two divided bars.</summary>
internal static class ModelFigure
{
    public static Canvas Draw(IList<ModelResult> models)
    {
        const double Left = 80, Length = Canvas.Width - Left - Canvas.Margin, Thickness = 26;
        var chart = new Chart("Model probabilities");
        var canvas = chart.Canvas;
        var weighted = models.Index().Where(model => model.Item.PriorProbability > 0).ToList();
        foreach (var isPrior in new[] { true, false })
        {
            var (left, top) = (Left, canvas.Bottom + (isPrior ? 0 : 8));
            canvas.Text(new(Canvas.Margin, top + Thickness / 2), isPrior ? "Prior" : "Posterior", Font.Bold);
            foreach (var (index, model) in weighted)
            {
                var probability = isPrior ? model.PriorProbability : model.PosteriorProbability;
                var part = new Box(left, top, probability * Length, Thickness);
                canvas.Boxes([part with { Width = Math.Max(part.Width - 1.5, part.Width / 2) }], Palette.Series[index].Colour);
                var font = Font.Bold with { Colour = Palette.Paper };
                string[] labels =
                    [$"{Models.Symbol(index)}: {Numbers.ModelProbability(probability, model.PriorProbability)}", Models.Symbol(index)];
                var label = labels.FirstOrDefault(text => TextLayout.Width(text, font) + 4 < part.Width, "");
                canvas.Text(new(left + part.Width / 2, top + Thickness / 2), label, font, Anchor.Middle);
                left = part.Right;
            }
            canvas.Bottom = top + Thickness;
        }
        return chart.WithKey(weighted.Select(model => new KeyEntry(Models.Name(model.Index), Palette.Series[model.Index], Fill: 1)));
    }
}
