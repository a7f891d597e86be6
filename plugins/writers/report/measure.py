"""Uses reports of the flow u = x, v = -y as a reader would, and compares them with that flow.

Usage: measure.py PLANE_PAGE 3D_PAGE
It prints the largest error of each feature, for report_test.cpp. Saved files go beside
the first page.
"""
import csv
import math
import pathlib
import sys

from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import Select, WebDriverWait

from browser import open_page, print_console

OFFSET = """
const chart = Chart.getChart("picture");
return [chart.scales.x.getPixelForValue(arguments[0]) - chart.width / 2,
        chart.scales.y.getPixelForValue(arguments[1]) - chart.height / 2].map(Math.round);
"""
PLANE_LINES = """
const [frame] = decodeFrames(pageData().frames, false);
return streamlinesOf(frame, wholeView([frame]), {width: 600, height: 300});
"""
CUT_LINES = """
const frames = decodeFrames(pageData().frames, false);
const ends = new Scene(frames).streamlines(frames[0], 1);
const lines = [];
for (let at = 0; at < ends.length; at += 6) {
  if (ends[at] !== ends[at - 3]) lines.push([]);
  lines[lines.length - 1].push(ends.slice(at, at + 2));
}
return lines;
"""


def move_to(actions, x, y):
    picture = browser.find_element(By.ID, "picture")
    return actions.move_to_element_with_offset(picture, *browser.execute_script(OFFSET, x, y))


def choose(name, text):
    menu = browser.find_element(By.ID, name)
    Select(menu).select_by_visible_text(text)
    # A reader's choice sends this event, but Selenium's does not.
    browser.execute_script("arguments[0].dispatchEvent(new Event('input', {bubbles: true}))", menu)


def readout():
    text = browser.find_element(By.ID, "readout").text.replace("\u2212", "-")
    return {name.strip(): float(value)
            for name, value in (item.split("=") for item in text.split(","))}


def saved(button, pattern):
    button.click()
    files = WebDriverWait(browser, 20, 0.05).until(
        lambda _: [file for file in folder.glob(pattern) if file.stat().st_size > 0])
    return files[0]


def saved_profile(field):
    choose("profile-field", field)
    button = browser.find_element(By.CSS_SELECTOR, "#profile-plot button:last-child")
    with saved(button, field.replace(" ", "_") + "*.csv").open() as file:
        return [(float(x), float(y)) for x, y in list(csv.reader(file))[1:]]


def plane_errors():
    move_to(ActionChains(browser, 0), 1.5, 0.25).perform()
    seen = readout()
    print("plane error of the pointer's place:", math.dist((seen["x"], seen["y"]), (1.5, 0.25)))
    actions = move_to(ActionChains(browser, 0), 0.2, 0.1).key_down(Keys.SHIFT).click_and_hold()
    move_to(actions, 1.8, 0.9).release().key_up(Keys.SHIFT).perform()
    rows = saved_profile("velocity v")
    print("error along the line:",
          max(abs(rows[0][0] - 0.2), abs(rows[-1][0] - 1.8), *(abs(v + x / 2) for x, v in rows)))
    choose("profile-path", "top")
    rows = sorted(saved_profile("speed"))
    print("error along the wall:",
          max(rows[0][0], 2 - rows[-1][0], *(abs(speed - math.hypot(x, 1)) for x, speed in rows)))
    return seen


def cut_errors():
    picture = browser.find_element(By.ID, "picture")
    ActionChains(browser, 0).move_to_element_with_offset(picture, 40, -30).perform()
    seen = readout()
    print("3D error of the pointer's place:", abs(seen["z"] - 0.5))
    return seen


def common_errors(name, seen, lines):
    print(name, "error under the pointer:",
          math.dist((seen["velocity u"], seen["velocity v"]), (seen["x"], -seen["y"])))
    # The stream function is xy, and the fluid moves towards greater x.
    print(name, "error of the streamlines:",
          max(abs(x * y - math.prod(line[0])) for line in lines for x, y in line))
    print(name, "lines that run forwards:", sum(line[-1][0] > line[0][0] for line in lines))
    print(name, "lines that run backwards:", sum(line[-1][0] < line[0][0] - 1e-3 for line in lines))


folder = pathlib.Path(sys.argv[1]).parent
with open_page(sys.argv[1]) as browser:
    common_errors("plane", plane_errors(), browser.execute_script(PLANE_LINES))
    png = saved(browser.find_element(By.ID, "save"), "speed*.png").read_bytes()
    width = browser.find_element(By.ID, "picture").size["width"]
    print("error of the saved picture's width:", abs(int.from_bytes(png[16:20], "big") - width))
    browser.get(pathlib.Path(sys.argv[2]).resolve().as_uri())
    common_errors("3D", cut_errors(), browser.execute_script(CUT_LINES))
    print_console(browser)
