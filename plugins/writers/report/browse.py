"""Opens a page in headless Chromium, uses its controls, and prints what it saw for report_test.cpp.

Usage: browse.py PAGE [SCREENSHOT]
"""
import sys

from selenium import webdriver
from selenium.webdriver.common.by import By

from browser import open_page, print_console

USE = """
const picture = () => document.getElementById("picture").toDataURL();
const control = document.getElementById(arguments[0]);
if (!control.offsetParent) return false;  // It is hidden.
const before = picture();
if (control.type === "checkbox") control.checked = !control.checked;
else if (control.type === "range") control.value = Number(control.value) > 0 ? 0 : 1;
else if (control.id === "series") control.selectedIndex = 1;
else control.selectedIndex = Math.max(0, control.length - 2);
control.dispatchEvent(new Event("input", {bubbles: true}));
return picture() !== before;
"""

PLOTS = """
return Object.values(Chart.instances).filter((chart) => chart.canvas.closest(".plot")).map(
  ({canvas, data, scales}) => `plot of ${canvas.ariaLabel}: ` +
    data.datasets.map((line) => `[${line.label}]`).join(" ") +
    ` from ${scales.y.min.toPrecision(2)} to ${scales.y.max.toPrecision(2)}`);
"""

with open_page(sys.argv[1]) as browser:
    if len(sys.argv) > 2:
        browser.save_screenshot(sys.argv[2])
    print(browser.execute_script("return document.body.innerText"))
    print(*browser.execute_script(PLOTS), sep="\n")
    for canvas in browser.find_elements(By.ID, "picture"):
        for name in ["streamlines", "slider", "mesh", "arrows", "field", "stretch", "part",
                     "series"]:
            print(name, "changes the picture:", browser.execute_script(USE, name))
        before = canvas.screenshot_as_png
        webdriver.ActionChains(browser).drag_and_drop_by_offset(canvas, 40, 20).perform()
        print("dragging alters the view:", canvas.screenshot_as_png != before)
    print("requests:", browser.execute_script(
        "return performance.getEntriesByType('resource').length"))
    print("plots:", browser.execute_script("return document.querySelectorAll('.plot').length"))
    print_console(browser)
