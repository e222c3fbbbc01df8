# Build from the repository's root: docker build -f deploy/Dockerfile -t imrw .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY global.json Directory.Build.props Directory.Packages.props .editorconfig README.md ./
COPY src src
# Compiling ahead of time shortens a restart.
RUN dotnet publish src/ImRw.Cli --configuration Release --use-current-runtime --self-contained false \
    -p:PublishReadyToRun=true --output /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
# A new volume takes the owner of the directory that it is mounted on.
RUN ln -s /app/ImRw.Cli /usr/local/bin/imrw && install -d -o "$APP_UID" -g "$APP_UID" /var/lib/imrw
USER $APP_UID
ENV ASPNETCORE_HTTP_PORTS=""
EXPOSE 8080
ENTRYPOINT ["imrw"]
CMD ["run"]
