using System.Security.Cryptography;
using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>A checked simulation request, with its defaults filled in.</summary>
internal sealed class SimulationGrid
{
    private const int DefaultReplicates = 10_000, MostWeightings = 10_000, MostPatientsPerArm = 10_000_000;

    private readonly Checks checks = new();

    /// <exception cref="InvalidRequestException">The request is bad or past a limit.</exception>
    public SimulationGrid(SimulationRequest given, Limits limits)
    {
        var request = Request = given.Clone();
        // A drawn seed is short enough to retype, and exact in any language's numbers.
        request.Seed = given.HasSeed ? given.Seed : (ulong)RandomNumberGenerator.GetInt32(1, 1_000_000_000);
        request.Replicates = given.HasReplicates ? given.Replicates : DefaultReplicates;
        CheckLimits(limits);

        bool onlyCounts = request.Scenarios.All(scenario => HoldsCounts(scenario.Source) && HoldsCounts(scenario.Target));
        request.Measure = Measures.Resolve(request.Measure, onlyCounts, "measure", checks);
        request.Prior = Priors.Resolve(request.Prior, request.Measure, "prior", checks);
        request.Interval = Rules.Resolve(request.Interval, "interval", checks);
        request.Success = Rules.Resolve(request.Success, "success", checks);
        checks.AtLeast("replicates", request.Replicates, 2);
        checks.Text("request_id", request.RequestId, Rules.LongestRequestId);
        request.TargetEffects?.Check("target_effects", checks, checks.Finite);
        for (int i = 0; i < request.ModelWeights.Count; i++)
            Priors.Check(request.ModelWeights[i], $"model_weights[{i}]", checks);
        if (request.ModelWeights.Count == 0)
            request.ModelWeights.Add(request.Prior.ModelWeights);
        if (request.Scenarios.Count == 0)
            checks.Fail("scenarios", "needs at least one scenario");
        var designs = request.Scenarios.Select(Read).ToArray();
        checks.ThrowIfFailed();
        Designs = designs!;
    }

    public SimulationRequest Request { get; }

    /// <summary>Each scenario's studies.</summary>
    public (StudyDesign Source, StudyDesign Target)[] Designs { get; }

    /// <summary>Scenarios often share their observed studies, and each warning is given once.</summary>
    public IEnumerable<Warning> Warnings => checks.Warnings.Distinct();

    /// <summary>The true target effects at which each scenario runs.</summary>
    public int Effects => Math.Max(1, Request.TargetEffects?.Count ?? 1);

    private static bool HoldsCounts(Population? population) =>
        population?.BinaryTrials is not null || (population?.Observed is { } observed && StudySet.AreAllCounts(observed.Studies));

    private static long Studies(Population? population) =>
        population?.UniformErrors?.Studies ?? population?.FixedErrors?.StandardErrors.Count
        ?? population?.BinaryTrials?.PatientsPerArm.Count ?? population?.Observed?.Studies.Count ?? 0;

    private void CheckLimits(Limits limits)
    {
        double points = (double)Request.Scenarios.Count * Effects;
        Checks.Limit("model_weights", Request.ModelWeights.Count, MostWeightings, "weightings");
        Checks.Limit("request", points * Math.Max(1, Request.ModelWeights.Count), limits.Cells, "cells");
        Checks.Limit("replicates", points * Request.Replicates, limits.Replicates, "replicates over all scenarios and target effects");
        for (int i = 0; i < Request.Scenarios.Count; i++)
            Checks.Limit(
                $"scenarios[{i}]", Studies(Request.Scenarios[i].Source) + Studies(Request.Scenarios[i].Target), limits.Studies, "studies");
    }

    private (StudyDesign?, StudyDesign?) Read(Scenario scenario, int index)
    {
        string at = $"scenarios[{index}]";
        checks.Text($"{at}.name", scenario.Name, StudySet.LongestLabel);
        scenario.Name = scenario.Name.Length > 0 ? scenario.Name : $"scenario {index + 1}";
        if (scenario.DesignPrior is not null)
        {
            scenario.DesignPrior = Priors.Resolve(scenario.DesignPrior, Request.Prior, $"{at}.design_prior", checks);
            if (Request.TargetEffects is not null)
                checks.Fail($"{at}.design_prior", "cannot be given together with target_effects, since both set the true target effect");
        }
        if (scenario.Target?.Observed is not null)
            checks.Fail($"{at}.target.observed", "is for the source only: the target's studies are the ones simulated");
        return (Read(scenario, scenario.Source, $"{at}.source", null),
            Read(scenario, scenario.Target, $"{at}.target", Request.TargetEffects));
    }

    private StudyDesign? Read(Scenario scenario, Population? population, string at, V1.Range? effects)
    {
        if (population is null)
        {
            checks.Fail(at, "is required");
            return null;
        }
        double[] trueEffects = [];
        if (scenario.DesignPrior is not null || population.DesignCase == Population.DesignOneofCase.Observed)
        {
            string replacement = scenario.DesignPrior is not null ? "the design prior" : "the observed studies";
            if (population.HasEffect || population.HasHeterogeneity)
                checks.Warn(WarningCode.SettingIgnored, $"{at}: effect and heterogeneity are not used, because of {replacement}.");
        }
        else
        {
            if (checks.Given($"{at}.heterogeneity", population.HasHeterogeneity))
                checks.AtLeast($"{at}.heterogeneity", population.Heterogeneity, 0);
            if (effects is not null)
                trueEffects = [effects.From, effects.To];
            else if (checks.Given($"{at}.effect", population.HasEffect) && checks.Finite($"{at}.effect", population.Effect))
                trueEffects = [population.Effect];
        }
        switch (population.DesignCase)
        {
            case Population.DesignOneofCase.UniformErrors:
                return Read(population.UniformErrors, $"{at}.uniform_errors");
            case Population.DesignOneofCase.FixedErrors:
                double[] errors = [.. population.FixedErrors.StandardErrors];
                return CheckList(errors, $"{at}.fixed_errors.standard_errors", checks.Positive) ? StudyDesign.FixedErrors(errors) : null;
            case Population.DesignOneofCase.BinaryTrials:
                return Read(population.BinaryTrials, $"{at}.binary_trials", trueEffects);
            case Population.DesignOneofCase.Observed:
                var observed = new StudySet(
                    population.Observed.Studies, Request.Measure, Request.DropDoubleZero, $"{at}.observed.studies", checks);
                return observed.Estimates.Length > 0 ? StudyDesign.Observed(observed.Estimates) : null;
            default:
                checks.Fail(at, "needs one of uniform_errors, fixed_errors, binary_trials or observed");
                return null;
        }
    }

    private StudyDesign? Read(UniformErrors errors, string at)
    {
        var (studies, lower, upper) = (errors.Studies, errors.Lower, errors.Upper);
        bool hasStudies = checks.AtLeast($"{at}.studies", studies, 1);
        bool hasBounds = checks.Positive($"{at}.lower", lower) & checks.Positive($"{at}.upper", upper)
            && (upper >= lower || checks.Fail($"{at}.upper", $"must be at least the lower bound, {lower}, but is {upper}"));
        return hasStudies && hasBounds ? StudyDesign.UniformErrors(studies, lower, upper) : null;
    }

    private StudyDesign? Read(BinaryTrials trials, string at, double[] trueEffects)
    {
        int[] patients = [.. trials.PatientsPerArm];
        bool good = checks.Probability($"{at}.control_risk", trials.ControlRisk)
            & CheckList(patients, $"{at}.patients_per_arm", (field, count) => checks.Between(field, count, 1, MostPatientsPerArm));
        if (Request.Measure.FromCounts() is not { } measure)
        {
            if (Request.Measure != Measure.Unspecified)
                checks.Fail(at, $"cannot give {Request.Measure.Name()}: choose another measure, or give standard errors");
            return null;
        }
        foreach (double effect in trueEffects)
        {
            if (good && StudyDesign.TreatmentRisk(measure, trials.ControlRisk, effect) is (< 0 or > 1) and var risk)
                good = checks.Fail(
                    $"{at}.control_risk", $"with the true effect {effect} gives the treated a risk of {risk:G4}, outside 0 to 1");
        }
        return good ? StudyDesign.BinaryTrials(measure, trials.ControlRisk, patients, Request.DropDoubleZero) : null;
    }

    private bool CheckList<T>(T[] items, string field, Func<string, T, bool> check)
    {
        bool good = items.Length > 0 || checks.Fail(field, "needs at least one study");
        for (int i = 0; i < items.Length; i++)
            good &= check($"{field}[{i}]", items[i]);
        return good;
    }
}
