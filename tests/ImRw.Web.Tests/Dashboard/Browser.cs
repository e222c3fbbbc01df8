using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;

namespace ImRw.Web.Tests;

/// <summary>Real Chromium, which can reach nothing but loopback.</summary>
internal static class Browser
{
    public static ChromeDriver Open()
    {
        var options = new ChromeOptions { BinaryLocation = Prerequisites.Program("chromium") };
        options.AddArguments(
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync"
        );
        options.AddArguments(
            "--window-size=1300,900",
            "--disable-dev-shm-usage",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        );
        options.AddArguments(Environment.IsPrivilegedProcess ? ["--no-sandbox"] : []);
        options.SetLoggingPreference(LogType.Browser, LogLevel.All);
        ChromeDriverService service = ChromeDriverService.CreateDefaultService(Prerequisites.Program("chromedriver"));
        (service.HostName, service.Port, service.SuppressInitialDiagnosticInformation) = ("127.0.0.1", Loopback.FreePort(), true);
        service.InitializationTimeout = Wait.Limit;
        return new ChromeDriver(service, options, Wait.Limit);
    }
}
