"""Opens a page in headless Chromium, uses its controls, and prints what it saw for report_test.cpp.

Usage: browse.py PAGE [SCREENSHOT]
"""
import os
import pathlib
import shutil
import sys

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

options = webdriver.ChromeOptions()
for flag in ["headless", "use-angle=swiftshader", "enable-unsafe-swiftshader",
             "disable-quic", "no-first-run", "disable-sync",
             "disable-background-networking", "disable-component-update", "window-size=1240,1400",
             "host-resolver-rules=MAP * ~NOTFOUND"] + ["no-sandbox"] * (os.geteuid() == 0):
    options.add_argument("--" + flag)
options.set_capability("goog:loggingPrefs", {"browser": "ALL"})

USE = """
const picture = () => document.getElementById("picture").toDataURL();
const control = document.getElementById(arguments[0]);
const before = picture();
if (control.type === "checkbox") control.checked = !control.checked;
else if (control.type === "range") control.value = Number(control.value) > 0 ? 0 : 1;
else control.selectedIndex = Math.max(0, control.length - 2);
control.dispatchEvent(new Event("input", {bubbles: true}));
return picture() !== before;
"""

with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as browser:
    browser.get(pathlib.Path(sys.argv[1]).resolve().as_uri())
    if len(sys.argv) > 2:
        browser.save_screenshot(sys.argv[2])
    print(browser.execute_script("return document.body.innerText"))
    for canvas in browser.find_elements(By.ID, "picture"):
        for name in ["slider", "mesh", "arrows", "field", "stretch", "part", "series"]:
            print(name, "changes the picture:", browser.execute_script(USE, name))
        before = canvas.screenshot_as_png
        webdriver.ActionChains(browser).drag_and_drop_by_offset(canvas, 40, 20).perform()
        print("dragging alters the view:", canvas.screenshot_as_png != before)
    print("requests:", browser.execute_script(
        "return performance.getEntriesByType('resource').length"))
    print("plots:", browser.execute_script("return document.querySelectorAll('.plot').length"))
    # A software renderer remarks on its own speed.
    log = browser.get_log("browser")
    messages = [entry for entry in log if "Performance" not in entry["message"]]
    print("console messages:", len(messages), *messages)
