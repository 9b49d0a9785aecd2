"""Why the machines cannot fit. Each reason is a proof."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

from attrs import evolve

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.floor import Floor
from timeway.engine.control import Budget
from timeway.engine.workshop.floor import exact, rows
from timeway.engine.workshop.floor.compiler import scale_of
from timeway.engine.workshop.floor.problem import ANYWHERE, Body, Box, Point, Problem, bounds_of, common
from timeway.engine.workshop.result import Position
from timeway.engine.workshop.verify.floor import breaches, unreached

_LISTED = 12


def plain_reasons(shop: Workshop, floor: Floor, problem: Problem) -> list[str]:
    """Those that need no search."""
    fixed = {m.name: Position(*m.at, m.turned) for m in shop.machines if m.fixed and m.at}
    reasons = [f"a fixed machine breaks a rule: {breach}" for breach in breaches(shop, floor, fixed)]
    if floor.ways and not reasons:  # more machines open no way
        reasons += [f"among the fixed machines alone, {lack.message}" for lack in unreached(shop, floor, fixed)]
    reasons += _too_large(shop, floor, problem)
    if not reasons:
        reasons = [*_too_full(shop, floor, problem)] or [*_too_long(problem)] or [*_too_many(shop, floor, problem)]
        reasons += _too_far(shop, problem)
    return reasons[:_LISTED]


def conflict(problem: Problem, among: Sequence[int], budget: Budget) -> str:
    """These movable machines cannot all be placed. Drops those, and the rules, that are not needed for that."""
    fixed = [index for index, body in enumerate(problem.bodies) if body.fixed]

    def impossible(trial: Problem) -> bool:
        return exact.any_layout(trial, budget.share(0.2, work=1)).bound > 0

    kept = [*sorted(among, key=lambda index: problem.bodies[index].area), *fixed]
    for index in list(kept):
        rest = [other for other in kept if other != index]
        if set(rest) - set(fixed) and impossible(problem.only(sorted(rest))):
            kept = rest
    core = problem.only(sorted(kept))
    if core.clearance and impossible(eased := evolve(core, clearance=0)):
        core = eased
    if core.aparts and impossible(eased := evolve(core, aparts=())):
        core = eased
    for name in list(dict.fromkeys(barrier.name for barrier in core.barriers))[:_LISTED]:
        if impossible(eased := evolve(core, barriers=tuple(b for b in core.barriers if b.name != name))):
            core = eased
    return _worded(core)


def listed(names: Sequence[str]) -> str:
    shown = [*names[:_LISTED], f"{len(names) - _LISTED:,} more"] if len(names) > _LISTED + 1 else names
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def fill(problem: Problem) -> float:
    return _needed(problem, problem.bodies) / max(1, _free(problem, problem.bounds, ANYWHERE))


def _worded(core: Problem) -> str:
    movable = [body.name for body in core.bodies if not body.fixed]
    obstacles = [*dict.fromkeys(b.name for b in core.barriers), *(f"{b.name} (fixed)" for b in core.bodies if b.fixed)]
    rules = [f"clear of {listed(obstacles)}"] if obstacles else []
    if held := [body.name for body in core.bodies if body.zone != ANYWHERE and not body.fixed]:
        rules.append(f"with {listed(held)} within {'its zone' if len(held) == 1 else 'their zones'}")
    if core.clearance:
        rules.append(f"with a clearance of {_metres(core, core.clearance)} m")
    if manned := [body.name for body in core.bodies if body.rooms]:
        rules.append(f"with standing room at {listed(manned)}")
    for first, second, distance in core.aparts[:_LISTED]:
        rules.append(f"with {core.bodies[first].name} {_metres(core, distance)} m from {core.bodies[second].name}")
    verb = {1: "fits nowhere", 2: "cannot both fit"}.get(len(movable), "cannot all fit")
    return f"{listed(movable)} {verb} on the floor" + "".join(f", {rule}" for rule in rules)


def _metres(problem: Problem, units: float) -> str:
    return f"{problem.metres(units):g}"


def _too_large(shop: Workshop, floor: Floor, problem: Problem) -> Iterator[str]:
    for machine, body in zip(shop.machines, problem.bodies):
        if not body.turns and not body.fixed:
            size = " x ".join(_metres(problem, side) for side in body.stances[0][:2])
            room = f"within zone {machine.zone}" if machine.zone else "on the floor"
            turns = "" if len({turn % 180 for turn in machine.turns}) > 1 else " that it may take"
            grid = f", on the grid of {floor.grid:g} m" if floor.grid else ""
            manned = ", with its operator's standing room" * bool(body.rooms)
            yield f"{body.name} ({size} m) is too large to stand {room} in any turn{turns}{grid}{manned}"


def _rooms(shop: Workshop, floor: Floor, problem: Problem) -> Iterator[tuple[str, int, list[Point], list[Body]]]:
    """The floor and each zone: its title, number and outline, and the machines that must stand in it."""
    scale = scale_of(shop, floor)
    yield "the floor", ANYWHERE, scale.corners(floor), list(problem.bodies)
    for zone, area in enumerate(area for area in floor.areas if area.sort == "zone"):
        if held := [body for body in problem.bodies if body.zone == zone]:
            yield area.title, zone, scale.corners(area), held


def _too_full(shop: Workshop, floor: Floor, problem: Problem) -> Iterator[str]:
    square = (problem.micrometres / 1e6) ** 2
    for title, zone, ring, held in _rooms(shop, floor, problem):
        need, free = _needed(problem, held), _free(problem, common(bounds_of(ring), problem.bounds), zone)
        if not problem.clearance:
            free = min(free, abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise([*ring, ring[0]]))) / 2)
        if need > free:
            who = "the machines" if zone == ANYWHERE else listed([body.name for body in held])
            figures = f"{need * square:g} m2{' with their clearance' * bool(problem.clearance)}"
            yield f"{who} would cover {figures}, and {title} has at most {free * square:g} m2 free"


def _too_many(shop: Workshop, floor: Floor, problem: Problem) -> Iterator[str]:
    """Cut into equal tiles, the machines cannot give more tiles than the room does."""
    gap = problem.clearance
    for title, _, ring, held in _rooms(shop, floor, problem):
        left, bottom, right, top = common(bounds_of(ring), problem.bounds)
        plain = [body for body in held if len(body.stances[0].parts) == 1 and not body.fixed]
        sizes = [{body.stances[turn].size for turn in body.turns} for body in plain]
        usual = Counter(side for own in sizes for size in own for side in size).most_common(_LISTED)
        for a, b in product([side + gap for side, _ in usual], repeat=2):
            tiles = [min((width + gap) // a * ((depth + gap) // b) for width, depth in own) for own in sizes]
            if sum(tiles) > (most := (right - left + gap) // a * ((top - bottom + gap) // b)):
                tile = (
                    f"{_metres(problem, a - gap)} x {_metres(problem, b - gap)} m{' with their clearance' * bool(gap)}"
                )
                who = listed([body.name for body, count in zip(plain, tiles) if count])
                yield f"{who} take up {sum(tiles):,} rectangles of {tile}, and {title} has room for only {most:,}"
                break


def _needed(problem: Problem, bodies: Sequence[Body]) -> int:
    """Each rectangle has the clearance to itself on two of its sides."""
    gap = problem.clearance
    plain = [body.stances[0] for body in bodies if len(body.stances[0].parts) == 1 and not body.fixed]
    return sum(body.area for body in bodies) + sum(gap * (stance.width + stance.depth + gap) for stance in plain)


def _free(problem: Problem, room: Box, zone: int) -> float:
    """At least the area in which machines may stand, where those clearances may reach over walls and obstacles."""
    gap = problem.clearance
    room = Box(room.left, room.bottom, room.right + gap, room.top + gap)
    boxes = (barrier.box for barrier in problem.barriers if barrier.zone in (ANYWHERE, zone) and not barrier.slants)
    cut = (common(Box(left + gap, bottom + gap, right, top), room) for left, bottom, right, top in boxes)
    blocked = sorted((box for box in cut if box.left < box.right and box.bottom < box.top), key=lambda box: box.bottom)
    free = room.area
    for left, right in pairwise(sorted({x for box in blocked for x in (box.left, box.right)})):
        reached = room.bottom
        for box in (box for box in blocked if box.left <= left < box.right):
            free -= (right - left) * max(0, box.top - max(reached, box.bottom))
            reached = max(reached, box.top)
    return free


def _too_long(problem: Problem) -> Iterator[str]:
    if (axis := rows.axis_of(problem)) is not None:
        need = sum(rows.lengths_of(problem, axis)) - problem.clearance
        if need > (length := problem.bounds[axis + 2] - problem.bounds[axis]):
            lengths = f"they take {_metres(problem, need)} m, and the floor has {_metres(problem, length)} m"
            yield f"no two machines can stand abreast; in one row {lengths}"


def _too_far(shop: Workshop, problem: Problem) -> Iterator[str]:
    """Edges are never further apart than centres."""
    letters = {frozenset((pair.first, pair.second)): pair.rating for pair in shop.proximities}
    ends_of = "edges" if problem.edge_to_edge else "centres"

    def ends(body: Body) -> list[complex]:
        stances = [stance for stance in body.stances if stance.reach]
        return [
            complex(x + width / 2, y + depth / 2)
            for width, depth, _, reach in stances
            for x in (reach or ())[::2]
            for y in (reach or ())[1::2]
        ]

    for first, second, distance in problem.aparts:
        one, other = problem.bodies[first], problem.bodies[second]
        off_grid = problem.step > 1 and (one.home or other.home)
        if (most := max(abs(a - b) for a in ends(one) for b in ends(other))) < distance - 1e-6 and not off_grid:
            yield (
                f"{one.name} and {other.name} are rated {letters[frozenset((one.name, other.name))]}, "
                f"so their {ends_of} must be {_metres(problem, distance)} m "
                f"apart, and the floor allows at most {problem.metres(most):.4g} m"
            )
