"""The public strategies, as a user meets them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import timeway
from timeway import testing
from timeway.engine.line.problem.outset import as_stated
from timeway.testing import FEATURES, PLANT_FEATURES, batches, conveyors, flowracks, lines, warehouses, workshops

ROOT = Path(__file__).parents[2]
MANUAL = "".join((ROOT / "docs" / p).read_text("utf-8") for p in ("guides/testing.md", "reference/verification.md"))
FAILING = settings(phases=[Phase.generate, Phase.shrink], max_examples=200, database=None)


def printed(test):
    with pytest.raises(AssertionError) as caught:
        test()
    return str(caught.value), "\n".join(caught.value.__notes__)


def pasted(note):
    return eval(re.search(r"timeway\.parse\('''.*?'''\)\[0\]", note, re.DOTALL)[0])


@pytest.mark.parametrize(
    "blocks",
    [
        *(getattr(testing, name)() for name in FEATURES),
        *(workshops(questions=[question]) for question in ("cells", "store", "floor")),
    ],
    ids=[*FEATURES, "cells", "store", "floor"],
)
def test_a_failure_prints_as_short_text_that_can_be_pasted(blocks):
    failed = []

    @settings(FAILING, phases=[Phase.generate])  # the first example is the one that shrinking aims for
    @given(blocks)
    def test(block):
        failed.append(block)
        raise AssertionError

    block = pasted(printed(test)[1])
    assert block == failed[-1] and len(timeway.dumps(block).splitlines()) <= 9


def test_awkward_names_survive_the_printing():
    awkward = timeway.conveyor.Conveyor("'''", ["a\\", '"'], 1, 1)

    @settings(phases=[Phase.generate])
    @given(conveyors().map(lambda _: awkward))
    def test(block):
        raise AssertionError

    assert pasted(printed(test)[1]) == awkward


@settings(max_examples=10)
@given(st.data())
def test_sizes_are_kept(data):
    line = data.draw(lines(max_tanks=2, max_moves=5, min_hoists=2, max_hoists=3))
    moves = sum((len(r.steps) - 1) * line.cycle.carriers.count(r.name) for r in line.recipes)
    assert moves <= 5 and 2 <= len(line.hoists) <= 3 and sum(isinstance(p, timeway.Tank) for p in line.places) <= 2
    pallets = data.draw(conveyors(max_pallets=6, max_destinations=2)).pallets
    assert len(pallets) <= 6 and len(set(pallets)) <= 2
    rack = data.draw(flowracks(max_lanes=2, max_depth=3, max_products=2))
    assert len(rack.lanes) <= 2 and max(len(lane.items) for lane in rack.lanes) <= 3 and len(rack.products) <= 2
    assert data.draw(warehouses(max_count=2, forms=["rack"])).levels.count <= 2
    shop = data.draw(workshops(max_machines=3, max_parts=2, questions=["cells"]))
    assert shop.cells and len(shop.machines) <= 3 and len(shop.parts) <= 2


@settings(max_examples=10)
@given(lines(features=[], always=["groups", "margin"]), flowracks(features=[]))
def test_features_are_on_or_off_as_asked(line, rack):
    assert line.groups and line.margin and not (line.carriers or line.resolution or line.cycle.every)
    assert rack.today is None and timeway.solve(rack).shortages == {}


@settings(max_examples=20)
@given(batches(lines(min_hoists=2, max_hoists=2, features=[]), features=[], always=["aloft", "positions"]))
def test_no_batch_starts_with_hoists_that_solve_refuses(line):
    assert as_stated(line).line == line


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lines(features=["slot"]), "did you mean slots"),
        (lambda: lines(always="slots"), "takes a list"),
        (lambda: lines(min_hoists=2), "max_hoists must be a whole number from 2 to 8, not 1"),
        (lambda: lines(max_tanks=1, always=["groups"]), "max_tanks"),
        (lambda: lines(timings=[]), "timings is empty"),
        (lambda: batches(lines), "must be a strategy"),
        (lambda: workshops(questions=["roof"]), "'roof'"),
    ],
)
def test_bad_options_are_refused_at_once(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_only_the_strategies_need_hypothesis():
    code = """import sys; sys.modules["hypothesis"] = None
from timeway.testing import assert_feasible
from timeway.testing import lines"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "line 3" in ran.stderr and "lines needs Hypothesis" in ran.stderr and "timeway[testing]" in ran.stderr


def test_the_manual_lists_every_feature():
    assert [name for names in (*FEATURES.values(), PLANT_FEATURES) for name in names if f"`{name}`" not in MANUAL] == []


def test_the_example_catches_its_faulty_scheduler_and_passes_the_mended_one():
    source = (ROOT / "examples/faulty_scheduler.py").read_text("utf-8")
    assert source.partition("\n\n")[2] in MANUAL
    faulty, mended = {}, {}
    exec(source, faulty)
    message, note = printed(FAILING(faulty["test_every_plan_can_be_run"]))
    assert "[hoist-late]" in message and len(pasted(note).batch.jobs) == 2
    with pytest.raises(AssertionError) as caught:
        testing.assert_feasible(pasted(MANUAL), faulty["one_at_a_time"](pasted(MANUAL)))
    assert str(caught.value) in MANUAL
    fault = "  # the fault: no time for the hoist to ride back"
    exec(source.replace(fault, "\n        now += line.travel.empty * (len(at) - 1)"), mended)
    mended["test_every_plan_can_be_run"]()


PLANT_WORDS = ("rail ", "shuttle ", "resource ", " stay", " early", " across ", "rotation ")


@given(batches(lines(max_hoists=2, features=FEATURES["lines"])))
def test_a_plant_s_features_are_drawn_only_by_name(line):
    assert not any(word in timeway.dumps(line) for word in PLANT_WORDS)
    assert line.measured is None


@given(st.integers(2, 9), st.data())
def test_a_plant_keeps_to_its_size(most, data):
    line = data.draw(lines(max_moves=most, max_hoists=2, always=PLANT_FEATURES))
    moves = {recipe.name: len(recipe.steps) - 1 for recipe in line.recipes}
    assert 0 < sum(moves[name] for name in line.cycle.carriers) <= most
    assert line.shuttles and line.resources and line.rotation == "free"
