"""The list of move orders, against the thesis and against brute forces that know nothing of the model."""

from itertools import pairwise, permutations, product

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle, Group, Hoist, Recipe, Station, Step, Tank, Travel
from timeway.engine.control import Options
from timeway.engine.line.analysis import orders
from timeway.engine.line.analysis.orders import move_orders
from timeway.engine.line.solve import solve

FAR = 90  # beyond every end of a range in the generated lines


def line_of(windows, mix, travel=(5, 10), slots=1, every=None):
    """Each recipe visits the places 0, 1, 2... in turn."""
    last = len(windows["A"]) + 1
    places = [Station("0"), *(Tank(str(n), slots=slots) for n in range(1, last)), Station(str(last))]
    recipes = [
        Recipe(name, ["0", *(Step(str(n), window) for n, window in enumerate(own, 1)), str(last)])
        for name, own in windows.items()
    ]
    return Line("L", places, recipes, cycle=Cycle(mix, every=every), travel=Travel(*travel))


def listed(line):
    return move_orders(line, Options())


def cycles_of(order):
    return set(range(order.least, min(FAR, order.most or FAR) + 1))


def canonical(sequence):
    return min(sequence[n:] + sequence[:n] for n in range(len(sequence)))


def fits(count, bounds):
    """Whether some times have t[b] - t[a] >= gap for every (a, b, gap)."""
    times = [0] * count
    for _ in range(count + 1):
        before = list(times)
        for a, b, gap in bounds:
            times[b] = max(times[b], times[a] + gap)
        if times == before:
            return True
    return False


def by_permutation(windows, mix):
    """For one-slot tanks, 1 s of empty and 2 s of loaded travel a place: the cycle times of each sequence."""
    tanks = len(windows["A"])
    first, *others = [(carrier, step) for carrier in range(len(mix)) for step in range(tanks + 1)]
    found = {}
    for sequence in ((first, *rest) for rest in permutations(others)):
        visits = [[move for move in sequence if move[1] in (tank - 1, tank)] for tank in range(1, tanks + 1)]
        rounds = [(tank, a, b) for tank, own in enumerate(visits, 1) for a, b in pairwise(own + own[:1])]
        if any(a[1] == tank - 1 and b != (a[0], tank) for tank, a, b in rounds):
            continue
        turn = sequence.index
        bounds = [(turn(a), turn(b), 2 + abs(a[1] + 1 - b[1]), b == first) for a, b in pairwise((*sequence, first))]
        for carrier, step in sequence:
            if step:
                (least, most), a, b = windows[mix[carrier]][step - 1], turn((carrier, step - 1)), turn((carrier, step))
                bounds += [(a, b, 2 + least, b < a)] + ([] if most is None else [(b, a, -2 - most, -(b < a))])
        cycles = {t for t in range(1, FAR + 1) if fits(len(sequence), [(a, b, g - n * t) for a, b, g, n in bounds])}
        if cycles:
            found[canonical(tuple((mix[carrier], step) for carrier, step in sequence))] = cycles
    return found


window = st.tuples(st.integers(0, 12), st.sampled_from([0, 2, 9, None])).map(
    lambda pair: (pair[0], None if pair[1] is None else sum(pair))
)


@given(st.sampled_from([("A", 3), ("A", 4), ("AB", 2), ("AA", 2), ("AAB", 1)]), st.data())
def test_the_list_matches_a_brute_force_over_permutations(shape, data):
    mix, tanks = shape
    windows = {name: data.draw(st.lists(window, min_size=tanks, max_size=tanks)) for name in sorted(set(mix))}
    found = listed(line_of(windows, list(mix), travel=(1, 2)))
    ranges = {canonical(tuple((move.recipe, move.step) for move in order.moves)): cycles_of(order) for order in found}
    assert ranges == by_permutation(windows, mix) and len(ranges) == len(found)
    assert [order.least for order in found] == sorted(order.least for order in found)


@given(st.integers(0, 25), st.integers(0, 25), st.integers(1, 4))
def test_each_number_of_laps_in_a_roomy_tank_is_an_order_with_its_whole_range(least, room, slots):
    expected = {}
    for cycle, soak in product(range(6, FAR + 1), range(least, least + room + 1)):
        if soak % cycle <= cycle - 6 and soak // cycle < slots:
            expected.setdefault(soak // cycle, set()).add(cycle)
    found = listed(line_of({"A": [(least, least + room)]}, ["A"], travel=(1, 2), slots=slots))
    assert {order.moves[1].lap: cycles_of(order) for order in found} == expected
    assert all(order.carriers_on_line == order.moves[1].lap + 1 for order in found)


# El Amraoui (2011): Tables II.2, III.2 and III.3.
TWO_PRODUCTS = {"A": [(80, 96), (41, 46), (61, 66)], "B": [(76, 91), (21, 26), (30, 66)]}
TWO_TANKS = {"A": [(50, 60), (70, 90)], "B": [(50, 55), (45, 55)]}
SEQUENCE = {"A": [(40, 100), (20, 80), (25, 75)], "B": [(35, 105), (25, 80), (35, 100)]}


@pytest.mark.parametrize(
    ("windows", "travel", "best"), [(TWO_PRODUCTS, (5, 10), 257), (TWO_TANKS, (10, 20), 240), (SEQUENCE, (10, 15), 280)]
)
def test_the_thesis_examples_run_from_the_optimum_to_one_carrier_at_a_time(windows, travel, best):
    found = listed(line_of(windows, ["A", "B"], travel))
    assert found[0].least == best
    assert [order.most for order in found if order.carriers_on_line == 1] == [None]
    assert all(order.moves[0] == orders.OrderedMove("1", "A", 0, "0", "1", "H1") for order in found)


def test_a_required_cycle_time_cuts_the_ranges():
    free = listed(line_of(TWO_PRODUCTS, ["A", "B"]))
    cut = [evolve(order, least=max(order.least, 280), most=min(order.most or 400, 400)) for order in free]
    found = listed(line_of(TWO_PRODUCTS, ["A", "B"], every=(280, 400)))
    assert found and set(found) == {order for order in cut if order.least <= order.most}


def test_an_unlimited_buffer_gives_a_finite_list():
    places = [Station("In"), Station("Buffer"), Station("Out")]
    line = Line(
        "L", places, [Recipe("A", ["In", Step("Buffer", (13, None)), "Out"])], cycle=Cycle(["A"]), travel=Travel(1, 2)
    )
    found = {order.moves[1].lap: (order.least, order.most) for order in listed(line)}
    assert found == {3: (6, None), 2: (7, None), 1: (10, None), 0: (19, None)}


def on_a_rail(steps, **more):
    places = [Station("In", at=0), Tank("T1", at=2), Tank("T2", at=4), Station("Out", at=6)]
    hoists = [Hoist(name, speed=1, lift=2, lower=2, reach=(-2, 8)) for name in ("H1", "H2")]
    return Line("L", places, [Recipe("A", steps)], cycle=Cycle(["A"]), hoists=hoists, clearance=2, **more)


def test_two_hoists_have_an_order_at_exactly_the_cycle_times_that_can_be_solved():
    line = on_a_rail(["In", Step("T1", (9, 10)), Step("T2", (14, 14)), "Out"])
    found = listed(line)
    assert len({order.moves for order in found}) == len(found)
    for cycle in range(10, 45):
        result = solve(evolve(line, cycle=Cycle(["A"], every=cycle)), Options(solver="cpsat", workers=1))
        assert (result.status == "optimal") == any(cycle in cycles_of(order) for order in found)


def test_a_list_that_could_lack_an_order_is_refused(monkeypatch):
    line = line_of(TWO_PRODUCTS, ["A", "B"])
    with pytest.raises(InputError, match="limit was reached"):
        move_orders(line, Options(work_limit=0.001))
    with pytest.raises(InputError, match="24 moves"):
        listed(line_of(TWO_PRODUCTS, {"A": 3, "B": 3}))
    with pytest.raises(InputError, match="baths take turns"):
        listed(on_a_rail(["In", Step("G", (30, 90)), "Out"], groups=[Group("G", ["T1", "T2"])]))
    monkeypatch.setattr(orders, "MOST_ORDERS", 2)
    with pytest.raises(InputError, match="more than 2 move orders"):
        listed(line)
