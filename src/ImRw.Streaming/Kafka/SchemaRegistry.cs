using System.Net;
using Confluent.SchemaRegistry;
using ImRw.Formats.Schemas;
using ImRw.Streaming.Configuration;
using ImRw.Streaming.Health;
using RegisteredSchema = ImRw.Formats.Schemas.RegisteredSchema;

namespace ImRw.Streaming.Kafka;

/// <summary>Fetches schemas, with all that they refer to, from a Confluent Schema Registry or one with its API. It only reads.</summary>
internal sealed class SchemaRegistry : IDisposable
{
    private const int NoSuchSubject = 40401;
    private const int NoSuchSchema = 40403;
    private const int MostReferences = 1000;

    private readonly KafkaSettings _settings;
    private readonly CachedSchemaRegistryClient _client;

    private SchemaRegistry(KafkaSettings settings, string url)
    {
        _settings = settings;
        var config = new Dictionary<string, string>
        {
            ["schema.registry.url"] = url,
            ["schema.registry.request.timeout.ms"] = "5000",

            // It counts attempts.
            ["schema.registry.max.retries"] = "1",
        };
        foreach ((string name, string value) in settings.SchemaRegistryClient)
        {
            config[name.StartsWith("schema.registry.", StringComparison.Ordinal) ? name : $"schema.registry.{name}"] = value;
        }

        try
        {
            config.Remove("schema.registry.ssl.ca.location", out string? authorities);
            _client = new CachedSchemaRegistryClient(config);
            if (authorities is not null)
            {
                _client.TrustOnly(authorities);
            }
        }
        catch (Exception refused) when (refused is not OutOfMemoryException)
        {
            // A wrong name, an unreadable file and a wrong password for a key store each have a type of their own.
            throw new UsageException(
                $"The Schema Registry's client refuses {Settings.SchemaRegistryClient}: {settings.Clean(refused.Message)}"
            );
        }
    }

    /// <summary>Null if none is configured.</summary>
    /// <exception cref="UsageException">The client refuses a setting.</exception>
    public static SchemaRegistry? Open(KafkaSettings settings) =>
        settings.SchemaRegistry is { } url ? new SchemaRegistry(settings, url) : null;

    /// <summary>
    /// Blocks. Null only if the registry itself says that it has no such id: any other 404 may be a proxy's, or a wrong path.
    /// </summary>
    /// <exception cref="TrackerException">It cannot be asked now.</exception>
    /// <exception cref="FormatException">The schema refers to one that is gone.</exception>
    public RegisteredSchema? Find(int id, CancellationToken cancellation)
    {
        try
        {
            return FindAsync(id).WaitAsync(cancellation).GetAwaiter().GetResult();
        }
        catch (SchemaRegistryException gone)
            when (gone is { Status: HttpStatusCode.NotFound, ErrorCode: >= NoSuchSubject and <= NoSuchSchema })
        {
            return gone.ErrorCode == NoSuchSchema
                ? null
                : throw new FormatException($"it refers to a schema that is gone: {_settings.Clean(gone.Message)}");
        }
        catch (Exception failure) when (!cancellation.IsCancellationRequested)
        {
            string advice =
                failure is SchemaRegistryException { Status: HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden }
                || failure.Message.Contains("Unauthorized", StringComparison.Ordinal)
                    ? $"Check basic.auth.user.info under {Settings.SchemaRegistryClient.Key}."
                    : $"Check {Settings.SchemaRegistry.Flag}, that it is up, "
                        + $"and for TLS ssl.ca.location under {Settings.SchemaRegistryClient.Key}.";
            throw new TrackerException(
                $"Cannot get schema {id} from the Schema Registry at {_settings.SchemaRegistry}: "
                    + $"{_settings.Clean(failure.Message.TrimEnd('.'))}. {advice}"
            );
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            throw new OperationCanceledException(cancellation);
        }
    }

    /// <summary><see cref="Find"/>, for as long as it takes, with the cause in the worker's health meanwhile.</summary>
    public RegisteredSchema? FindPatiently(int id, Troubles troubles, TimeSpan retryPause, CancellationToken cancellation)
    {
        for (; ; cancellation.WaitHandle.WaitOne(retryPause))
        {
            string? trouble = null;
            try
            {
                cancellation.ThrowIfCancellationRequested();
                return Find(id, cancellation);
            }
            catch (TrackerException down)
            {
                trouble = $"{down.Message} The input waits for it.";
            }
            finally
            {
                if (!cancellation.IsCancellationRequested)
                {
                    troubles.Track(Trouble.SchemaRegistry, trouble);
                }
            }
        }
    }

    public void Dispose() => _client.Dispose();

    private async Task<RegisteredSchema?> FindAsync(int id)
    {
        Schema schema = await _client.GetSchemaAsync(id);
        List<(string Name, string Text)> references = [];
        await AddReferencesAsync(schema, [], references);
        SchemaFormat format = schema.SchemaType switch
        {
            SchemaType.Avro => SchemaFormat.Avro,
            SchemaType.Protobuf => SchemaFormat.Protobuf,
            _ => SchemaFormat.Json,
        };
        return new RegisteredSchema(format, schema.SchemaString ?? throw new InvalidDataException("its answer has no schema"), references);
    }

    private async Task AddReferencesAsync(Schema schema, HashSet<string> seen, List<(string Name, string Text)> references)
    {
        foreach (SchemaReference reference in (schema.References ?? []).Where(known => seen.Count < MostReferences && seen.Add(known.Name)))
        {
            Schema referred = await _client.GetRegisteredSchemaAsync(reference.Subject, reference.Version, ignoreDeletedSchemas: false);
            await AddReferencesAsync(referred, seen, references);
            references.Add((reference.Name, referred.SchemaString));
        }
    }
}
