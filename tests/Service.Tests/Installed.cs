namespace MetaBridge.Harness;

internal static class Installed
{
    /// <summary>Skips the test if a program is missing, except in CI, where that fails it.</summary>
    public static void Require(string program, string? path)
    {
        if (path is not null)
            return;
        Assert.False(Environment.GetEnvironmentVariable("CI") is { Length: > 0 } and not "false", $"CI must install {program}.");
        Assert.Skip($"This test needs {program}, which is not installed.");
    }
}
