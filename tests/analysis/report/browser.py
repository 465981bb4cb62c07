"""A headless Chromium that has no network, and the page of a report in it."""

import json
import os
import shutil
import time
from contextlib import contextmanager

FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--window-size=1400,900"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", "--disable-dev-shm-usage"),
)
PATIENCE = 60


@contextmanager
def chromium(folder):
    """Both programs are named, so that Selenium fetches none."""
    from selenium import webdriver

    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not browser or not driver:
        raise FileNotFoundError("chromium and chromedriver are needed: run .ci/install-services")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*FLAGS, f"--user-data-dir={folder / 'profile'}", *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield Page(opened, folder)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "the page did not get there"
        time.sleep(0.02)
    return found


class Page:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def open(self, path):
        self.driver.get("about:blank")
        self.requests()
        self.driver.get(path.as_uri())
        self.settle()

    def settle(self):
        """Waits for the drawing, which must leave no complaint in the console."""

        def drawn():
            assert [entry["message"] for entry in self.driver.get_log("browser")] == []
            return self.script("return document.body.ariaBusy") == "false"

        until(drawn)
        drawn()

    def script(self, source, *arguments):
        return self.driver.execute_script(source, *arguments)

    def find(self, selector):
        return self.driver.find_elements("css selector", selector)

    def texts(self, selector):
        return self.script(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)", selector
        )

    def click(self, selector, number=0):
        self.find(selector)[number].click()
        self.settle()

    def press(self, selector, *keys):
        self.find(selector)[0].send_keys(*keys)
        self.settle()

    def tab(self, name):
        self.click(f"#tabs [value={name}]")

    def traces(self, section="curves"):
        """Of each panel."""
        return self.script(
            "return [...document.querySelectorAll(arguments[0])].map(e => e.data)", f"#{section} .plot"
        )

    def hover(self, target):
        """The lines of the label that appears."""
        from selenium.webdriver import ActionChains

        ActionChains(self.driver, duration=0).move_to_element(target).move_by_offset(1, 0).perform()
        return until(lambda: self.texts(".hovertext tspan.line"))

    def saved_table(self):
        self.click("#save")
        path = self.downloads / "points.csv"
        until(lambda: path.exists() and path.stat().st_size and not list(self.downloads.glob("*.crdownload")))
        text = path.read_text(encoding="utf-8")
        path.unlink()
        return text

    def requests(self):
        """The addresses that were asked for since the last call."""
        events = (json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance"))
        return [e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"]
