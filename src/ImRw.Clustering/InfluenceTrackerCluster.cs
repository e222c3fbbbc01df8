using ImRw.Clustering.Configuration;
using ImRw.Clustering.Silos;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Sharing;
using ImRw.Streaming.Telemetry;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace ImRw.Clustering;

/// <summary>Makes a host's tracker a member of a cluster.</summary>
public static class InfluenceTrackerCluster
{
    /// <summary>
    /// Call it beside <c>AddInfluenceTracker</c>. Without <c>Cluster:Redis</c> it does nothing. The member runs an Orleans silo of its own,
    /// apart from any that the host has.
    /// </summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">Holds the section Cluster.</param>
    /// <exception cref="UsageException">The settings have errors; the message lists them all.</exception>
    public static IServiceCollection AddInfluenceTrackerCluster(this IServiceCollection services, IConfiguration configuration) =>
        SettingsReader.Read(configuration, ClusterSettings.Read) is { } settings ? Add(services, settings) : services;

    /// <summary>Apart, so that a worker without a cluster never loads Orleans.</summary>
    private static IServiceCollection Add(IServiceCollection services, ClusterSettings settings) =>
        services.AddSingleton(settings).AddSingleton<ClusterMetrics>().AddSingleton<IClusterLink, OrleansLink>();
}
