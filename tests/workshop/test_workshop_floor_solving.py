"""Free placement against a brute force, and on floors whose best layout is plain."""

import itertools
import math
import pickle
import random
import threading
from pathlib import Path

import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings

import timeway
from timeway.engine.control import Budget, Options
from timeway.engine.workshop.floor.rows import best_order, good_order
from timeway.engine.workshop.flows import flow_table
from timeway.engine.workshop.verify.floor import Standing, breaches, costs_of
from timeway.testing import FEATURES, workshops
from timeway.workshop import Area, Floor, Flow, Machine, Position, Proximity, Workshop

RICH = FEATURES["workshops"] - {"decimals"}
SQUARE = RICH - {"slants", "distances", "supplies", "ratings"}
EXAMPLE = Path(__file__).parents[2] / "examples/gas-meters.hsp"
TWO = "machine A size 2 x 2 m; machine B size 2 x 2 m"


def shop_of(text):
    return timeway.parse(f"workshop W {{ {text} }}")[0]


def solved(shop, work=0.05, **options):
    shop = shop_of(shop) if isinstance(shop, str) else shop
    return timeway.solve(shop, **{"workers": 1, "work_limit": work, **options})


def least_cost(shop):
    """Over every point of the grid, with the verifier as the judge."""
    layouts = [{}]
    for machine in shop.machines:
        places = {Position(x, y, turn) for x in range(4) for y in range(3) for turn in machine.turns}
        places |= {Position(*machine.at, machine.turned)} if machine.at else set()
        places = [at for at in places if not any(breaches(shop, shop.floor, {machine.name: at}))]
        tried = ({**layout, machine.name: at} for layout in layouts for at in places)
        layouts = [layout for layout in tried if not any(breaches(shop, shop.floor, layout))]
    stood = ({m.name: Standing(m, layout[m.name]) for m in shop.machines} for layout in layouts)
    return min((sum(costs_of(shop, shop.floor, layout).values()) for layout in stood), default=None)


def rectangles(sizes, floor, seed=0, **more):
    draw = random.Random(seed)
    machines = [Machine(f"M{index}", size=size, **more) for index, size in enumerate(sizes)]
    flows = [Flow(a.name, b.name, draw.randrange(6)) for a, b in itertools.combinations(machines, 2)]
    return Workshop("W", machines, single_flows=flows, floor=Floor(floor))


@settings(max_examples=settings().max_examples // 4)
@given(workshops(max_machines=2, questions=["floor"], features={"chart"}, always=RICH))
def test_every_claim_agrees_with_a_brute_force(shop):
    least = least_cost(shop)
    result, exact = solved(shop, 0.01), solved(shop, 0.1, solver="cpsat")
    if least is None:
        assert result.status == exact.status == "infeasible" and result.notes
    else:
        assert result.objective == pytest.approx(least, abs=1e-5)
        assert (exact.bound or 0) - 1e-5 <= least <= exact.objective + 1e-5


@settings(max_examples=settings().max_examples // 6)
@given(workshops(max_machines=2, questions=["floor"], features=["decimals"], always=SQUARE))
def test_cpsat_is_exact_for_city_block_distances(shop):
    least, result = least_cost(shop), solved(shop, 1, solver="cpsat")
    assert result.status == ("infeasible" if least is None else "optimal")
    assert result.objective == pytest.approx(least, abs=1e-5)


@settings(max_examples=settings().max_examples // 4)
@given(workshops(max_machines=8, questions=["floor"], always=RICH))
def test_larger_layouts_pass_the_verifier(shop):
    assert timeway.verify(shop, solved(shop, 0.005, solver="annealing")) == []


def test_centres_line_up_between_whole_metres():
    text = "floor 6 x 4 m; machine A size 3 x 3 m; machine B size 2 x 2 m; flow A to B 2"
    assert (solved(text, 1).status, solved(text, 1).objective) == ("optimal", 5)
    assert solved(text.replace("4 m;", "4 m { grid 1 m };"), 1).objective == 6


def test_two_ells_nest():
    ell = "outline (0, 0) (2, 0) (2, 1) (1, 1) (1, 2) (0, 2) m"
    result = solved(f"floor 3 x 2 m; machine A {ell}; machine B {ell}; flow A to B 1")
    assert result.objective == 1 and abs(result.positions["A"].turned - result.positions["B"].turned) == 180


@pytest.mark.parametrize("solver", ["auto", "annealing"])
def test_a_row_with_no_room_to_spare(solver):
    lengths = [2, 5, 3, 7, 4, 6]
    shop = rectangles([(length, 1) for length in lengths], (sum(lengths), 1))

    def cost(order):
        ends = itertools.accumulate(lengths[index] for index in order)
        centres = {f"M{index}": end - lengths[index] / 2 for index, end in zip(order, ends)}
        return sum(flow.amount * abs(centres[flow.source] - centres[flow.target]) for flow in shop.single_flows)

    result = solved(shop, solver=solver)
    assert result.objective == min(map(cost, itertools.permutations(range(6))))
    assert result.status == ("optimal" if solver == "auto" else "feasible")


def test_shaking_a_row_finds_its_best_order():
    shop = rectangles([(1 + 5 * index % 7, 1) for index in range(10)], (60, 1))
    flows, lengths = np.array(flow_table(shop), dtype=float), np.array([m.size[0] for m in shop.machines], dtype=float)
    best, _ = best_order(flows + flows.T, lengths, Budget(Options()))
    assert good_order(flows + flows.T, lengths, Budget(Options(work_limit=0.05))) in (best, best[::-1])


def test_a_large_floor_has_a_layout_almost_at_once():
    shop = rectangles([(1 + index % 4, 1 + index % 3) for index in range(60)], (24, 20))
    floor = Floor((24, 20), clearance=0.2, grid=0.3, areas=[Area("pillar", "P", at=(3.1, 2), size=(1, 1))])
    assert solved(evolve(shop, floor=floor, proximities=[Proximity("M11", "M23", "N")]), 1e-6).status == "feasible"


def test_a_floor_with_no_room_to_spare():
    sizes = [(4, 2), (2, 4), (4, 2), (2, 4), (2, 2), (3, 3), (3, 3), (3, 1), (3, 1)]
    assert solved(rectangles(sizes, (10, 6)), 0.3).objective is not None


def test_the_press_is_kept_from_the_calibration_room():
    (shop,) = timeway.load(EXAMPLE)
    result = solved(shop, 0.1)
    centres = {m.name: Standing(m, result.positions[m.name]).centre for m in shop.machines}
    assert math.dist(centres["Press"], centres["Calibration"]) >= 10
    assert pickle.loads(pickle.dumps(result)) == result == solved(shop, 0.1)


@pytest.mark.parametrize(("price", "objective", "saving"), [(5, 7, 1), (7, 8, 0)])
def test_a_machine_moves_only_for_a_gain(price, objective, saving):
    text = "floor 10 x 2 m; machine A size 2 x 2 m at (0, 0) m; machine B size 2 x 2 m at (8, 0) m; flow A to B 1"
    result = solved(f"{text}; moving cost {price}", 1)
    assert (result.status, result.objective, result.present, result.saving) == ("optimal", objective, 8, saving)


def test_an_illegal_present_layout_is_scored_and_named():
    result = solved(
        "floor 9 x 2 m; machine A size 2 x 2 m at (0, 0) m; machine B size 2 x 2 m at (1, 0) m; flow A to B 1"
    )
    assert (result.objective, result.present, result.saving) == (2, 1, -1)
    assert "A and B overlap" in result.notes[-1]


def test_alternatives_are_not_copies():
    shop = evolve(rectangles([(2, 1), (2, 2), (3, 1), (1, 1), (3, 2), (2, 1), (1, 1)], (9, 7)), alternatives=2)
    result = solved(shop, 0.2, solver="annealing")
    layouts = [result, *result.alternatives]
    centres = [[Standing(m, layout.positions[m.name]).centre for m in shop.machines] for layout in layouts]
    spacings = [[math.dist(*pair) for pair in itertools.combinations(each, 2)] for each in centres]
    assert len(layouts) == 3 and sorted(layouts, key=lambda layout: layout.objective) == layouts
    for one, other in itertools.combinations(spacings, 2):
        assert sum(abs(a - b) for a, b in zip(one, other)) > 0.1 * sum(one)


def test_a_stored_layout_is_kept_or_mended():
    shop = rectangles([(2, 1), (2, 2), (3, 1), (1, 1), (3, 2)], (9, 7))
    good = solved(shop, solver="annealing")
    assert solved(shop, 0, start=good).objective == good.objective
    assert solved(evolve(shop, floor=Floor((6, 5))), start=good, solver="annealing").status == "feasible"


def test_cancelling_keeps_the_best_so_far():
    cancel, seen = threading.Event(), []

    def progress(news):
        seen.append(news.objective)
        cancel.set()

    result = timeway.solve(timeway.load(EXAMPLE)[0], progress=progress, cancel=cancel)
    assert result.status == "feasible" and result.objective <= seen[0]


def test_cells_get_ground_of_their_own():
    machines = "; ".join(f"machine {name} size 2 x 1 m" for name in "ABCDEF")
    shop = shop_of(f"floor 12 x 8 m; cells; {machines}; part P volume 9: A C E; part Q volume 9: B D F; flow E to B 1")
    result = solved(shop, 0.1)
    assert [cell.machines for cell in result.cells] == [("A", "C", "E"), ("B", "D", "F")]
    assert (result.objective, list(result.grounds)) == (37, ["C1", "C2"])
    swapped = evolve(result, grounds=dict(zip(["C2", "C1"], result.grounds.values())))
    assert {violation.code for violation in timeway.verify(shop, swapped)} == {"cell"}


def test_cells_mingle_where_they_must():
    zones = "; ".join(f"zone Z{n} size 1 x 1 m at ({n}, 0) m" for n in range(4))
    machines = "; ".join(f"machine M{n} size 1 x 1 m within Z{n}" for n in range(4))
    result = solved(f"floor 4 x 1 m {{ {zones} }}; cells; {machines}; part P: M0 M2; part Q: M1 M3")
    assert result.objective == 4 and not result.grounds and "mingle" in result.notes[-1]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("floor 5 x 5 m; machine A size 6 x 1 m", "A (6 x 1 m) is too large to stand on the floor"),
        ("floor 9 x 9 m { zone Z size 1 x 9 m at (0, 0) m }; machine A size 2 x 2 m within Z", "within zone Z"),
        (f"floor 3 x 2.5 m; {TWO}", "would cover 8 m2, and the floor has at most 7.5 m2 free"),
        (f"floor 3.5 x 3 m; {TWO}", "in one row they take 4 m, and the floor has 3.5 m"),
        (f"floor 5 x 4 m; {TWO}; rate A and B N", "must be 5 m apart, and the floor allows at most 3.606 m"),
        ("floor 9 x 9 m; machine A size 2 x 2 m at (8, 0) m fixed", "A is not wholly on the floor"),
        (
            "floor 5 x 5 m { pillar P size 1 x 1 m at (2, 2) m }; machine A size 3 x 3 m; machine B size 1 x 1 m",
            "A fits nowhere on the floor, clear of pillar P",
        ),
        (
            "floor 5 x 5 m; machine A size 3 x 3 m; machine B size 3 x 3 m; machine C size 1 x 1 m",
            "A and B take up 2 rectangles of 3 x 3 m, and the floor has room for only 1",
        ),
        (
            "floor 5 x 5 m; machine A size 5 x 1 m turns 0; machine B size 1 x 4.5 m turns 0; machine C size 1 x 1 m",
            "A and B cannot both fit on the floor",
        ),
    ],
)
def test_machines_that_cannot_fit_get_a_reason(text, reason):
    result = solved(text, 0.1)
    assert (result.status, result.positions) == ("infeasible", {})
    assert any(reason in note for note in result.notes), result.notes
