"""Long lines and long batches: the search starts from a good schedule, and a replan loses no more than it must."""

import random

import pytest
from attrs import evolve

import timeway
from timeway.engine.line.live.repair import Repair
from timeway.engine.line.solvers.heuristics import ocmpest as opening

QUICK = {"workers": 1, "work_limit": 0.1}


def long_line(tanks):
    chance = random.Random(tanks)
    rows = ["line Long { station Load", *(f"tank T{n}" for n in range(tanks)), "station Unload"]
    for recipe in "AB":
        soaks = [chance.randint(20, 80) for _ in range(tanks)]
        steps = "; ".join(f"T{n} {least}..{least * chance.randint(5, 60)}" for n, least in enumerate(soaks))
        rows.append(f"recipe {recipe} {{ Load; {steps}; Unload }}")
    return timeway.parse("\n".join([*rows, "travel empty 3 loaded 6; cycle A, B }"]))[0]


def test_auto_runs_a_long_line_with_its_carriers_together_and_repeats():
    line = long_line(80)
    alone = timeway.solve(line, workers=1, work_limit=0).objective
    first, second = (timeway.solve(line, workers=1, work_limit=0.15) for _ in range(2))
    assert first.objective < 2 / 3 * alone
    assert first.moves == second.moves


def test_a_short_line_is_not_listed(monkeypatch):
    monkeypatch.setattr(opening, "listed", None)
    assert timeway.solve(long_line(5), workers=1).status == "optimal"


def plant(*jobs):
    text = f"""line Plant {{
      station Load at 0 m; tank Clean at 1 m; tank P1 at 2 m; tank P2 at 3 m; tank P3 at 4 m; tank Rinse at 5 m
      station Unload at 6 m; group Plate: P1, P2, P3
      hoist H1 {{ speed 1 m/s; lift 3; lower 3 }}
      recipe A {{ Load; Clean 30..34; Plate 200..204; Rinse 20..24; Unload }}
      recipe B {{ Load; Clean 20..24; Rinse 40..44; Unload }}
      batch {{ {"; ".join(jobs)} }}
    }}"""
    return timeway.parse(text)[0]


STOCK = "Bolts: 20 x A", "Nuts: 20 x B"


@pytest.fixture(scope="module")
def stored():
    return timeway.solve(plant(*STOCK), **QUICK)


@pytest.fixture
def unsearched(monkeypatch):
    monkeypatch.setattr(Repair, "_win_back", None)


def cycle(plan):
    """A round of the three plating baths."""
    entries = sorted(move.start for move in plan.moves if move.step == 0 and move.recipe == "A")
    return entries[12] - entries[9]


@pytest.mark.parametrize(("job", "cycles"), [("Rush: A priority 2", 1), ("More: 3 x B", 1), ("More: 6 x A", 2)])
def test_new_carriers_cost_only_their_cycles_even_without_a_search(stored, monkeypatch, job, cycles):
    monkeypatch.setattr(Repair, "_win_back", lambda *_: None)
    new = timeway.replan(plant(*STOCK, job), stored, 300, **QUICK).result
    assert new.objective <= stored.objective + cycles * cycle(stored)


def test_a_plan_that_has_lost_nothing_is_kept_without_a_search(stored, unsearched):
    new = timeway.replan(plant(*STOCK), stored, 300).result
    assert set(new.moves) == set(stored.moves)


def test_a_large_remainder_is_searched_and_the_search_repeats(monkeypatch):
    line, plan = plant("Nuts: 20 x B", "Bolts: 30 x A"), timeway.solve(plant("Nuts: 20 x B"), **QUICK)
    first, second = (timeway.replan(line, plan, 100, **QUICK).result for _ in range(2))
    monkeypatch.setattr(Repair, "_win_back", lambda *_: None)
    assert first.objective < timeway.replan(line, plan, 100, **QUICK).result.objective
    assert first.moves == second.moves


def test_stored_paths_that_do_not_hold_are_drawn_again(stored):
    wild = tuple((time, at + 1 if 600 < time < 700 else at) for time, at in stored.paths["H1"])
    line = plant(*STOCK)
    new = timeway.replan(line, evolve(stored, paths={"H1": wild}), 300, **QUICK).result
    assert timeway.verify(line, new) == []
