using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;

namespace ImRw.Client;

/// <summary>Dependency-injection registration.</summary>
public static class ImRwClientServices
{
    /// <summary>Registers an <see cref="EventProducer"/> and a <see cref="SeedSubscriber"/> as singletons.</summary>
    public static IServiceCollection AddImRwClient(this IServiceCollection services, Action<ImRwClientOptions> configure)
    {
        services
            .AddOptions<ImRwClientOptions>()
            .Configure(configure)
            .Validate(options => !string.IsNullOrWhiteSpace(options.BootstrapServers), "BootstrapServers is not set.")
            .ValidateOnStart();
        services.TryAddSingleton(provider => new EventProducer(provider.GetRequiredService<IOptions<ImRwClientOptions>>().Value));
        services.TryAddSingleton(provider => new SeedSubscriber(provider.GetRequiredService<IOptions<ImRwClientOptions>>().Value));
        return services;
    }
}
