using OpenQA.Selenium;
using OpenQA.Selenium.Chrome;

namespace ImRw.Web.Tests;

/// <summary>Real Chromium, which can reach nothing but loopback.</summary>
internal static class Browser
{
    public static IEnumerable<string> ErrorsOf(ChromeDriver page) =>
        page.Manage().Logs.GetLog(LogType.Browser).Where(entry => entry.Level == LogLevel.Severe).Select(entry => entry.Message);

    /// <summary>Types into the first match, once there is one that takes keys. A row may be replaced at any moment.</summary>
    public static Task Press(ChromeDriver page, string selector, string keys) =>
        Wait.Until(
            () =>
            {
                try
                {
                    IWebElement? target = page.FindElements(By.CssSelector(selector)).FirstOrDefault(found => found.Enabled);
                    target?.SendKeys(keys);
                    return target is not null;
                }
                catch (WebDriverException early) when (early is StaleElementReferenceException or ElementNotInteractableException)
                {
                    return false;
                }
            },
            () => $"{selector} to take keys. The page:\n{page.FindElement(By.TagName("body")).Text}"
        );

    public static async Task FitsAPhone(ChromeDriver page)
    {
        page.ExecuteCdpCommand(
            "Emulation.setDeviceMetricsOverride",
            new()
            {
                ["width"] = 360,
                ["height"] = 740,
                ["deviceScaleFactor"] = 1,
                ["mobile"] = false,
            }
        );
        await Wait.Until(
            () => page.ExecuteScript("return document.documentElement.scrollWidth <= 360") is true,
            () => "the page to fit a phone"
        );
    }

    public static Task Shows(ChromeDriver page, string selector, string text) =>
        Wait.Until(
            () =>
                page.ExecuteScript("return document.querySelector(arguments[0])?.innerText", selector) is string shown
                && shown.Contains(text),
            () => $"'{text}' in {selector}. The page:\n{page.FindElement(By.TagName("body")).Text}"
        );

    public static ChromeDriver OpenBrowser()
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
