"""Uses the report of the flow u = x, v = -y as a reader would, and compares it with that flow.

Usage: measure.py PAGE
It prints the largest error of each feature, for report_test.cpp. Saved files go beside
the page.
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
    print("error of the pointer's place:", math.dist((seen["x"], seen["y"]), (1.5, 0.25)))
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


folder = pathlib.Path(sys.argv[1]).parent
with open_page(sys.argv[1]) as browser:
    picture = browser.find_element(By.ID, "picture")
    is_plane = browser.find_element(By.ID, "profile").is_displayed()
    if is_plane:
        values = plane_errors()
    else:
        ActionChains(browser, 0).move_to_element_with_offset(picture, 40, -30).perform()
        values = readout()
        print("error of the pointer's place:", abs(values["z"] - 0.5))
    print("error under the pointer:", math.dist((values["velocity u"], values["velocity v"]),
                                                (values["x"], -values["y"])))
    # The stream function is xy, and the fluid moves towards greater x.
    lines = browser.execute_script(PLANE_LINES if is_plane else CUT_LINES)
    print("error of the streamlines:",
          max(abs(x * y - math.prod(line[0])) for line in lines for x, y in line))
    print("streamlines that run forwards:", sum(line[-1][0] > line[0][0] for line in lines),
          "backwards:", sum(line[-1][0] < line[0][0] - 1e-3 for line in lines))
    png = saved(browser.find_element(By.ID, "save"), "speed*.png").read_bytes()
    print("error of the saved picture's width:",
          abs(int.from_bytes(png[16:20], "big") - picture.size["width"]))
    print_console(browser)
