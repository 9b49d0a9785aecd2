"""A line's page in a real browser."""

import pytest
from browsing import browser, chromium  # noqa: F401
from cli_support import BATCH, DIP
from drawn import AWKWARD, solved, written

import timeway

SOAK = ".diagram rect[data-carrier]"


@pytest.fixture
def page(browser, tmp_path):  # noqa: F811
    """Opens a description's page. Whatever a test does there must cause no error and no request."""
    yield lambda text: browser.open(written(tmp_path, text, "html"))
    browser.assert_quiet()


def slide(tab, selector, value):
    script = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input'))"
    tab.run(script, tab.one(selector), value)


def middle(element):
    box = element.rect
    return box["x"] + box["width"] / 2


def wait_for(tab, condition):
    from selenium.webdriver.support.wait import WebDriverWait

    WebDriverWait(tab.driver, 30, poll_frequency=0.05).until(lambda _: condition())


def test_hover_gives_details(page):
    tab = page(DIP)
    details = ["Part #1 in Bath", "Soak 30 s, window 30 to 40 s", "10 to 40 s", "On the critical chain"]
    assert tab.hover(tab.one(SOAK)).splitlines() == details
    assert len(tab.all(".diagram .lit")) == 3  # its soak and both its moves
    assert tab.hover(tab.one(".diagram polyline[data-carrier]")).startswith("H1: move Part #1, Load → Bath\n0 to 10 s")
    assert tab.hover(tab.one("[data-tip^='H1: travel empty']")).startswith("H1: travel empty to Load\n50 to 54 s")
    assert tab.hover(tab.one("h1")) == ""


def test_zoom_and_pan_keep_shapes_on_their_times(page):
    tab = page(DIP)
    frame, shown = tab.one(".frame").rect, tab.one(".diagram output")

    def soak_spans():
        start, end = map(float, shown.text.removesuffix(" s").split(" to "))
        bar, scale = tab.one(SOAK).rect, (end - start) / frame["width"]
        return [start + (bar["x"] + each - frame["x"]) * scale for each in (0, bar["width"])]

    tab.one("[name=in]").click()
    slide(tab, "[name=pan]", 20)
    assert shown.text == "20 to 47 s" and soak_spans() == pytest.approx([10, 40], abs=0.1)
    tab.mouse(tab.one(".frame")).click_and_hold().move_by_offset(round(frame["width"] / 27 * 5), 0).release().perform()
    assert shown.text == "15 to 42 s" and soak_spans() == pytest.approx([10, 40], abs=0.1)
    tab.mouse(tab.one(".frame")).double_click().perform()
    assert shown.text.startswith("21.") and soak_spans() == pytest.approx([10, 40], abs=0.1)
    tab.one("[name=all]").click()
    assert shown.text == "0 to 54 s" and not tab.one("[name=out]").is_enabled()


def test_scrubbing_puts_the_carrier_where_the_schedule_has_it(page):
    tab = page(DIP)
    load, bath, unload = (middle(tab.one(f".animation [data-tip={name}]")) for name in ("Load", "Bath", "Unload"))
    for time, x, doing in ((5, (load + bath) / 2, "move"), (25, bath, "wait at Bath"), (49, unload, "move")):
        slide(tab, "[name=time]", time)
        (carrier,) = tab.all(".carriers > g")
        assert [middle(carrier), middle(tab.one(".hoist rect"))] == pytest.approx([x, x], abs=1)
        assert tab.one(".doings dd").text.startswith(doing)
    frame = tab.one(".frame").rect
    assert middle(tab.one(".cursor")) == pytest.approx(frame["x"] + frame["width"] * 49 / 54, abs=1)
    slide(tab, "[name=time]", 52)
    assert not tab.all(".carriers > g")


def test_a_cycle_plays_round_and_a_batch_stops_at_its_end(page):
    tab = page(DIP)
    slide(tab, "[name=time]", 53)
    (button := tab.one("[name=play]")).click()
    wait_for(tab, lambda: float(tab.one("[name=time]").get_property("value")) < 50)
    assert button.text == "Pause"
    button.click()
    assert button.text == "Play"
    end = solved(BATCH)[1].objective
    slide(page(BATCH), "[name=time]", end - 1)
    tab.one("[name=play]").click()
    wait_for(tab, lambda: tab.one("[name=play]").text == "Play")
    assert tab.one(".animation output").text == f"{end:.1f} s"


def test_names_stay_text_and_fit(page):
    tab = page(AWKWARD)
    slide(tab, "[name=time]", 5)
    assert tab.one("h1").text == "</script><b>" and tab.one(".doings dt").text == "<b onclick='x'>"
    assert tab.hover(tab.one(".carriers > [data-tip^='=']")) == "=1+1 ]]>&amp;'"
    assert tab.hover(tab.one(".diagram text[data-tip^='<img']")).startswith("<img src=x>\n")
    assert not tab.all("img, [onclick], h1 b") and len(tab.all("script")) == 1
    whole, frame = tab.one(".diagram [tabindex]").rect, tab.one(".frame").rect
    for box in (name.rect for name in tab.all(".diagram text[data-tip]")):
        left, right = box["x"], box["x"] + box["width"]
        assert whole["x"] <= left and right <= whole["x"] + whole["width"]
        assert right < frame["x"] or left > frame["x"] + frame["width"]
    assert tab.run("return document.documentElement.scrollWidth <= innerWidth")


def test_blocks_on_one_page_zoom_apart_and_print_without_controls(browser, tmp_path):  # noqa: F811
    timeway.write(tmp_path / "two.html", *zip(solved(DIP), solved(DIP)))
    browser.open(tmp_path / "two.html").all("[name=in]")[1].click()
    assert [each.text == "0 to 54 s" for each in browser.all(".diagram output")] == [True, False]
    browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    script = "return arguments[0].map((part) => document.querySelector(part).checkVisibility())"
    shown = browser.run(script, [".paper svg", "table", ".diagram", ".animation"])
    browser.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == [True, True, False, False]
    browser.assert_quiet()


def test_the_output_in_a_notebook_works_and_leaves_it_alone(browser, tmp_path):  # noqa: F811
    notebook = tmp_path / "notebook.html"
    host = "<!DOCTYPE html><meta charset=utf-8><style>button { display: none }</style><h1>Notes</h1>"
    notebook.write_text(host + solved(DIP)[1]._repr_html_(), "utf-8")
    browser.open(notebook)
    assert browser.one("h1").value_of_css_property("font-size") == "32px"
    assert browser.run("return typeof Diagram") == "undefined"
    browser.driver.switch_to.frame(0)
    browser.one("[name=in]").click()
    assert browser.one(".diagram output").text != "0 to 54 s" and browser.errors() == []
