import os
from dataclasses import replace

import pytest
from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService, Keys
from selenium.webdriver.common.by import By

from pickwindow.domain.plan import Stats
from pickwindow.domain.window import Position, Rack, Window
from pickwindow.report.page import render_page
from tests.report.cases import MARKUP, PLAN, SHIFT, SHIFT_PLAN, WINDOW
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

    def lanes(self, steps):
        """By lane, each block's id and the steps between which it is drawn."""
        script = """return [...document.querySelectorAll(".lane")].map(({ children: [name, track] }) => {
            const { left, width } = track.getBoundingClientRect();
            const step = (x) => Math.round(((x - left) / width) * arguments[0]);
            return [name.textContent, [...track.children].map((block) => {
                const box = block.getBoundingClientRect();
                return [block.textContent, step(box.left), step(box.right)];
            })];
        })"""
        return dict(self.browser.execute_script(script, steps))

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
        path.write_text(render_page(window, plan), "utf-8")
        browser.get(path.as_uri())
        return Page(browser)

    yield open_
    assert browser.get_log("browser") == []


def test_the_figures_and_each_pickers_work(open_page):
    page = open_page()
    assert page.texts(".figure .value") == ["2", "n/a", "2", "32", "2.00", "50%"]
    assert page.texts(".who") == [
        "__proto__ 2 trips, 4 units 2 of 2 orders",
        f"{MARKUP} 0 trips, 0 units 0 of 0 orders",
    ]
    page.one(".toggle").click()
    assert page.texts(".visits tbody td:nth-child(2)") == ["r1", MARKUP]
    assert page.browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_it_leads_with_trips_and_late_orders_and_lists_the_backlog_by_due_time(open_page):
    page = open_page(SHIFT, SHIFT_PLAN)
    assert page.texts(".figure")[:2] == ["Trips 2 by 2 racks", "Late orders 2 the first is due 09:55"]
    assert page.texts("#waiting tbody tr") == [
        "overduelatemust-pick 09:55 20 min over 2 Out of stock GONE 1 \u00d7 GONE",
        "soonlate 10:20 5 min 1 No capacity 1 \u00d7 A",
        "noon 12:00 1 h 45 min 0 No capacity 1 \u00d7 A",
        "undated 3 Out of stock GONE 1 \u00d7 GONE",
        "broken 0 Invalid Found 0. not read",
    ]
    page.one("option[value=Late]").click()
    assert page.texts("#waiting td:first-child .link") == ["overdue", "soon"]


def test_the_timeline_has_each_visit_and_each_orders_stay_in_its_bin(open_page):
    page = open_page(SHIFT, SHIFT_PLAN)
    assert page.lanes(steps=5) == {
        "Racks": [["near", 0, 2], ["far", 2, 4], ["near", 4, 5]],
        "Bin 1": [["pair", 1, 4], ["one", 4, 5]],
        "Bin 2": [["big", 0, 3]],
    }
    assert page.texts(".racks .there, .racks .again") == ["near", "near"]
    page.one(".timeline .stay").click()
    assert "Order pair Picked by p into bin 1." in page.texts("#results")[0]


def test_without_bins_orders_that_are_open_together_take_separate_lanes(open_page):
    assert list(open_page().lanes(steps=3).values())[1:] == [[["007", 0, 3]], [[MARKUP, 1, 2]]]


def test_ids_stay_text(open_page):
    page = open_page()
    page.one(".racks .visit:last-child").click()
    assert page.browser.title == f"Pick window {MARKUP}"
    assert page.texts("h1, #results h3, .warnings li") == [f"Pick window {MARKUP}", f"Rack {MARKUP}", MARKUP]
    assert page.texts("img") == []


def test_the_backlog_starts_with_must_pick_orders_and_comes_in_pages(open_page):
    page = open_page()
    assert page.texts("#blockers tbody tr") == ["GONE 2 0", "RARE 1 1"]
    rows = page.texts("#waiting tbody tr")
    assert (len(rows), rows[0].split()[0]) == (8, "latemust-pick")
    page.one("#waiting > div > .more").click()
    assert len(page.texts("#waiting tbody tr")) == 32
    page.one("option[value='Out of stock']").click()
    assert page.texts("#waiting td:first-child .link") == ["late", "later"]


def test_search(open_page):
    page = open_page()
    assert "Picked by __proto__" in page.search("007")
    assert page.texts("#results tbody tr") == [
        "__proto__ 1 r1 007 A 2",
        f"__proto__ 2 {MARKUP} 007 {MARKUP} 1",
    ]
    assert "Waits: out of stock" in page.search("LATE")
    assert "Goes to __proto__ as visit 1 of 2" in page.search("r1")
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
    page.browser.execute_script("arguments[0].scrollIntoView()", canvas)
    up_and_left = (20 - canvas.size["width"] // 2, 20 - canvas.size["height"] // 2)
    ActionChains(page.browser, duration=0).move_to_element_with_offset(canvas, *up_and_left).click().perform()
    assert page.texts("#results h3") == ["Rack r1"]


@pytest.mark.parametrize("racks", [(), (Rack("r", {}, position=Position(1, 1)),)], ids=["no map", "one spot"])
def test_a_window_with_nothing_to_pick(open_page, racks):
    plan = replace(PLAN, pickers=(), backlog=(), stats=Stats(0, 0, 0, 0, 0, 0, ()))
    page = open_page(Window("empty", (), racks, ()), plan)
    assert page.texts("#pickers .note, #backlog .note") == ["No order waits.", "This window has no pickers."]
    assert page.one("#floor").is_displayed() == bool(racks)
