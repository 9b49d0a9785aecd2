"""No hoist travels without need. The verifier checks that paths are safe; it does not check that."""

from itertools import pairwise

import pytest
from hypothesis import assume, given

import timeway
from timeway.testing import lines


def distance(points):
    return sum(abs(there - here) for here, there in pairwise(points))


def travelled(result, hoist):
    return distance(at for _, at in result.paths[hoist])


def needed(line, result, hoist):
    """Loaded rides, and the direct empty rides between them."""
    at, period = {place.name: place.at for place in line.places}, result.objective * result.repeats_after
    moves = sorted((move for move in result.moves if move.hoist == hoist), key=lambda m: round(m.start, 6) % period)
    stops = [at[name] for move in moves for name in (move.source, move.target)]
    return distance(stops + stops[:1])


def solved(line):
    result = timeway.solve(line, workers=1, work_limit=0.05)
    assume(result.moves)
    return result


@given(lines(timings=["motion"]))
def test_a_lone_hoist_rides_directly(line):
    result = solved(line)
    assert travelled(result, "H1") == pytest.approx(needed(line, result, "H1"), abs=1e-6)


@given(lines(min_hoists=2, max_hoists=3, max_moves=6))
def test_a_hoist_in_nobody_s_way_rides_directly(line):
    result = solved(line)
    spans = [(min(at for _, at in path), max(at for _, at in path)) for path in result.paths.values()]
    for number, (hoist, (left, right)) in enumerate(zip(result.paths, spans)):
        clear_left = number == 0 or spans[number - 1][1] + line.clearance < left
        clear_right = number == len(spans) - 1 or right + line.clearance < spans[number + 1][0]
        assert travelled(result, hoist) >= needed(line, result, hoist) - 1e-6
        if clear_left and clear_right:
            assert travelled(result, hoist) == pytest.approx(needed(line, result, hoist), abs=1e-6)


@pytest.mark.parametrize("drive", ["speed 1 m/s", "speed 0.4 m/s", "speed 1 m/s; acceleration 0.3 m/s2"])
@pytest.mark.parametrize("idle", ["H1", "H3"])
def test_an_idle_hoist_with_room_to_park_never_moves(drive, idle):
    spare = f"hoist {idle} {{ {drive}; reach -4 m .. 9 m; serves Park }}"
    worker = "hoist H2 { speed 1 m/s; acceleration 0.5 m/s2; lift 2 s; lower 2 s }"
    (line,) = timeway.parse(f"""line L {{
        station In at 0 m; tank Park at 1 m; tank A at 2 m; tank B at 4 m; station Out at 5 m; clearance 1.5 m
        {"; ".join([spare, worker] if idle == "H1" else [worker, spare])}
        recipe R {{ In; A 30..40; B 20..50; Out }}; cycle R }}""")
    result = timeway.solve(line, workers=1)
    assert travelled(result, idle) == pytest.approx(0, abs=1e-6)
    assert travelled(result, "H2") == pytest.approx(needed(line, result, "H2"), abs=1e-6)


@pytest.mark.parametrize("drive", ["speed 1 m/s", "speed 1 m/s; acceleration 0.3 m/s2"])
def test_hoists_that_share_a_tank_give_way_no_further_than_the_clearance(drive):
    (line,) = timeway.parse(f"""line L {{
        station In at 0 m; tank A at 3 m; station Out at 6 m; clearance 1 m
        hoist H1 {{ {drive}; lift 2 s; lower 2 s; reach 0 m .. 3 m }}
        hoist H2 {{ {drive}; lift 2 s; lower 2 s; reach 3 m .. 6 m }}
        recipe R {{ In; A 30..40; Out }}; cycle R }}""")
    result = timeway.solve(line, workers=1)
    assert [travelled(result, hoist) for hoist in ("H1", "H2")] == pytest.approx([6, 6], abs=1e-6)


def test_a_hoist_that_a_rounded_fence_left_elsewhere_still_starts_gently():
    """Smoothing changes where idle hoists stand, so the rough drawing alone does not tell when they move."""
    tanks = "; ".join(f"tank T{n} at {n + 1} m" for n in range(24))
    soaks = [{n: 30 + n * (31 + 6 * k) % 170 for n in range(k % 2, 24, 2)} for k in range(3)]
    routes = ["; ".join(f"T{n} {soak}..{2 * soak}" for n, soak in own.items()) for own in soaks]
    recipes = "; ".join(f"recipe R{k} {{ In; {route}; Out }}" for k, route in enumerate(routes))
    (line,) = timeway.parse(f"""line L {{ station In at 0 m; {tanks}; station Out at 25 m; clearance 1 m; {recipes}
        hoists 4 {{ speed 0.5 m/s; lift 6; lower 6; acceleration 0.3 m/s2 }}
        batch {{ A: 9 R0; B: 9 R1; C: 9 R2 }} }}""")
    result = timeway.solve(line, work_limit=0.05)
    assert result.moves and timeway.verify(line, result) == []
