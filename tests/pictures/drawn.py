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

PLANT = """line U {
  rail Front {
    station Load at 0 m slots 1
    tank Clean at 2 m lid 3 s early pickup 2 s
    tank Rinse at 3 m
    hoist A { speed 1 m/s; lift 5 s; lower 5 s }
  }
  rail "<b>Back" {
    station Unload at 0 m slots 1
    tank Dye at 1.5 m
    tank Plate at 3 m slots 3
    hoist B { speed 1 m/s; lift 5 s; lower 5 s }
  }
  shuttle X { berth Front at 4 m; berth "<b>Back" at 6 m; ride 20 s; return 15 s }
  resource Power count 2
  resource Operator count 1
  recipe P {
    Load 60 uses Operator; Clean 60..90; Rinse 5..9; Rinse 5..9; X ..120
    Plate 200..260 uses Power; Dye 10..20 stay; Unload 45 uses Operator
  }
  cycle P
}
"""
PLANT_BATCH = PLANT.replace("cycle P", "batch { J1: P; J2: P; J3: P; Operator down 100..220 }")
BRIDGE = """line Bridge {
  station Load at 0 m
  tank Clean at 2 m
  tank Etch at 4 m
  tank Rinse at 4 m across 3 m
  tank Anodise at 2 m across 3 m slots 2
  station Unload at 0 m across 3 m
  hoist H1 { speed 1 m/s; cross speed 0.4 m/s; lift 5 s; lower 5 s }
  recipe P { Load; Clean 40..90; Etch 30..60; Rinse 10..50; Anodise 150..200; Unload }
  cycle P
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
