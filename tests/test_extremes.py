"""Figures at the edge of their limits give a verified result, and no overflow in any kernel."""

import pytest
from cli_support import folder, run  # noqa: F401

import timeway
from timeway.engine.warehouse import racks as sizing

LONG = """line L {{
  resolution {tick} s; station I; tank A; tank B; station O; travel empty {move} loaded {move}
  recipe P {{ I; A {soak}..; B {soak}; O }}; {work}
}}"""


@pytest.mark.parametrize("tick", [1, 0.1, 0.001])
@pytest.mark.parametrize("move", [1, 30, 1_000, 30_000, 300_000])
def test_a_long_line_scales_exactly(move, tick):
    """The same line at every scale, from well within 32 bits of ticks to past them."""
    for work in ("cycle P", "batch { J: 2 x P }"):
        [line] = timeway.parse(LONG.format(tick=tick, move=move, soak=3 * move, work=work))
        [unit] = timeway.parse(LONG.format(tick=1, move=1, soak=3, work=work))
        result = timeway.solve(line, workers=1)
        assert (result.status, result.objective) == ("optimal", move * timeway.solve(unit).objective)


OTHERS = {
    "conveyor": ("conveyor C { pallets A B B A; grip 1000000; window 1000000 }", 2),
    "flowrack": ("flowrack F { depth 1000; lane A B; demand 1 of B }", 2),
    "sites": (
        "workshop W { machines A B; flows { A: 0 1000000000; B: 0 0 }; sites { S: 0 1000000; T: 999999 0 } }",
        999_999 * 10**9,
    ),
    "floor": (
        "workshop W { floor { size 10000 x 10000 m; grid 1 mm }; flow A to B 1000000000\n"
        "machine A size 5000 x 10000 m; machine B size 5000 x 10000 m }",
        5000 * 10**9,
    ),
    "cells": ("workshop W { machines A B; part P volume 1000000000: A; part Q: B; cells }", 0),
}


@pytest.mark.parametrize("name", OTHERS)
def test_the_largest_figures_of_other_kinds(name):
    text, best = OTHERS[name]
    assert timeway.solve(timeway.parse(text)[0], workers=1, work_limit=0.5).objective == best


def test_check_finds_live_hoists_that_must_collide():
    text = """line L {
      station Load at 0 m; tank T at 2 m; station Unload at 4 m; clearance 2 m
      hoists 2 { speed 1 m/s; loaded speed 0.5 m/s; reach -2..6 m }
      recipe R { Load; T 10..; Unload }
      batch { J1: R on H1 from T to Unload for 1 s; H2 at 4 m }
    }"""
    ran = run("check", "-", "--json", stdin=text)
    assert (ran.status, [fault["code"] for fault in ran.json["faults"]]) == (2, ["no-room"])
    assert run("check", "-", stdin=text.replace("H2 at 4 m", "H2 at 6 m")).status == 0


def test_sizing_lists_no_more_racks_than_there_is_time_to_verify(monkeypatch):
    monkeypatch.setattr(sizing, "_SECONDS_TO_VERIFY", 1)
    axes = "aisles pitch 1 m speed 1 m/s; columns pitch 1 m speed 1 m/s; levels 1 pitch 1 m speed 1 m/s"
    [warehouse] = timeway.parse(f"warehouse W {{ cells 1000; alternatives 20; {axes} }}")
    result = timeway.solve(warehouse, time_limit=3500)
    assert (len(result.alternatives), len(result.notes)) == (2, 1)


def test_paths_too_long_to_draw_are_refused():
    [line] = timeway.parse("""line L {
      station I at -10000 m; tank A at 0 m; station O at 10000 m; hoist H { speed 1 mm/s; acceleration 1 m/s2 }
      recipe P { I; A 60..; O }; cycle P
    }""")
    with pytest.raises(timeway.InputError, match="points; the limit is"):
        timeway.solve(line, workers=1, time_limit=0)
