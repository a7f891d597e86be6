"""Starts a headless Chromium that has no network, for the tests of the pages."""
import os
import pathlib
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service


def open_page(page):
    options = webdriver.ChromeOptions()
    for flag in ["headless", "use-angle=swiftshader", "enable-unsafe-swiftshader",
                 "disable-quic", "no-first-run", "disable-sync", "window-size=1240,1400",
                 "disable-background-networking", "disable-component-update",
                 "host-resolver-rules=MAP * ~NOTFOUND"] + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    path = pathlib.Path(page).resolve()
    options.add_experimental_option("prefs", {
        "download.default_directory": str(path.parent),
        "profile.default_content_setting_values.automatic_downloads": 1})
    browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    browser.get(path.as_uri())
    return browser


def print_console(browser):
    # A software renderer remarks on its own speed.
    log = browser.get_log("browser")
    messages = [entry for entry in log if "Performance" not in entry["message"]]
    print("console messages:", len(messages), *messages)
