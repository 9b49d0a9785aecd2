"""What a cycle's moves ask of several hoists as a whole: their rounds, and their order along each rail."""

from itertools import pairwise, product

from attrs import evolve

from timeway.engine.line.model.compiler import Compiled
from timeway.engine.line.model.constraints import Rounds
from timeway.engine.line.problem.routes import Leg
from timeway.engine.line.problem.timing import Rail


def rounds_of(compiled: Compiled) -> Rounds | None:
    """None if a move could start at the same instant as the one before it, or sooner."""
    legs = list(dict.fromkeys(lift.leg for lift in compiled.lifts))
    least: dict[tuple[Leg, Leg], int] = {}
    spacings = compiled.spacings
    kinds = [evolve(hoist, name="any", reach=None, serves=None) for hoist in compiled.timing.line.hoists]
    numbers = [kinds.index(kind) for kind in kinds]
    for a, b in product(legs, legs):
        # Like hoists take the same time.
        if hoists := {numbers[hoist]: hoist for hoist in a.ways if hoist in b.ways}.values():
            least[a, b] = min(spacings.turn(h, a, b) + (a.ticks[h] + a.least_hold) * a.holds for h in hoists)
    if min(least.values()) < 1:
        return None
    lifts = compiled.lifts
    turns = [[least.get((a.leg, b.leg)) for b in lifts] for a in lifts]
    rails = [range(rail.hoists[0], rail.hoists[-1] + 1) for rail in compiled.timing.rails]
    return Rounds([lift.start for lift in lifts], [lift.choice for lift in lifts], turns, rails)


def ranks_of(compiled: Compiled) -> list[tuple[int, int]]:
    """Pairs of moves of which the first lies wholly to the left. A group lies in the middle of its open baths.

    If no such first move has a hoist to the right of the second's, there is a border between each two neighbours
    that only the moves across it share.
    """
    timing, line = compiled.timing, compiled.timing.line
    spans: dict[Rail, list[tuple[float, float, int]]] = {}
    for lift in compiled.lifts:
        hoist, stays = min(lift.leg.ways), compiled.routes[lift.carrier].stays[lift.step : lift.step + 2]
        ends = [[timing.at(hoist, timing.index[bath.name]) for bath in line.baths(stay.step.place)] for stay in stays]
        left, right = sorted(round(min(own) + max(own), 6) for own in ends)
        spans.setdefault(timing.rail_of[hoist], []).append((left, right, lift.choice))
    ranks = []
    for moves in spans.values():
        moves.sort()
        # Like moves of several carriers share a hoist, so one stands for all.
        ranks += [pair for a, b in pairwise(moves) if a[:2] == b[:2] for pair in ((a[2], b[2]), (b[2], a[2]))]
        distinct = {(left, right): choice for left, right, choice in moves}
        for (_, right), choice in distinct.items():
            beyond = [span for span, other in distinct.items() if span[0] >= right and other != choice]
            nearest = min((span[1] for span in beyond), default=0)
            ranks += [(choice, distinct[span]) for span in beyond if span[0] < nearest or span[1] == nearest]
    return ranks
