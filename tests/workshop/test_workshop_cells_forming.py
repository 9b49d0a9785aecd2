import pickle
import random
import threading
from fractions import Fraction

import pytest
from attrs import evolve
from cells_brute import best_efficacy, least_objective
from hypothesis import given
from hypothesis import strategies as st

import timeway
from timeway.engine.workshop.cells.kernel.grouping import Grouping
from timeway.engine.workshop.cells.network import Rules, of_flows, of_visits
from timeway.engine.workshop.cells.solve import CellSearch
from timeway.kinds import kind_of
from timeway.testing import FEATURES, workshops
from timeway.workshop import Cell, Cells, Part, Workshop

RICH = FEATURES["workshops"] - {"decimals"}
SHOP = """workshop Shop {
  machines Saw Lathe Mill Drill
  part Shaft volume 10: Saw Lathe
  part Pin volume 5: Saw Lathe
  part Plate volume 2.5: Saw Mill Drill
  part Cover: Mill Drill
  cells
}"""


def shop_of(cells="cells", text=SHOP):
    return timeway.parse(text.replace("  cells", cells))[0]


def planted(cells, machines, parts, noise, **limits):
    """Each part visits every machine of one cell, and perhaps one more."""
    draw, names = random.Random(1), [f"M{n}" for n in range(cells * machines)]
    routes = [names[n % cells :: cells] + draw.sample(names, draw.random() < noise) for n in range(cells * parts)]
    return Workshop("Planted", names, parts=[Part(f"P{n}", r) for n, r in enumerate(routes)], cells=Cells(**limits))


def test_a_shop_worked_by_hand():
    result = timeway.solve(shop_of())
    assert result.cells == (
        Cell("C1", ("Saw", "Lathe"), ("Shaft", "Pin")),
        Cell("C2", ("Mill", "Drill"), ("Plate", "Cover")),
    )
    assert (result.status, result.efficacy, result.flow_between) == ("optimal", round(8 / 9, 6), 2.5)
    assert result.objective == result.bound == round(1 / 9, 6)
    assert pickle.loads(pickle.dumps(result)) == result
    shown = kind_of(shop_of()).show(shop_of(), result)
    assert "88.89% (8 of 9 operations inside a cell, 0 voids)" in shown
    assert "Plate  o   xx  Saw" in shown


@given(workshops(max_machines=5, questions=["cells"], always=RICH))
def test_the_optimum_is_that_of_a_brute_force(shop):
    least, result = least_objective(shop), timeway.solve(shop, workers=1)
    if least is None:
        assert (result.status, len(result.notes)) == ("infeasible", 1)
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(float(least), abs=1e-6))
    assert not timeway.verify(shop, result)


@given(workshops(max_machines=6, max_parts=3, questions=["cells"], always=RICH))
def test_the_exact_search_finds_the_optimum_unaided(shop):
    """Annealing usually gets there first, and would hide a bound that cuts too much."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(CellSearch, "_annealing", lambda *_: iter(lambda: 10**9, None))
        result = timeway.solve(shop, workers=1)
    least = least_objective(shop)
    assert result.objective == (None if least is None else pytest.approx(float(least), abs=1e-6))


@given(st.lists(st.sets(st.integers(0, 4), min_size=1), min_size=4, max_size=4), st.booleans())
def test_parts_get_their_best_cells(visits, residual):
    grouping = Grouping(of_visits(5, visits), Rules(1, 4, 1, 5, residual))
    grouping.load([0, 1, 2, 3, 0])
    parts = [Part(f"P{n}", sorted(visited)) for n, visited in enumerate(visits)]
    shop = Workshop("Shop", range(5), parts=parts, cells=Cells(residual=residual))
    assert Fraction(*grouping.best_seats()[:2]) == best_efficacy(shop, [{"0", "4"}, {"1"}, {"2"}, {"3"}])


def test_tiny_flows_beside_huge_ones_still_count():
    assert min(of_flows(3, {(0, 1): 1e9, (1, 2): 1e-6}).weights) > 0


def test_annealing_finds_planted_cells_and_repeats():
    shop = planted(8, 5, 12, noise=0.5)
    first, second = (timeway.solve(shop, solver="annealing", workers=1, work_limit=0.05, seed=3) for _ in range(2))
    assert first == second
    assert (first.status, first.bound) == ("feasible", None)
    assert {cell.machines for cell in first.cells} == {tuple(f"M{n}" for n in range(c, 40, 8)) for c in range(8)}
    assert timeway.solve(shop, work_limit=0, start=first).cells == first.cells


def test_several_workers_keep_the_limits_and_tell_of_progress():
    shop, told = planted(8, 5, 12, noise=0.5, smallest=6, largest=7), []
    result = timeway.solve(shop, workers=3, work_limit=0.1, progress=told.append)
    assert {len(cell.machines) for cell in result.cells} == {6, 7}
    assert told[0].objective >= told[-1].objective >= result.objective


def test_a_cancelled_search_still_gives_cells():
    cancel = threading.Event()
    cancel.set()
    assert timeway.solve(planted(8, 5, 12, noise=0.5), cancel=cancel).status == "feasible"


def test_a_table_of_flows_is_enough():
    text = "workshop W { machines A B C D; flow A to B 9; flow C to B 0.5; flow C to D 7; cells size ..2 }"
    result = timeway.solve(timeway.parse(text)[0])
    assert [cell.machines for cell in result.cells] == [("A", "B"), ("C", "D")]
    assert (result.status, result.objective, result.efficacy) == ("optimal", 0.5, None)


def test_only_residual_cells_leave_a_part_outside():
    shop = shop_of("part Bought:\ncells residual")
    assert [fault.message for fault in shop.warnings] == ["part Bought visits no machine"]
    assert timeway.solve(shop).cells[-1] == Cell("Outside", (), ("Bought",))
    assert timeway.solve(shop_of("part Bought:\ncells")).efficacy == round(8 / 11, 6)


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("cells count 1 size ..3", "4 machines need 2 cells of at most 3, but `count` allows only 1"),
        ("cells size 3", "4 machines need 2 cells of at most 3, but the machines fill only 1 of at least 3"),
        ("cells size 5..", "a cell must have 5 machines, and the workshop has only 4"),
        ("machines Press\ncells count 5", "at least 5 cells are asked for, but there are parts for only 4"),
    ],
)
def test_limits_that_cannot_be_met_are_explained(cells, reason):
    result = timeway.solve(shop_of(cells))
    assert result.status == "infeasible"
    assert result.notes[0].startswith(reason)


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("part P: A; cells count 3..2", "is reversed"),
        ("part P: A; cells aim flow", "limit it"),
        ("part P:; cells", "no part has a route"),
        ("cells", "cells need parts"),
        ("flow A to B 1; cells aim efficacy", "efficacy needs parts"),
        (f"machines {' '.join(f'M{n}' for n in range(499))}; part P: A; cells", "cells from; the limit is 500"),
    ],
    ids=lambda text: text[:20],
)
def test_unsound_requests_are_refused(body, complaint):
    with pytest.raises(timeway.InputError, match=complaint):
        timeway.parse(f"workshop W {{ machines A B; {body} }}")


FIRST, SECOND = Cell("C1", ("Saw", "Lathe"), ("Shaft", "Pin")), Cell("C2", ("Mill", "Drill"), ("Plate", "Cover"))


@pytest.mark.parametrize(
    ("cells", "damage", "code"),
    [
        ("cells", {"cells": (FIRST,)}, "missing"),
        ("cells", {"cells": ()}, "missing"),
        ("cells", {"cells": (FIRST, SECOND, Cell("C3", ("Saw",)))}, "duplicate"),
        ("cells", {"cells": (FIRST, evolve(SECOND, name="C1"))}, "duplicate"),
        ("cells", {"cells": (FIRST, SECOND, Cell("C3", (), ("Nut",)))}, "unknown-name"),
        ("cells", {"cells": (FIRST, SECOND, Cell("C3"))}, "empty-cell"),
        ("cells", {"cells": (FIRST, evolve(SECOND, parts=()), Cell("C3", (), SECOND.parts))}, "residual"),
        ("cells", {"efficacy": 0.9}, "efficacy"),
        ("cells", {"flow_between": 2}, "flow-between"),
        ("cells", {"objective": 0.1, "bound": 0.1}, "objective"),
        ("cells count 3..", {}, "cell-count"),
        ("cells count 1", {}, "cell-count"),
        ("cells size 1", {}, "cell-size"),
        ("cells size 3..", {}, "cell-size"),
        ("cells count 2 aim flow", {}, "objective"),
    ],
)
def test_the_verifier_names_the_damage(cells, damage, code):
    damaged = evolve(timeway.solve(shop_of()), **damage)
    assert code in {violation.code for violation in timeway.verify(shop_of(cells), damaged)}
