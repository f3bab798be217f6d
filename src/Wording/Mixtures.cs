namespace MetaBridge.Wording;

/// <summary>The names of each family of effect prior.</summary>
public static class Mixtures
{
    public static (string Family, string First, string Second) Names(MixtureFamily family) => family switch
    {
        MixtureFamily.Beta => ("beta", "a", "b"),
        MixtureFamily.Gamma => ("gamma", "shape", "rate"),
        _ => ("normal", "mean", "SD"),
    };
}
