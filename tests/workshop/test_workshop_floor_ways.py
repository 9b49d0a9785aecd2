"""Ways round obstacles, one-way aisles, crossings, standing room and the six-letter chart."""

import heapq
import itertools
import random

import pytest
from attrs import evolve
from hypothesis import given, settings

import timeway
from timeway.dsl.workshop.ratings import meanings
from timeway.dsl.workshop.writer import write_workshop
from timeway.engine.workshop.floor.compiler import compile_floor
from timeway.engine.workshop.floor.problem import Spot
from timeway.engine.workshop.floor.traffic import Traffic
from timeway.engine.workshop.verify.floor import Standing, breaches, costs_of, unreached
from timeway.output.workshop.floor import picture
from timeway.testing import FEATURES, workshops
from timeway.workshop import Area, Floor, Flow, Machine, Position, Workshop

WALL = "forbidden Wall size 0.2 x 15.15 m at (9.9, 0) m"
ASTRIDE = "machine A size 2 x 2 m at (7.15, 0.5) m FIXED; machine B size 2 x 2 m at (10.85, 0.5) m FIXED; flow A to B 1"
FIXED = ASTRIDE.replace("FIXED", "fixed")


def shop_of(text):
    shop = timeway.parse(f"workshop W {{ {text} }}")[0]
    assert timeway.parse(write_workshop(shop))[0] == shop
    return shop


def solved(shop, **options):
    shop = shop_of(shop) if isinstance(shop, str) else shop
    return timeway.solve(shop, **{"workers": 1, "work_limit": 0.2, **options})


def test_a_wall_turns_3_7_metres_into_32():
    direct = solved(f"floor 20 x 20 m {{ {WALL} }}; {FIXED}")
    assert direct.objective == 3.7 and "from A to B crosses forbidden area Wall" in direct.notes[0]
    shop = shop_of(f"floor 20 x 20 m {{ ways 1 m; {WALL} }}; {FIXED}")
    walked = solved(shop)
    assert (walked.objective, walked.status) == (32, "optimal") and not any("crosses" in n for n in walked.notes)
    assert timeway.verify(shop, evolve(walked, objective=3.7))
    assert "<polyline" in str([*picture(shop, walked).drawings])


def test_the_search_aims_at_the_walk():
    result = solved(f"floor 20 x 20 m {{ ways 1 m; grid 0.5 m; {WALL} }}; {ASTRIDE.replace('FIXED', '')}")
    assert (result.present, result.objective, result.status) == (32, 3, "feasible")


def test_a_gap_narrower_than_the_way_is_none():
    result = solved(f"floor 20 x 16 m {{ ways 1 m; {WALL} }}; {FIXED}")
    assert result.status == "infeasible" and "no way 1 m wide reaches" in result.notes[-1]
    assert solved(f"floor 20 x 16.15 m {{ ways 1 m; {WALL} }}; {FIXED}").objective == 32
    result = solved("floor 4 x 2 m { ways 1 m }; machine A size 2 x 2 m; machine B size 2 x 2 m")
    assert result.status == "unknown" and "no way 1 m wide" in result.notes[-1]


def test_a_one_way_aisle_is_never_walked_backwards():
    text = "floor 10 x {} m {{ ways 1 m; aisle L size 4 x 2 m at (3, 0) m one way {} }}; flow A to B 1"
    text += "; machine A size 1 x 1 m at (0, 0) m fixed; machine B size 1 x 1 m at (9, 0) m fixed"
    assert [solved(text.format(4, way)).objective for way in ("east", "west")] == [9, 13]
    assert "against a one-way aisle" in solved(text.format(2, "west")).notes[-1]


def test_a_cost_for_crossings_keeps_flows_apart():
    fixed = "".join(f"machine {n} size 1 x 1 m at {at} m fixed; " for n, at in zip("ABC", [(0, 2), (6, 2), (3, 0)]))
    text = fixed + "machine D size 1 x 1 m at (3, 4) m moving cost 5; flow A to B 1; flow C to D 1; floor 7 x 5 m "
    assert solved(text + "{ grid 1 m; crossing cost 1 }").costs["crossings"] == 1
    result = solved(text + "{ grid 1 m; crossing cost 9 }")
    assert (result.costs["crossings"], result.objective, result.present) == (0, 12, 19)


def by_unit_steps(shop, positions):
    """From the centre of one machine of 2 x 2 m to another's, on ways 2 m wide."""
    width, depth = shop.floor.size
    boxes = [(at.x, at.y, 2, 2) for at in positions.values()] + [(*a.at, *a.size) for a in shop.floor.areas]
    starts, ends = (
        [(p.x + 1 + u, p.y + 1 + v) for u, v in ((2, 0), (-2, 0), (0, 2), (0, -2))] for p in map(positions.get, "AB")
    )
    heap, seen = [(2, start) for start in sorted(starts)], set()
    while heap:
        length, (x, y) = heapq.heappop(heap)
        blocked = any(a - 1 < x < a + w + 1 and b - 1 < y < b + d + 1 for a, b, w, d in boxes)
        if 0 < x < width and 0 < y < depth and not blocked and (x, y) not in seen:
            if (x, y) in ends:
                return length + 2
            seen.add((x, y))
            for u, v in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                heapq.heappush(heap, (length + 1, (x + u, y + v)))
    return None


@pytest.mark.parametrize("plain", [True, False])
def test_the_solver_and_the_verifier_walk_alike(plain):
    draw, compared = random.Random(1), 0
    for _ in range(150 if plain else 400):
        areas = [Area("pillar", "P", size=(1, draw.randint(1, 8)), at=(draw.randrange(14), draw.randrange(8)))]
        points = [None] if plain else [None, (0, 1), (2, 2), (0.5, 1.25), (-1, 1)]
        machines = [Machine(n, size=(2, 2), input=draw.choice(points), output=draw.choice(points)) for n in "ABCD"]
        if not plain:
            areas.append(Area("forbidden", "F", outline=((3, 0), (7.3, 0), (5, 3.1))))
            areas.append(Area("aisle", "L", size=(5, 1), at=(4, 6), one_way=draw.choice(["east", "west", "north"])))
        floor = Floor((14, 12), areas=areas, ways=2 if plain else 0.7, crossing_cost=0 if plain else 3)
        flows = [Flow(a, b, 1) for a, b in (["AB"] if plain else itertools.permutations("ABCD", 2))]
        shop = Workshop("W", machines, single_flows=flows, floor=floor)
        positions = {n: Position(draw.randrange(13), draw.randrange(11), 90 * draw.randrange(4)) for n in "ABCD"}
        if any(breaches(shop, floor, positions)):
            continue
        problem = compile_floor(shop, floor)
        per_metre = round(1e6 / problem.micrometres)
        spots = tuple(Spot(p.x * per_metre, p.y * per_metre, p.turned // 90) for p in positions.values())
        toll = Traffic(shop, floor, problem).toll(spots)
        assert bool(toll.lacking) == any(unreached(shop, floor, positions))
        if not toll.lacking:
            layout = {m.name: Standing(m, positions[m.name]) for m in machines}
            costs, direct = costs_of(shop, floor, layout), costs_of(shop, evolve(floor, ways=None), layout)
            assert costs["handling"] == pytest.approx(direct["handling"] + toll.detours)
            assert costs["crossings"] == toll.crossings
            assert not plain or costs["handling"] == by_unit_steps(shop, positions)
            compared += 1
    assert compared > 10


@settings(max_examples=settings().max_examples // 4)
@given(workshops(max_machines=4, questions=["floor"], features=FEATURES["workshops"] | {"chart"}, always=["ways"]))
def test_any_floor_with_ways_passes_its_verifier(shop):
    result = solved(shop, work_limit=0.02)
    assert result.objective is None or not timeway.verify(shop, result)
    assert result.objective is None or (result.bound or 0) <= result.objective + 1e-6


@pytest.mark.parametrize("solver", ["annealing", "cpsat"])
def test_an_operator_has_standing_room(solver):
    text = "machine A size 2 x 2 m operator (2.5, 1) m turns 0 at (0, 0) m fixed; machine B size 2 x 2 m; flow A to B 1"
    shop = shop_of(f"floor 8 x 2 m; {text}")
    result = solved(shop, solver=solver)
    assert result.objective == 2.75
    inside = evolve(result, positions={**result.positions, "B": Position(2, 0)})
    assert any("operator of A overlaps B" in fault.message for fault in timeway.verify(shop, inside))
    assert solved(f"floor 8 x 2 m {{ standing room 1 m }}; {text}", solver=solver).objective == 3


@pytest.mark.parametrize("solver", ["annealing", "cpsat"])
def test_rated_machines_touch_unless_measured_edge_to_edge(solver):
    text = "machine A size 6 x 2 m; machine B size 6 x 2 m; flow A to B 10; rate A and B N; rating N 5..5 m"
    assert solved(f"floor 20 x 2 m {{ grid 1 m }}; {text}", solver=solver).objective == 60
    assert solved(f"floor 20 x 2 m {{ grid 1 m; ratings edge to edge }}; {text}", solver=solver).objective == 110


def test_the_chart_weighs_as_the_flows_do():
    text = "floor 20 x 9 m { grid 1 m }; " + "".join(f"machine {n} size 1 x 1 m; " for n in "PQRS")
    text += "flow P to Q 300; flow Q to R 100; rate P and S A; rating O 1..2 m"
    assert {rating.weight for rating in meanings(shop_of(text)).values()} == {1}
    shop = shop_of(text + "; rate Q and S E; rate R and S X; rate P and R U; rating I 0..1 m weight 1")
    assert [meanings(shop)[name].weight for name in "AEIOUX"] == [800, 400, 1, 100, 0, 800]
    assert "as near as can be" in str([*picture(shop, solved(shop)).drawings])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("floor 9 x 9 m { aisle L size 4 x 2 m at (3, 0) m one way east }", "needs the width"),
        ("floor 9 x 9 m { ways 1 m; pillar L size 4 x 2 m at (3, 0) m one way east }", "only a rectangular aisle"),
        ("floor 9 x 9 m { ways 1 m; aisle L size 4 x 2 m at (3, 0) m one way up }", "unexpected `up`"),
        ("floor 9 x 9 m { ways 1 m }; distance straight", "cannot go with"),
        ("floor 9 x 9 m { ways 1 m }", "not for cpsat"),
    ],
)
def test_what_cannot_be_is_refused(text, cause):
    with pytest.raises(timeway.InputError, match=cause):
        solved(f"{text}; machine A size 1 x 1 m", solver="cpsat")


def test_ways_go_with_cells_and_alternatives():
    text = "floor 12 x 9 m { grid 0.5 m; ways 1 m }; " + "".join(f"machine {n} size 2 x 1 m; " for n in "PQRS")
    result = solved(text + "part U volume 5: P Q; part V volume 3: R S; flow Q to R 1; cells count 2; alternatives 1")
    assert len(result.grounds) == 2 and result.objective >= 18
