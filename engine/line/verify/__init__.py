"""Replays a result against its description. It shares no code with the compiler or the solvers.

The checks on legs, stays and paths take a `period`; with None they replay a batch, which runs once.
"""

from timeway.dsl.line.batch import Batch
from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.engine.line.verify import claims, hoists, live, paths, resources, shuttles
from timeway.engine.line.verify.claims import check_carriers, check_entries, check_totals, clock, is_ordered
from timeway.engine.line.verify.hoists import check_spots, given_starts, standing_spots
from timeway.engine.line.verify.occupancy import check_outages, check_slots
from timeway.engine.line.verify.paths import check_envelope
from timeway.engine.line.verify.plant import Plant
from timeway.engine.line.verify.trips import check_routes, trips_of
from timeway.engine.result import Violation


def verify(line: Line, result: LineResult) -> list[Violation]:
    """Every way in which the result breaks the description. Nonsense is a violation, never an exception."""
    found = list(claims.status(line, result))
    if result.status in ("infeasible", "unknown"):
        return found
    if line.batch:
        return found + (list(clock(result)) or _batch(line, line.batch, result))
    return found + (list(claims.period(result)) or _cycle(line, result)) if result.moves else found


def _cycle(line: Line, result: LineResult) -> list[Violation]:
    found: list[Violation] = []
    period = claims.pattern(line, result)
    plant = Plant(line, uses=result.uses)
    trips = trips_of(plant, result.moves, found)
    found += claims.cycle(line, result, trips)
    found += claims.zones(plant, trips)
    found += check_routes(plant, trips)
    found += check_slots(plant, trips, period, result.slots_needed)
    found += shuttles.check(plant, trips, period, result.rides)
    found += resources.check(plant, trips, period, result.uses)
    work = hoists.work(line, trips, period)
    rushed = list(hoists.check(plant, work, period))
    found += rushed
    if line.travel is None and result.paths:
        tracks = paths.tracks(plant, result.paths, period, found)
        found += paths.check(plant, work, tracks)
    elif plant.shares_a_rail and not rushed:
        found += check_envelope(plant, work, period, {})
    return found


def _batch(line: Line, batch: Batch, result: LineResult) -> list[Violation]:
    found: list[Violation] = []
    plant = Plant(line, result.replanned_at, result.loading, result.uses)
    listed = trips_of(plant, result.moves, found)
    found += check_carriers(plant, listed)
    trips = [trip for trip in listed if trip.legs and is_ordered(plant, trip)]
    if not found:  # figures about the whole plan mean nothing while a part of it is unreadable
        found += check_totals(batch, result, trips)
        found += live.overstays(trips, result.overstays)
    found += check_entries(plant, batch, trips)
    found += claims.run_paces(line, batch, trips)
    found += check_routes(plant, trips)
    found += live.check(plant, trips, result.notes)
    found += check_slots(plant, trips, None, result.slots_needed)
    found += check_outages(plant, trips)
    readable = [trip for trip in listed if not trip.legs or is_ordered(plant, trip)]
    found += shuttles.check(plant, readable, None, result.rides)
    found += resources.check(plant, readable, None, result.uses)
    return found + _batch_hoists(plant, batch, result, hoists.work(line, trips, None))


def _batch_hoists(plant: Plant, batch: Batch, result: LineResult, work: hoists.Work) -> list[Violation]:
    line, finish = plant.line, result.objective or 0
    found: list[Violation] = []
    has_paths = line.travel is None and bool(result.paths)
    tracks = paths.tracks(plant, result.paths, finish, found) if has_paths else {}
    starts = given_starts(plant, batch, work)
    found += hoists.check_unseen(plant, work) if has_paths else ()
    work = hoists.from_now(work, plant.now, has_paths=has_paths)
    spots = standing_spots(plant, batch, starts, work, tracks, finish)
    found += hoists.check(plant, work, None)
    found += check_spots(plant, spots, work, tracks)
    if has_paths:
        velocities = {given.hoist: given.velocity for given in batch.hoists if given.hoist in starts and not plant.now}
        found += paths.check(plant, work, tracks, velocities)
    elif plant.shares_a_rail and not found:
        found += check_envelope(plant, work, None, spots)
    return found
