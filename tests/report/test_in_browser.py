import os
from dataclasses import replace

import pytest
from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService, Keys
from selenium.webdriver.common.by import By

from pickwindow.domain.plan import Stats
from pickwindow.domain.window import Position, Rack, Window
from pickwindow.report.page import render_page
from tests.report.cases import MARKUP, PLAN, WINDOW, plan_with
from tests.tools import require_tool

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1280,1600",
]


class Page:
    def __init__(self, browser):
        self.browser = browser

    def one(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.innerText)"
        return [" ".join(text.split()) for text in self.browser.execute_script(script, selector)]

    def search(self, text):
        self.one("#search").clear()
        self.one("#search").send_keys(text)
        return self.texts("#results")[0]


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    options = ChromeOptions()
    options.binary_location = require_tool("chromium")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [
        *FLAGS,
        f"--user-data-dir={tmp_path_factory.mktemp('profile')}",
        *["--no-sandbox"] * is_root,
    ]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with Chrome(options, ChromeService(require_tool("chromedriver"))) as chrome:
        yield chrome


@pytest.fixture
def open_page(browser, tmp_path):
    """Also fails the test on any script error, and on anything that the page's policy had to block."""

    def open_(window=WINDOW, plan=PLAN):
        path = tmp_path / "plan.html"
        path.write_text(render_page(window, plan, plan_with(trips=4, orders=2)), "utf-8")
        browser.get(path.as_uri())
        return Page(browser)

    yield open_
    assert browser.get_log("browser") == []


def test_the_figures_and_each_pickers_work(open_page):
    page = open_page()
    assert page.texts(".figure .value") == ["2", "2", "2", "2.00", "32", "50%"]
    assert page.texts("#pickers tbody tr") == [f"__proto__ 2 / 2 4 2 r1 {MARKUP}", f"{MARKUP} 0 / 0 0 0"]
    page.one(".toggle").click()
    assert page.texts(".visits tbody td:nth-child(2)") == ["r1", MARKUP]
    assert page.browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_ids_stay_text(open_page):
    page = open_page()
    page.one(".sequence .link:last-child").click()
    assert page.browser.title == f"Pick window {MARKUP}"
    assert page.texts("h1, #results h3, .warnings li") == [f"Pick window {MARKUP}", f"Rack {MARKUP}", MARKUP]
    assert page.texts("img") == []


def test_the_backlog_starts_with_must_pick_orders_and_comes_in_pages(open_page):
    page = open_page()
    assert page.texts("#blockers tbody tr") == ["GONE 2 4 0", "RARE 1 2 1"]
    rows = page.texts("#waiting tbody tr")
    assert (len(rows), rows[0].split()[0]) == (12, "latemust-pick")
    page.one("#waiting > div > .more").click()
    assert len(page.texts("#waiting tbody tr")) == 32
    page.one("option[value=out_of_stock]").click()
    assert page.texts("#waiting td:first-child .link") == ["late", "later"]


def test_search(open_page):
    page = open_page()
    assert "Picked by __proto__" in page.search("007")
    assert page.texts("#results tbody tr") == [
        "__proto__ 1 r1 007 A 2",
        f"__proto__ 2 {MARKUP} 007 {MARKUP} 1",
    ]
    assert "Waits: out of stock" in page.search("LATE")
    assert "Goes to __proto__ as trip 1 of 2" in page.search("r1")
    assert "Stays where it is" in page.search("idl")
    assert page.search("zz") == "No order, rack or SKU matches."
    page.one("#search").send_keys(Keys.ESCAPE)
    assert not page.one("#results").is_displayed()


def test_the_map_colours_the_racks_that_travel_and_answers_a_click(open_page):
    page = open_page()
    canvas = page.one("canvas")
    script = """const [canvas, x] = arguments;
        return [...canvas.getContext("2d").getImageData(x, 20, 1, 1).data.slice(0, 3)]"""
    used, idle = (page.browser.execute_script(script, canvas, x) for x in (20, canvas.size["width"] - 20))
    assert (used, idle) == ([0x2F, 0x6F, 0xDD], [0xD9, 0xDD, 0xE4])
    up_and_left = (20 - canvas.size["width"] // 2, 20 - canvas.size["height"] // 2)
    ActionChains(page.browser, duration=0).move_to_element_with_offset(canvas, *up_and_left).click().perform()
    assert page.texts("#results h3") == ["Rack r1"]


@pytest.mark.parametrize("racks", [(), (Rack("r", {}, position=Position(1, 1)),)], ids=["no map", "one spot"])
def test_a_window_with_nothing_to_pick(open_page, racks):
    plan = replace(PLAN, pickers=(), backlog=(), stats=Stats(0, 0, 0, 0, 0, 0, ()))
    page = open_page(Window("empty", (), racks, ()), plan)
    assert page.texts("#pickers .note, #backlog .note") == ["This window has no pickers.", "No order waits."]
    assert page.one("#floor").is_displayed() == bool(racks)
