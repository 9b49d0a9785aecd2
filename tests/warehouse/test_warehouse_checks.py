"""Bad descriptions, damaged results, and the command."""

import json

import pytest
from attrs import evolve
from cli_support import run

import timeway
from timeway.warehouse import Axis, Warehouse, best_shape, simulate

MOTION = "pitch 2 m speed 1 m/s"
PLANNED = ("cells 60", f"aisles {MOTION}", f"columns {MOTION} within 10 m", f"levels {MOTION} at most 4")
SKETCH = ("across 1 min", "along 40", "up 30 s")


def text(*statements):
    return "warehouse Store {\n" + "\n".join(statements) + "\n}"


@pytest.fixture(scope="module")
def solved():
    (warehouse,) = timeway.parse(text(*PLANNED))
    return warehouse, timeway.solve(warehouse)


@pytest.mark.parametrize(
    ("statements", "code", "line", "cause"),
    [
        ((), "missing", 1, "give `across`"),
        (SKETCH[1:], "missing", 1, "across 0"),
        ((*SKETCH, "cells 9"), "conflict", 5, "one or the other"),
        ((*SKETCH, "up 3"), "duplicate", 5, "up"),
        (PLANNED[1:], "missing", 2, "needs a count"),
        (("cells 60", f"aisles {MOTION} at most 2", *PLANNED[2:]), "range", 2, "building is too small"),
        (("cells 60", f"aisles {MOTION} within 1 m", *PLANNED[2:]), "range", 3, "building is too small"),
        (("cells 60", "aisles 3 pitch 2 m", *PLANNED[2:]), "missing", 3, "needs a speed"),
        (("cells 60", f"aisles 0 {MOTION}", *PLANNED[2:]), "range", 3, "aisles: count"),
        (("cells 1000001", *PLANNED[1:]), "limit", 2, "1,000,000"),
    ],
)
def test_faults_name_their_line(statements, code, line, cause):
    with pytest.raises(timeway.InputError) as caught:
        timeway.parse(text(*statements))
    fault = caught.value.faults[0]
    assert (fault.code, fault.span.line) == (code, line)
    assert cause in fault.message


def test_python_gets_the_same_checks():
    sketch = Warehouse("Store", across=60, along=40, up=30)
    assert timeway.parse(text(*SKETCH)) == [sketch]
    for attempt in (
        lambda: evolve(sketch, up=float("nan")),
        lambda: Axis(3, pitch=1, speed=0),
        lambda: best_shape(0),
        lambda: best_shape(measure="fast"),
        lambda: simulate(sketch, cycles=1),
    ):
        with pytest.raises(timeway.InputError):
            attempt()


@pytest.mark.parametrize("key", ["objective", "one_way", "between", "single_cycle", "dual_cycle", "dual_throughput"])
def test_a_wrong_figure_is_named(solved, key):
    warehouse, result = solved
    (violation,) = timeway.verify(warehouse, evolve(result, **{key: getattr(result, key) * 1.000001}))
    assert violation.message.startswith(key)


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        (lambda result: {"rack": None}, "rack"),
        (lambda result: {"rack": evolve(result.rack, columns=6)}, "building"),
        (lambda result: {"rack": evolve(result.rack, aisles=1)}, "capacity"),
        (lambda result: {"rack": result.alternatives[-1], "alternatives": (result.rack,)}, "rack"),
        (lambda result: {"best_shape": result.thesis_shape}, "shape"),
        (lambda result: {"simulation": evolve(result.simulation, dual_cycle=1)}, "simulation"),
        (lambda result: {"bound": 1e6}, "bound"),
        (lambda result: {"status": "infeasible"}, "status"),
    ],
)
def test_the_verifier_names_the_damage(solved, damage, code):
    warehouse, result = solved
    assert code in {violation.code for violation in timeway.verify(warehouse, evolve(result, **damage(result)))}


def test_verify_takes_a_result_with_the_least_fields(tmp_path):
    (result,) = run("solve", "-", "--json", stdin=text(*SKETCH)).json["results"]
    keys = ("name", "kind", "status", "objective", "one_way", "between", "single_cycle", "dual_cycle")
    (tmp_path / "plan.json").write_text(json.dumps({"format": 1, "results": [{key: result[key] for key in keys}]}))
    assert run("verify", "-", tmp_path / "plan.json", stdin=text(*SKETCH)).status == 0


def test_the_report_has_alternatives_and_labels_the_thesis_measure():
    ran = run("solve", "-", stdin=text(*PLANNED))
    assert ran.status == 0
    assert "Slower by" in ran.out
    assert "lacks the return leg" in ran.out
