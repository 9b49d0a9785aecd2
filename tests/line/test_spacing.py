"""Spacings: against sampled motion, and shared among the problems of one line."""

import math
import random
from pathlib import Path

import pytest

import timeway
from timeway.engine.control import Budget, Options
from timeway.engine.line.model.cycle import plan_of
from timeway.engine.line.problem.motion import Drive, Track, flanks
from timeway.engine.line.problem.problem import CycleProblem
from timeway.engine.line.problem.separation import Retreat, separation
from timeway.engine.line.solvers.groups import BathChoices


def time_to(flank, depth):
    """When the hoist has backed off by this much."""
    start, gone, length, (speed, push) = (
        (flank.depart, depth, flank.length, flank.loaded)
        if depth < flank.length
        else (flank.flee, depth - flank.length, math.inf, flank.empty)
    )
    ramp = min(length / 2, speed * speed / push / 2)
    if gone > length - ramp:
        return start + flank.loaded.time(length) - math.sqrt(2 * (length - gone) / push)
    return start + math.sqrt(2 * min(gone, ramp) / push) + max(0, gone - ramp) / speed


@pytest.mark.parametrize("seed", range(40))
def test_a_separation_is_the_worst_way_to_share_the_overlap(seed):
    chance = random.Random(seed)

    def drive():
        return Drive(chance.uniform(0.3, 1), chance.choice([math.inf, 0.1, 0.4]))

    def track():
        source, target, loaded = chance.uniform(0, 6), chance.uniform(0, 6), drive()
        arrive = 5 + loaded.time(abs(source - target))
        return Track(source, target, -1, 5, arrive, arrive + 4, loaded)

    empty = drive()
    going, coming = flanks(track(), 1, empty)[1], flanks(track(), -1, empty)[0]
    found, overlap = separation([Retreat(going)], [Retreat(coming)], 1.5), going.top + coming.top + 1.5
    if overlap <= 0:
        assert found is None
        return
    depths = (overlap * share / 2000 for share in range(2001))
    sampled = max(time_to(going, depth) + time_to(coming, max(0, overlap - depth)) for depth in depths)
    assert sampled - 1e-6 <= found <= sampled + 0.3


def test_a_problem_that_shares_spacings_has_the_same_model():
    def constraints(problem):
        model = plan_of(problem).constrain(Budget(Options())).compiled.model
        return model.edges, model.disjunctions

    line = timeway.load(Path(__file__).parents[2] / "examples" / "plant.hsp")[0]
    first = CycleProblem(line)
    constraints(first)
    for baths in BathChoices(first).promising(None):
        assert constraints(CycleProblem(line, baths, like=first)) == constraints(CycleProblem(line, baths))
