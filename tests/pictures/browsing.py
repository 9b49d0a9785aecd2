"""Debian's Chromium, driven on local files. Import both fixtures: `from browsing import browser, chromium`."""

import json
import shutil
from xml.etree import ElementTree

import pytest

# Names that must stay text, as the language quotes them.
HOSTILE = ("<img src=x>", "</script><b>", "]]>&amp;'", "=1+1", "镀铜槽")
SVG = "{http://www.w3.org/2000/svg}"


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def open(self, path):
        self.requests(), self.errors()
        self.address = path.resolve().as_uri()
        self.driver.get(self.address)
        return self

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def one(self, selector):
        return self.driver.find_element("css selector", selector)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def mouse(self, element):
        """Actions that start with the pointer on an element."""
        from selenium.webdriver import ActionChains

        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        self.driver.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
        return ActionChains(self.driver, duration=0).move_to_element(element)

    def hover(self, element):
        """The details that it shows."""
        self.mouse(element).perform()
        return self.one(".tip").text

    def errors(self):
        """What the console has shown since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """What has been asked for since the last call."""
        events = (json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance"))
        return [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]

    def assert_quiet(self):
        assert self.errors() == []
        assert {url for url in self.requests() if not url.startswith("data:")} == {self.address}


def start():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # Chromium's own sandbox cannot start as root, as in a container.
    for flag in ("--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--window-size=1300,1000"):
        options.add_argument(flag)
    # One renderer for all pages, and none for the browser's own interface, saves most of the time.
    for flag in ("--disable-site-isolation-trials", "--disable-software-rasterizer", "--disable-extensions"):
        options.add_argument(flag)
    options.add_argument("--disable-features=BackForwardCache,RenderDocument,WebUIOmniboxPopup,WebUIOmniboxAimPopup")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


@pytest.fixture(scope="module")
def chromium():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("needs Chromium and its driver: apt-get install chromium chromium-driver")
    pytest.importorskip("selenium")
    with start() as driver:
        yield driver


@pytest.fixture
def browser(chromium):
    return Browser(chromium)


def texts_of(svg):
    """The words of an SVG file, which must be well formed and hold nothing that runs or loads."""
    root = ElementTree.fromstring(svg)
    assert root.tag == f"{SVG}svg"
    for element in root.iter():
        assert element.tag.removeprefix(SVG) not in ("script", "img", "image", "b", "foreignObject", "style")
        assert not any(key.startswith("on") or key.endswith("href") for key in element.attrib)
    return [element.text for element in root.iter() if element.tag in (f"{SVG}text", f"{SVG}title") and element.text]
