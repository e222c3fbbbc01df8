using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace ImRw.Streaming.Configuration;

/// <summary>Typed options that configuration may fill in, and whose errors are listed together whichever way they came.</summary>
internal interface ICheckedOptions
{
    /// <summary>What was wrong with the configuration's text.</summary>
    List<string> ReadingErrors { get; }

    void Check(Action<string> fail);
}

/// <summary>Puts such options into a host's services.</summary>
internal static class CheckedOptions
{
    /// <summary>The configuration comes first, then the code. The host refuses to start on any error.</summary>
    public static void AddChecked<T>(
        this IServiceCollection services,
        IConfiguration configuration,
        Action<SettingsReader, T> read,
        Action<T> configure
    )
        where T : class, ICheckedOptions =>
        services
            .AddSingleton<IValidateOptions<T>, Validator<T>>()
            .AddOptions<T>()
            .Configure(options => read(new SettingsReader(configuration, options.ReadingErrors), options))
            .Configure(configure)
            .ValidateOnStart();

    /// <exception cref="OptionsValidationException">The configuration alone does not give valid options.</exception>
    public static void CheckNow<T>(IConfiguration configuration, Action<SettingsReader, T> read)
        where T : class, ICheckedOptions, new()
    {
        var options = new T();
        read(new SettingsReader(configuration, options.ReadingErrors), options);
        if (new Validator<T>().Validate(Options.DefaultName, options).Failures is { } failures)
        {
            throw new OptionsValidationException(Options.DefaultName, typeof(T), failures);
        }
    }

    private sealed class Validator<T> : IValidateOptions<T>
        where T : class, ICheckedOptions
    {
        public ValidateOptionsResult Validate(string? name, T options)
        {
            List<string> errors = [.. options.ReadingErrors];
            options.Check(errors.Add);
            return errors.Count == 0 ? ValidateOptionsResult.Success : ValidateOptionsResult.Fail(errors.Distinct());
        }
    }
}
