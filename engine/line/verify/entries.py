"""Which carriers a batch has, and when and in what order they enter the line."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from timeway.dsl.line.batch import Batch
from timeway.engine.line.verify.claims import in_rotation
from timeway.engine.line.verify.figures import INSTANT, quoted, seconds
from timeway.engine.line.verify.legs import Leg, Trip
from timeway.engine.line.verify.plant import Plant
from timeway.engine.result import Violation


def is_ordered(plant: Plant, trip: Trip) -> bool:
    """Whether the batch asks for this carrier."""
    return trip.carrier in plant.jobs and plant.jobs[trip.carrier].recipe == trip.recipe


def carriers(plant: Plant, trips: Sequence[Trip]) -> Iterator[Violation]:
    for trip in trips:
        if (name := trip.carrier) not in plant.jobs:
            yield Violation("unknown", f"the batch has no carrier {quoted(name)}", carrier=name)
        elif not is_ordered(plant, trip):
            message = f"carrier {name} follows {quoted(trip.recipe)}, but its job asks for {plant.jobs[name].recipe}"
            yield Violation("route", message, carrier=name)
    listed = {trip.carrier for trip in trips}
    for name, job in plant.jobs.items():
        unloading = job.on_line and job.on_line.step == len(plant.recipes[job.recipe].steps) - 1
        if name not in listed and not unloading:
            yield Violation("missing", f"carrier {name} has no moves", carrier=name)


def check(plant: Plant, batch: Batch, trips: Iterable[Trip]) -> Iterator[Violation]:
    new = {trip.carrier: trip.legs[0] for trip in trips if not trip.running}
    for name, leg in new.items():
        yield from _release(leg, plant.jobs[name].release, plant.now)
    if batch.in_order:
        for first, second in pairwise(new[name] for name in plant.jobs if name in new):
            yield from _before(first, second, "order", "is listed before it")
    elif batch.aim == "finish":
        yield from _priorities(plant, new)
    yield from _runs(batch, new)


def _release(leg: Leg, release: float, now: float) -> Iterator[Violation]:
    loading = leg.step.window.minimum
    start, ready = leg.move.start - loading, max(release, now)
    if start < ready - INSTANT:
        code, event = ("release", "its release") if release > now else ("early", "the plan starts")
        message = (
            f"carrier {leg.move.carrier} {'starts loading' if loading else 'enters'} at {seconds(start)}, "
            f"{seconds(ready - start)} before {event} at {seconds(ready)}"
        )
        yield leg.violation(code, message, leg.source, start, ready - start)


def _before(first: Leg, second: Leg, code: str, why: str) -> Iterator[Violation]:
    """Carriers that enter at the same instant may count in either order."""
    if (lead := first.move.start - second.move.start) > INSTANT:
        message = (
            f"carrier {second.move.carrier} enters at {seconds(second.move.start)}, {seconds(lead)} ahead of "
            f"carrier {first.move.carrier}, which {why}"
        )
        yield second.violation(code, message, second.source, second.move.start, lead)


def _start(leg: Leg) -> float:
    return leg.move.start


def _priorities(plant: Plant, new: Mapping[str, Leg]) -> Iterator[Violation]:
    jobs = plant.jobs
    last: dict[int, Leg] = {}  # for each priority, the last to enter of the carriers that are ready so far
    for name in sorted(new, key=lambda name: (max(jobs[name].release, plant.now), -jobs[name].priority)):
        leg, own = new[name], jobs[name].priority
        if above := [other for priority, other in last.items() if priority > own]:
            yield from _before(max(above, key=_start), leg, "priority", "has a higher priority and is ready as soon")
        last[own] = max(leg, last.get(own, leg), key=_start)


def _runs(batch: Batch, new: Mapping[str, Leg]) -> Iterator[Violation]:
    runs = [[new[job.name] for job in jobs if job.name in new] for jobs in batch.run_jobs]
    for run, legs in zip(batch.runs, runs):
        if run.cycle.in_order:
            yield from in_rotation(run.cycle.carriers, [(leg.move.start, leg.move.recipe) for leg in legs])
    for earlier, later in pairwise(filter(None, runs)):
        yield from _before(max(earlier, key=_start), min(later, key=_start), "order", "belongs to an earlier run")
