"""Lines built and edited in Python."""

import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from attrs import evolve
from line_texts import faults, line_text, rail_text, read

from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle, Group, Hoist, Recipe, Station, Step, Tank, Travel
from timeway.dsl.window import Window


def built(step=("T", (60, 90)), **changes):
    recipe = Recipe("A", ["In", Step(*step), "Out"])
    settings = {"travel": Travel(1, 2), "cycle": Cycle(["A"])} | changes
    return Line("L", [Station("In"), Tank("T"), Station("Out")], [recipe], **settings)


def test_a_built_line_equals_its_text():
    assert built() == read(line_text())
    assert hash(built()) == hash(read(line_text()))


@pytest.mark.parametrize(
    ("build", "code"),
    [
        (lambda: Tank(None), "type"),
        (lambda: Tank(True), "type"),
        (lambda: Tank("T", slots=True), "type"),
        (lambda: Tank("T", slots=np.True_), "type"),
        (lambda: Tank("T", slots=1.5), "type"),
        (lambda: Tank("T", at="1 m"), "type"),
        (lambda: Tank("T", at=math.nan), "type"),
        (lambda: Tank("T", at=Decimal("NaN")), "type"),
        (lambda: Tank("T", at=1j), "type"),
        (lambda: Tank("T", at=-math.inf), "range"),
        (lambda: Tank("T", drip=10**400), "limit"),
        (lambda: Window(9, 3), "reversed-window"),
        (lambda: Window.around("5", 10), "type"),
        (lambda: Step("T", None), "type"),
        (lambda: Step("T", (1, 2, 3)), "type"),
        (lambda: Group("G", "AB"), "type"),
        (lambda: Group("G", b"AB"), "type"),
        (lambda: Hoist("H", speed=0), "range"),
        (lambda: Hoist("H", reach=(1,)), "range"),
        (lambda: Recipe("A", [None]), "type"),
        (lambda: Cycle({"A": 0}), "range"),
        (lambda: Travel(table=[[0, 1]]), "type"),
        (lambda: built(("Rinze",)), "unknown-name"),
        (lambda: built(cycle="A"), "type"),
        (lambda: built(cycle=None), "missing"),
        (lambda: built(cycle=Cycle({"A": 999})), "limit"),
        (lambda: Line("L", [], []), "missing"),
    ],
)
def test_objects_get_the_same_checks(build, code):
    with pytest.raises(InputError) as raised:
        build()
    assert {fault.code for fault in raised.value.faults} == {code}


def test_other_numbers_become_plain():
    tank = Tank(np.int64(301), at=np.float32(0.1), slots=np.int8(2), drip=Fraction(1, 2), lid=Decimal("1.5"))
    assert repr(tank) == repr(Tank("301", at=0.1, slots=2, drip=0.5, lid=1.5))
    assert repr(Travel(table={np.str_("T"): np.arange(2)})) == repr(Travel(table={"T": [0, 1]}))
    assert repr(Cycle({"A": np.int64(2)})) == repr(Cycle({"A": 2}))
    assert Window(60, math.inf) == Window(60)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value)), evolve])
def test_clones_keep_everything(clone):
    line = read(rail_text("hoist H { speed 1 m/s; lift 0.5 }; carriers 2"))
    twin = clone(line)
    assert (twin, hash(twin), twin.tick, twin.served) == (line, hash(line), 0.5, line.served)
    assert (twin.warnings, twin.span, twin.spans) == (line.warnings, line.span, line.spans)


def test_an_edited_line_is_checked_again():
    line = built()
    wider = evolve(line, places=[line.places[0], evolve(line.places[1], slots=2), line.places[2]], margin=0.5)
    assert (line.baths("T")[0].slots, wider.baths("T")[0].slots, wider.tick) == (1, 2, 0.5)
    with pytest.raises(InputError, match="unknown tank Out"):
        evolve(line, places=line.places[:2])


def test_a_refusal_crosses_processes():
    refusal = InputError(faults(line_text("Rinze")))
    assert pickle.loads(pickle.dumps(refusal)).faults == refusal.faults
