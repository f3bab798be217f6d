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
        var source = random.Next(4) == 0 ? new ObservedStudies(Studies(sources, 0.2)) : Drawn(sources);
        var success = new SuccessRule(OneOf(Direction.Above, Direction.Below), Between(-0.3, 0.5), 0.9);
        var design = new Simulation(source, Drawn(OneOf(1, 2, 3, 8)), prior, [Weights(), Weights(), new(1, 0, 0, 1)], Interval(), success);
        return (design, random.Next(4) == 0
            ? new DesignPrior(prior, (source as ObservedStudies)?.Studies)
            : new FixedTruth(new(0.2, OneOf(0, 0.2)), new(OneOf(0.2, 0.7, 1.3, -1.5), OneOf(0, 0.2, 0.6))));

        StudyDesign Drawn(int count)
        {
            double lower = LogBetween(0.04, 0.4);
            return random.Next(3) switch
            {
                0 => new UniformErrorStudies(count, lower, lower * Between(1, 6)),
                1 => new FixedErrorStudies([.. Enumerable.Range(0, count).Select(_ => LogBetween(0.05, 1))]),
                _ => new BinaryStudies(
                    measure, Between(0.03, 0.3), [.. Enumerable.Range(0, count).Select(_ => random.Next(10, 400))], OneOf(false, true)),
            };
        }
    }
}
