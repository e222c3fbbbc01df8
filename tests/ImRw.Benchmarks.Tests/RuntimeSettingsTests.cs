namespace ImRw.Benchmarks.Tests;

/// <summary>This project runs with the settings of <c>imrw</c>. The runtime ignores a setting whose name it does not know.</summary>
public sealed class RuntimeSettingsTests
{
    [Fact]
    public void The_collector_takes_the_limit_on_the_young_generation() =>
        Assert.Equal(12L << 20, GC.GetConfigurationVariables()["GCGen0MaxBudget"]);
}
