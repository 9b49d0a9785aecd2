"""Lines to draw, and ways to read what was drawn."""

import functools
from html.parser import HTMLParser

from cli_support import ROOT

import timeway

# Two hoists, live state, an overstay, outages, and names that are markup or too long.
AWKWARD = """line "</script><b>" {
  station 上料 at 0 m slots 1
  tank "<img src=x>" at 1 m lid 3 s
  tank 化学除油槽一号超声波清洗工位加长名称测试 at 1.4 m slots 3
  tank "Electrolytic degreasing, anodic, second stage no. 12" at 5 m wet 4 s
  tank Spare at 6 m closed
  station Out at 9 m
  hoist "<b onclick='x'>" { speed 0.5 m/s; acceleration 0.2 m/s2; lift 6 s; lower 6 s; pickup 2 s; reach -2 m .. 7 m }
  hoist H2 { speed 0.5 m/s; acceleration 0.2 m/s2; lift 6 s; lower 6 s; reach 1 m .. 12 m }
  clearance 1.5 m
  recipe "]]>&amp;'" {
    上料 20; "<img src=x>" 30..60; 化学除油槽一号超声波清洗工位加长名称测试 100..300
    "Electrolytic degreasing, anodic, second stage no. 12" 40..90; Out 30
  }
  batch {
    "=1+1": "]]>&amp;'" in "Electrolytic degreasing, anodic, second stage no. 12" for 116 s
    New: "]]>&amp;'" due 100
    H2 down 60..120 at 11 m
    "<img src=x>" down 150..200
  }
}
"""


@functools.cache
def solved(text):
    """An example's name, or a description."""
    (block,) = timeway.parse(text) if "{" in text else timeway.load(ROOT / "examples" / f"{text}.hsp")
    return block, timeway.solve(block, workers=1, work_limit=1, time_limit=20)


def written(folder, text, ending):
    timeway.write(path := folder / f"plan.{ending}", *solved(text))
    return path


class Page(HTMLParser):
    """Each tag with its attributes, and the text outside styles and scripts."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.words = [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        if not self.cdata_elem:
            self.words.append(data)
