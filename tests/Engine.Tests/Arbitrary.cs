namespace MetaBridge.Engine.Tests;

/// <summary>Seeded priors, studies and designs for property tests.</summary>
internal sealed class Arbitrary(int seed)
{
    private readonly Random random = new(seed);

    public double Between(double lower, double upper) => lower + (upper - lower) * random.NextDouble();

    public double LogBetween(double lower, double upper) => Math.Exp(Between(Math.Log(lower), Math.Log(upper)));

    public T OneOf<T>(params T[] choices) => choices[random.Next(choices.Length)];

    public double Normal() => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);

    public T[] Shuffled<T>(T[] items)
    {
        T[] copy = [.. items];
        random.Shuffle(copy);
        return copy;
    }

    /// <summary>A prior of the given family, 0 to 7, as a function of the unit of the data.</summary>
    public Func<double, HeterogeneityPrior> Heterogeneity(int family)
    {
        double scale = LogBetween(0.03, 2), shape = LogBetween(0.8, 20), logSd = LogBetween(0.1, 1.8);
        return unit => (family % 8) switch
        {
            0 => HeterogeneityPrior.HalfNormal(unit * scale),
            1 => HeterogeneityPrior.HalfCauchy(unit * scale),
            2 => HeterogeneityPrior.HalfLogistic(unit * scale),
            3 => HeterogeneityPrior.Exponential(unit * scale),
            4 => HeterogeneityPrior.HalfStudentT(unit * scale, shape),
            5 => HeterogeneityPrior.Lomax(unit * scale, shape),
            6 => HeterogeneityPrior.LogNormal(Math.Log(unit * scale), logSd),
            _ => HeterogeneityPrior.Uniform(3 * unit * scale),
        };
    }

    /// <summary>One normal with an SD from 0.01 to 1,000, or a robust mixture.</summary>
    public NormalComponent[] Effect() => random.Next(4) > 0
        ? [new(1, Between(-0.3, 0.3), OneOf(2, LogBetween(0.01, 1000)))]
        : [new(Between(0.1, 1), Between(-1, 1), LogBetween(0.02, 0.5)), new(Between(0.1, 1), 0, LogBetween(1, 30))];

    public ModelWeights Weights()
    {
        double[] odds = [.. Enumerable.Range(0, 4).Select(_ => OneOf(0, 1, Between(0, 1)))];
        odds[random.Next(4)] += 0.01;
        return new(odds[0], odds[1], odds[2], odds[3]);
    }

    public IntervalRule Interval() =>
        new(OneOf(0.95, 0.95, 0.95, 0.9, 0.8, 0.5, 0.99), OneOf(IntervalKind.Shortest, IntervalKind.Shortest, IntervalKind.Central));

    public Estimate[] Studies(int count, double effect)
    {
        double tau = OneOf(0, 0.2, 0.8);
        return [.. Enumerable.Range(0, count).Select(_ => LogBetween(0.05, 1)).Select(se =>
            new Estimate(effect + double.Hypot(se, tau) * Normal(), se))];
    }

    /// <summary>A simulation: every design, prior and truth, with conflict that often gives two modes.</summary>
    public (Simulation Design, Truth Truth) Simulation(int family)
    {
        var prior = new Prior(Weights(), EffectPrior.Mixture(Effect()), Heterogeneity(family)(1));
        var measure = OneOf(BinaryMeasure.OddsRatio, BinaryMeasure.RiskRatio);
        int sources = OneOf(1, 3, 10, 40);
        var source = random.Next(4) == 0 ? StudyDesign.Observed(Studies(sources, 0.2)) : Drawn(sources, measure);
        var success = new SuccessRule(OneOf(Direction.Above, Direction.Below), Between(-0.3, 0.5), 0.9);
        var target = Drawn(OneOf(1, 2, 3, 8), measure);
        var design = new Simulation(source, target, prior, [Weights(), Weights(), new(1, 0, 0, 1)], Interval(), success);
        return (design, Truth(design));
    }

    /// <summary>The same, often of the trial, with fixed tau, a source prior, earlier trials, any arms and two rules.</summary>
    public (Simulation Design, Truth Truth) Submission(int family)
    {
        var heterogeneity = random.Next(4) == 0 ? HeterogeneityPrior.Fixed(OneOf(0, Between(0, 0.5))) : Heterogeneity(family)(1);
        var prior = new Prior(Weights(), EffectPrior.Mixture(Effect()), heterogeneity);
        var source = random.Next(3) switch
        {
            0 => StudyDesign.SourcePrior(EffectPrior.Mixture(Effect())),
            1 => StudyDesign.Observed(Studies(OneOf(1, 3, 10, 40), 0.2)),
            _ => Drawn(OneOf(1, 3, 10), BinaryMeasure.OddsRatio),
        };
        var target = random.Next(4) switch
        {
            0 => StudyDesign.Proportions(random.Next(5, 300)),
            1 => StudyDesign.BinaryTrials(
                BinaryMeasure.RiskRatio, Between(0.02, 0.3), [80, 20], [40, random.Next(3, 60)], OneOf(false, true)),
            _ => Drawn(OneOf(1, 1, 3), BinaryMeasure.OddsRatio),
        };
        target = random.Next(3) == 0 ? target.After(Studies(OneOf(1, 4), 0.5)) : target;
        var success = new SuccessRule(Direction.Above, Between(-0.3, 0.5), 0.9) { Also = [new(Direction.Below, Between(0, 2), 0.5)] };
        var design = new Simulation(source, target, prior, [Weights(), Weights(), new(1, 0, 0, 1)], Interval(), success)
        {
            Estimand = OneOf(Estimand.Trial, Estimand.Trial, Estimand.PopulationMean),
        };
        return (design, Truth(design));
    }

    /// <summary>Thirteen studies whose populations are up to 1,000 standard errors apart, with M1 and M2 each forced on them.</summary>
    public (Simulation Design, Truth Truth) Conflict(int family)
    {
        var prior = new Prior(Weights(), EffectPrior.Normal(0, OneOf(2, 50, 1000)), Heterogeneity(family)(OneOf(1, 0.1)));
        double error = LogBetween(0.03, 0.3);
        int sources = OneOf(1, 6, 10, 12);
        StudyDesign Studies(int count) => StudyDesign.UniformErrors(count, error, OneOf(1, 5) * error);
        var design = new Simulation(Studies(sources), Studies(13 - sources), prior, [new(1, 0, 0, 0), new(0, 1, 0, 0)], Interval(), null)
        {
            Estimand = OneOf(Estimand.Trial, Estimand.PopulationMean),
        };
        return (design, Engine.Truth.Fixed(new(0, OneOf(0, 0.2)), new(error * LogBetween(10, 1000), OneOf(0, 0.2, 3))));
    }

    private Truth Truth(Simulation design) => random.Next(4) == 0
        ? Engine.Truth.FromPrior(design.Prior, design.Source, design.Target)
        : Engine.Truth.Fixed(new(0.2, OneOf(0, 0.2)), new(OneOf(0.2, 0.7, 1.3, -1.5), OneOf(0, 0.2, 0.6)));

    private StudyDesign Drawn(int count, BinaryMeasure measure)
    {
        double lower = LogBetween(0.04, 0.4);
        switch (random.Next(3))
        {
            case 0:
                return StudyDesign.UniformErrors(count, lower, lower * Between(1, 6));
            case 1:
                return StudyDesign.FixedErrors([.. Enumerable.Range(0, count).Select(_ => LogBetween(0.05, 1))]);
            default:
                double risk = Between(0.03, 0.3);
                int[] patients = [.. Enumerable.Range(0, count).Select(_ => random.Next(10, 400))];
                return StudyDesign.BinaryTrials(measure, risk, patients, patients, OneOf(false, true));
        }
    }
}
