using System.Globalization;
using MetaBridge.Reports.Pages;
using MetaBridge.Reports.Wording;
using MetaBridge.V1;
using static MetaBridge.Reports.Simulations.Characteristic;

namespace MetaBridge.Reports.Simulations;

internal sealed class SimulationPage
{
    private const string Errors = "Monte Carlo standard errors are in brackets.";

    private readonly SimulationDigest _simulation;
    private readonly SimulationRequest _request;
    private readonly EffectScale _scale;
    private readonly SimulationTables _tables;
    private readonly SimulationFigures _figures;
    private readonly Page _page;

    public SimulationPage(SimulationDigest simulation)
    {
        (_simulation, _request) = (simulation, simulation.Request);
        _scale = new(_request.Measure, simulation.Overall.Width.Lowest?.MeanWidth.Value ?? 0);
        (_tables, _figures) = (new(simulation, _scale), new(simulation, _scale));
        var effects = simulation.IsDrift ? $", {Numbers.Count(simulation.EffectCount)} true effects" : "";
        _page = new(
            "Simulation study",
            $"{_scale.Title}: {Numbers.Count(_request.Scenarios.Count, "scenario")}{effects} and "
            + $"{Numbers.Count(simulation.Weightings.Count, "weighting")} of the models",
            simulation.Record.IsPartial);
    }

    /// <summary>The models that some shown weighting gives a chance.</summary>
    private Characteristic[] ModelsInUse =>
    [
        .. Models.All.Where(
            model => _simulation.ShownWeightings.Any(index => Models.Probabilities(_simulation.Weightings[index])[model] > 0))
            .Select(Characteristic.Model),
    ];

    private string Accuracy =>
        $"“Excludes” is the percentage of intervals that exclude {_scale.Null}, on either side. Bias and mean squared error (MSE) are "
        + $"those of the posterior median, on the {_scale.AnalysisName} scale.";

    public Page Write()
    {
        if (_simulation.Record.IsPartial)
            _page.Notice(JobRecord.PartialHeading, [_simulation.Record.Shortfall]);
        if (_simulation.Record.Cells > 0)
            Conclusion();
        _page.Warnings(_simulation.Record.Job.Warnings);
        Design();
        if (_simulation.IsDrift)
            Drift();
        else if (_simulation.Kept.Count > 0)
            FixedTruths();

        var settings = SharedSections.SettingsOf(
            _request.Measure, _request.Prior, _request.Interval, _request.Success, _request.DropDoubleZero);
        _page.Method(settings, _scale, "Those of each weighting");
        _page.Paragraph(
            "All weightings are applied to the same replicates, and all cases share their random numbers, so their Monte Carlo errors",
            "are not independent. A percentage of 0 or 100 with an error of 0 means that every replicate agreed: the true percentage",
            $"may still be up to {Numbers.Brief(100 * (1 - Math.Pow(0.05, 1.0 / _request.Replicates)), 2)} points away (a "
            + "one-sided 95% bound).");
        Reproduction();
        return _page;
    }

    private void Conclusion()
    {
        var conclusion = new SimulationConclusion(_simulation, _scale);
        _page.Heading("Conclusion");
        _page.Lead(conclusion.Headline);
        _page.Paragraph(conclusion.Meaning());
        _page.Paragraph(conclusion.Success());
        var unit = $"Bias and width are on the {_scale.AnalysisName} scale.";
        _page.Add(conclusion.Extremes(), $"The most extreme of the {Numbers.Count(_simulation.Record.Cells, "case")}. {unit}");
        if (_simulation.Weightings.Count > 1)
            _page.Add(_tables.WorstCases(), $"Each weighting at its worst, over all scenarios and true effects. {unit}");
    }

    private void Design()
    {
        _page.Heading("Design");
        (int Shown, int All, string Name)[] axes =
        [
            (_simulation.ShownScenarios.Count, _request.Scenarios.Count, "scenarios"),
            (_simulation.ShownEffects.Count, _simulation.EffectCount, "true effects"),
            (_simulation.ShownWeightings.Count, _simulation.Weightings.Count, "weightings"),
        ];
        List<string> thinned =
            [.. axes.Where(axis => axis.Shown < axis.All).Select(axis => $"{axis.Shown} of the {Numbers.Count(axis.All)} {axis.Name}")];
        if (thinned.Count > 0)
        {
            _page.Paragraph(
                "How the grid is summarised: the extremes above cover every cell. The figures and the other tables show",
                $"{Prose.List(thinned)}, evenly spaced in the request’s order from the first to the last.",
                "The command’s --csv option gives every cell.");
        }
        _page.Add(
            _tables.Scenarios(),
            "The scenarios: their studies, true mean effects and heterogeneity τ. Standard errors (SE) and τ are on the "
            + $"{_scale.AnalysisName} scale.");
    }

    private void FixedTruths()
    {
        IEnumerable<List<SimulationCell>> Groups(int scenarios) =>
            _simulation.Kept.GroupBy(_simulation.ScenarioOf).Chunk(scenarios).Select(chunk => chunk.SelectMany(cells => cells).ToList());

        _page.Heading("Coverage and width");
        foreach (var cells in Groups(4))
        {
            _page.Add(
                _tables.ByScenario(cells, Coverage, Width),
                $"Coverage (%) and mean width ({_scale.AnalysisName}) of the {Prose.Level(_request.Interval)} interval. {Errors}");
            _page.Add(
                "coverage-and-width",
                _figures.ByWeighting(cells),
                "The weightings of the table above. Whiskers, where they show, reach two Monte Carlo standard errors each "
                + $"way. The line marks the nominal coverage{(_request.Success is null ? "" : ", or no bias")}.");
        }

        _page.Heading("Model probabilities");
        foreach (var cells in Groups(4))
            _page.Add(_tables.ByScenario(cells, ModelsInUse), $"Mean posterior probabilities of the models (%). {Errors}");

        _page.Heading(_request.Success is null ? "Decisions and estimation error" : "Success and estimation error");
        Characteristic[] success = _request.Success is null ? [] : [Characteristic.Success];
        foreach (var cells in Groups(success.Length > 0 ? 3 : 4))
        {
            _page.Add(
                _tables.ByScenario(cells, [.. success, ExcludesNull, Bias, SquaredError]),
                $"{(success.Length > 0 ? "“Success” is the percentage of replicates that meet the rule. " : "")}{Accuracy} {Errors}");
        }
    }

    private void Drift()
    {
        var weightings = string.Join("; ", _simulation.ShownWeightings.Select(i => $"{i + 1}: {Prose.Of(_simulation.Weightings[i])}"));
        foreach (var scenario in _simulation.Kept.GroupBy(_simulation.ScenarioOf))
        {
            var cells = scenario.ToList();
            _page.Heading($"Scenario {UserText.Quoted(cells[0].Scenario)}");
            _page.Add(
                _request.Scenarios.Count > 1 ? $"drift-{scenario.Key + 1}" : "drift",
                _figures.Drift(cells),
                "Each weighting as the true target effect drifts while the source stays as it is. Bands, where they show, reach two Monte "
                + "Carlo standard errors each way.");
            if (_request.Success is not null)
                _page.Add(_tables.SuccessByEffect(cells), $"Probability of success (%). {Errors} Weightings: {weightings}.");
            _page.Add(
                _tables.ByEffect(cells, [Coverage, Width, Bias, SquaredError, ExcludesNull, .. ModelsInUse]),
                $"By weighting and true {_scale.Name}: coverage (%), mean width ({_scale.AnalysisName}), and under each "
                + $"model its mean posterior probability (%). {Accuracy} {Errors}");
        }
    }

    private void Reproduction()
    {
        _page.Heading("Reproducing this report");
        _page.Facts(
        [
            .. _simulation.Record.Facts,
            ("Seed", _request.Seed.ToString(CultureInfo.InvariantCulture)),
            ("Command", "metabridge simulate request.json --report report.html"),
        ]);
        _page.Paragraph(
            "Save the request below as request.json. One build on one instruction set gives the same results to the last digit.");
        var request = _request.Clone();
        request.RequestId = "";
        _page.Listing(RequestListing.Of(request));
    }
}
