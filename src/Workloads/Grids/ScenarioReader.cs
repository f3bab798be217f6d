using MetaBridge.Engine;
using MetaBridge.V1;

namespace MetaBridge.Workloads;

/// <summary>Checks a simulation's scenarios, fills in their defaults, and gives the engine's form of their studies.</summary>
/// <param name="request">The request, whose measure and prior have been resolved.</param>
/// <param name="checks">Where errors and warnings go. A design is null only after an error.</param>
internal sealed class ScenarioReader(SimulationRequest request, Checks checks)
{
    private const int MostPatientsPerArm = Bounds.LargestExactCount;

    private readonly MixtureFamily conjugate = EffectPriors.ConjugateFamily(request.Measure, request.Likelihood);

    public (StudyDesign? Source, StudyDesign? Target) Read(Scenario scenario, int index)
    {
        string at = $"scenarios[{index}]";
        checks.Text($"{at}.name", scenario.Name, StudySet.LongestLabel);
        scenario.Name = scenario.Name.Length > 0 ? scenario.Name : $"scenario {index + 1}";
        if (scenario.DesignPrior is not null)
        {
            scenario.DesignPrior = Priors.Resolve(scenario.DesignPrior, request.Prior, $"{at}.design_prior", checks, conjugate);
            if (request.TargetEffects is not null)
                checks.Fail($"{at}.design_prior", "cannot be given together with target_effects, since both set the true target effect");
        }
        return (ReadSource(scenario, at), ReadTarget(scenario, at));
    }

    private StudyDesign? ReadSource(Scenario scenario, string at)
    {
        if (request.SourcePrior is null)
            return Read(scenario, scenario.Source, $"{at}.source", null);
        if (scenario.Source is not null)
            checks.Fail($"{at}.source", "cannot be given together with source_prior, which stands for it: leave out one of them");
        // The prior's own faults have been reported once, for all scenarios.
        bool isGood = EffectPriors.Check(request.SourcePrior, "source_prior", new(), conjugate);
        return isGood ? StudyDesign.SourcePrior(request.SourcePrior.ToEngine()) : null;
    }

    private StudyDesign? ReadTarget(Scenario scenario, string at)
    {
        if (scenario.Target?.Observed is not null)
        {
            checks.Fail($"{at}.target.observed", $"is for the source only: give real target studies as {at}.observed_target_studies");
            return null;
        }
        var design = Read(scenario, scenario.Target, $"{at}.target", request.TargetEffects);
        var earlier = scenario.ObservedTargetStudies;
        if (earlier.Count > 0 && Observed(earlier, $"{at}.observed_target_studies") is { } held)
            design = design?.After(held);
        if (design?.Count == 1 && request.Estimand == V1.Estimand.Unspecified)
        {
            checks.Warn(WarningCode.OneTargetStudy,
                "A scenario has one target study, and its results are about that population's mean effect, which one study cannot pin " +
                "down. If the decision is about that study, choose the trial as the estimand.");
        }
        return design;
    }

    private StudyGroup? Observed(IReadOnlyList<Study> studies, string at)
    {
        var observed = new StudySet(studies, new(request.Measure, request.Likelihood, request.DropDoubleZero, checks), at);
        observed.RequireAny(checks);
        return observed.Group.Count > 0 ? observed.Group : null;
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
                return Observed(population.Observed.Studies, $"{at}.observed.studies") is { } held ? StudyDesign.Observed(held) : null;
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
        bool good = CheckList(patients, $"{at}.patients_per_arm", CheckPatients);
        if (request.Measure == Measure.Proportion)
        {
            if (trials.ControlRisk != 0)
                checks.Fail($"{at}.control_risk", "is not for a proportion, which has one arm: give that arm's logit as the effect");
            if (trials.ControlPatients.Count > 0)
                checks.Fail($"{at}.control_patients", "is not for a proportion, which has one arm: leave it out");
            return good ? StudyDesign.Proportions(patients) : null;
        }
        int[] controls = trials.ControlPatients.Count > 0 ? [.. trials.ControlPatients] : patients;
        if (controls.Length != patients.Length)
            good = checks.Fail($"{at}.control_patients", $"needs one number a trial, {patients.Length}, but has {controls.Length}");
        else if (trials.ControlPatients.Count > 0)
            good &= CheckList(controls, $"{at}.control_patients", CheckPatients);
        good &= checks.Probability($"{at}.control_risk", trials.ControlRisk);
        if (request.Measure.FromCounts() is not { } measure)
        {
            if (request.Measure != Measure.Unspecified)
                checks.Fail(at, $"cannot give {request.Measure.Name()}: choose another measure, or give standard errors");
            return null;
        }
        if (request.Likelihood == Likelihood.Exact && measure != BinaryMeasure.OddsRatio)
            good = checks.Fail(at, StudyReader.NoExactLikelihood(request.Measure));
        foreach (double effect in trueEffects)
        {
            if (good && StudyDesign.TreatmentRisk(measure, trials.ControlRisk, effect) is (< 0 or > 1) and var risk)
                good = checks.Fail(
                    $"{at}.control_risk", $"with the true effect {effect} gives the treated a risk of {risk:G4}, outside 0 to 1");
        }
        return good ? StudyDesign.BinaryTrials(measure, trials.ControlRisk, patients, controls, request.DropDoubleZero) : null;
    }

    private bool CheckPatients(string field, int count) => checks.Between(field, count, 1, MostPatientsPerArm);

    private bool CheckList<T>(T[] items, string field, Func<string, T, bool> check)
    {
        bool good = items.Length > 0 || checks.Fail(field, "needs at least one study");
        for (int i = 0; i < items.Length; i++)
            good &= check($"{field}[{i}]", items[i]);
        return good;
    }
}
