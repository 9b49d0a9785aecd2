"""What a result says of itself: its status, figures and carriers, and the order in which they enter."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise, permutations

from timeway.dsl.line.batch import Batch
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Cycle
from timeway.dsl.window import Window
from timeway.engine.line.result import Completion, LineResult, RunTimes
from timeway.engine.line.verify.plant import INSTANT, Plant, is_number, misstated, on_grid, position, quoted, seconds
from timeway.engine.line.verify.trips import Leg, Trip
from timeway.engine.result import Violation


def status(line: Line, result: LineResult) -> Iterator[Violation]:
    objective, bound = result.objective, result.bound
    aim = "finishing time" if line.batch else "cycle time"
    if result.status in ("infeasible", "unknown"):
        if result.moves or objective is not None:
            yield Violation("status", f"the status is {result.status}, yet the result has moves or a {aim}")
    elif result.status not in ("optimal", "feasible"):
        yield Violation("status", f"{quoted(result.status)} is not a status")
    elif not result.moves and not line.batch:
        yield Violation("status", f"the status is {result.status}, yet the result has no moves")
    if bound is not None and not is_number(bound):
        yield Violation("number", f"the bound, {quoted(bound)}, is not a usable time")
    elif bound is not None and is_number(objective):
        if bound > objective + INSTANT:
            message = f"the bound, {seconds(bound)}, is above the {aim}, {seconds(objective)}"
            yield Violation("bound", message, amount=bound - objective)
        elif result.status == "optimal" and bound < objective - INSTANT:
            message = f"the {aim}, {seconds(objective)}, is called optimal, but its bound is {seconds(bound)}"
            yield Violation("bound", message, amount=objective - bound)
    yield from _restricted(result, aim)


def _restricted(result: LineResult, aim: str) -> Iterator[Violation]:
    """A restriction only takes schedules away, and the result's own keeps to it."""
    restricted, bound, objective = result.restricted_bound, result.bound, result.objective
    if restricted is None:
        return
    if not is_number(restricted):
        yield Violation("number", f"restricted_bound, {quoted(restricted)}, is not a usable time")
    elif is_number(objective) and restricted > objective + INSTANT:
        message = f"restricted_bound, {seconds(restricted)}, is above the {aim}, {seconds(objective)}"
        yield Violation("bound", message, amount=restricted - objective)
    elif is_number(bound) and restricted < bound - INSTANT:
        message = f"restricted_bound, {seconds(restricted)}, is below the bound, {seconds(bound)}"
        yield Violation("bound", message, amount=bound - restricted)


def pattern(line: Line, result: LineResult) -> float:
    """The time until the moves repeat. Where cycles may differ, `objective` is their mean, and may be rounded."""
    whole = (result.objective or 0) * result.repeats_after
    nearest = round(whole / line.tick) * line.tick
    is_near = nearest and abs(nearest - whole) <= min(result.repeats_after * INSTANT, line.tick / 100)
    return nearest if line.rotation == "free" and is_near else whole


def period(result: LineResult) -> Iterator[Violation]:
    """Nothing can be replayed unless these two figures are sound."""
    objective, repeats = result.objective, result.repeats_after
    if not is_number(objective) or objective <= INSTANT:
        yield Violation("number", f"the cycle time, {quoted(objective)}, is not a usable time above 0 s")
    elif not isinstance(repeats, int) or not is_number(repeats) or repeats < 1 or not is_number(repeats * objective):
        yield Violation("number", f"repeats_after, {quoted(repeats)}, is not a usable number of cycles")


def cycle(line: Line, result: LineResult, trips: Sequence[Trip]) -> Iterator[Violation]:
    assert line.cycle and result.objective
    time, every = result.objective, line.cycle.every
    whole = pattern(line, result)
    what, gridded = ("pattern's", whole) if line.rotation == "free" else ("cycle", time)
    if not on_grid(gridded, line.tick):
        message = f"the {what} time, {seconds(gridded)}, is not a multiple of the resolution, {seconds(line.tick)}"
        yield Violation("grid", message)
    if every and (miss := max(every.minimum - time, 0 if every.maximum is None else time - every.maximum)) > INSTANT:
        message = f"the cycle time, {seconds(time)}, misses the required {every} s by {seconds(miss)}"
        yield Violation("every", message, amount=miss)
    wrong_mix = list(_mix(line.cycle, result.repeats_after, trips))
    yield from wrong_mix
    if line.cycle.in_order and not wrong_mix and all(trip.legs for trip in trips):
        yield from _order(line.cycle.carriers, trips, whole)


def _mix(cycle: Cycle, repeats: int, trips: Sequence[Trip]) -> Iterator[Violation]:
    wanted: dict[str, int] = {}
    for recipe, count in cycle.mix:
        wanted[recipe] = wanted.get(recipe, 0) + count * repeats
    listed = dict.fromkeys(wanted, 0)
    for trip in trips:
        listed[trip.recipe] = listed.get(trip.recipe, 0) + 1
    for recipe, count in listed.items():
        if count != (due := wanted.get(recipe, 0)):
            cycles = "a cycle" if repeats == 1 else f"{repeats} cycles"
            message = f"carriers of {recipe} in {cycles}: the mix asks for {due}, the result has {count}"
            yield Violation("mix", message, amount=abs(count - due))


def _order(listed: Sequence[str], trips: Sequence[Trip], period: float) -> Iterator[Violation]:
    return in_rotation(listed, [((trip.legs[0].move.start + INSTANT) % period, trip.recipe) for trip in trips])


def in_rotation(listed: Sequence[str], entering: Sequence[tuple[float, str]]) -> Iterator[Violation]:
    """Takes (time, recipe) pairs. Carriers that enter at the same instant may count in either order."""
    entries = sorted((round(time, 5), recipe) for time, recipe in entering)
    together = [[recipe for _, recipe in group] for _, group in groupby(entries, key=lambda entry: entry[0])]
    endless = list(listed) * (len(entries) // len(listed) + 2)
    for at in range(len(listed)):
        for recipes in together:
            if sorted(endless[at : (at := at + len(recipes))]) != recipes:
                break
        else:
            return
    actual = ", ".join(recipe for _, recipe in entries)
    yield Violation("order", f"carriers enter as {actual}, but the cycle's order is {', '.join(listed)}")


def is_ordered(plant: Plant, trip: Trip) -> bool:
    """Whether the batch asks for this carrier."""
    return trip.carrier in plant.jobs and plant.jobs[trip.carrier].recipe == trip.recipe


def check_carriers(plant: Plant, trips: Sequence[Trip]) -> Iterator[Violation]:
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


def check_entries(plant: Plant, batch: Batch, trips: Iterable[Trip]) -> Iterator[Violation]:
    new = {trip.carrier: trip.legs[0] for trip in trips if not trip.running}
    for name, leg in new.items():
        yield from _release(leg, plant.loading_of(leg.move)[0], plant.jobs[name].release, plant.now)
    if batch.in_order:
        for first, second in pairwise(new[name] for name in plant.jobs if name in new):
            yield from _before(first, second, "order", "is listed before it")
    elif batch.aim == "finish":
        yield from _priorities(plant, new)
    yield from _run_order(batch, new)


def _release(leg: Leg, start: float, release: float, now: float) -> Iterator[Violation]:
    loading, ready = leg.step.window.minimum, max(release, now)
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


def _is_within(time: float, window: Window) -> bool:
    return window.minimum - INSTANT <= time and (window.maximum is None or time <= window.maximum + INSTANT)


def run_paces(line: Line, batch: Batch, trips: Sequence[Trip]) -> Iterator[Violation]:
    """Each entry follows its like of the cycle before within `every`; with `rotation free`, on average over some."""
    entries = {trip.carrier: trip.legs[0].move.start for trip in trips}
    for number, (run, jobs) in enumerate(zip(batch.runs, batch.run_jobs), 1):
        if (every := run.cycle.every) is None or any(job.name not in entries for job in jobs):
            continue
        names = sorted((job.name for job in jobs), key=entries.__getitem__)
        alike = [[name for name in names if batch.carriers[name].recipe == own] for own in dict(run.cycle.mix)]
        first = None
        for lag in range(1, run.cycles if line.rotation == "free" else 2):
            pairs = (pair for own in alike for pair in zip(own, own[lag * len(own) // run.cycles :]))
            off = next(((a, b) for a, b in pairs if not _is_within((entries[b] - entries[a]) / lag, every)), None)
            first = off and (first or off)
            if off is None:
                break
        if first:
            a, b = first
            message = (
                f"carrier {b} enters {seconds(entries[b] - entries[a])} after carrier {a} of the cycle before, "
                f"but run {number} has `every {every}`"
            )
            yield Violation("run", message, carrier=b, time=entries[b])


def _run_order(batch: Batch, new: Mapping[str, Leg]) -> Iterator[Violation]:
    runs = [[new[job.name] for job in jobs if job.name in new] for jobs in batch.run_jobs]
    for run, legs in zip(batch.runs, runs):
        if run.cycle.in_order:
            yield from in_rotation(run.cycle.carriers, [(leg.move.start, leg.move.recipe) for leg in legs])
    for earlier, later in pairwise(filter(None, runs)):
        yield from _before(max(earlier, key=_start), min(later, key=_start), "order", "belongs to an earlier run")


def clock(result: LineResult) -> Iterator[Violation]:
    """Nothing can be replayed unless these figures are sound."""
    objective, now = result.objective, result.replanned_at
    if not is_number(objective) or objective < 0:
        yield Violation("number", f"the finishing time, {quoted(objective)}, is not a usable time")
    if now is not None and (not is_number(now) or now < 0):
        yield Violation("number", f"replanned_at, {quoted(now)}, is not a usable time")
    for carrier, began in result.loading.items():
        if not (is_number(began) and is_number(now) and began < now):
            message = f"carrier {quoted(carrier)} is listed as loading since {quoted(began)}, not before replanned_at"
            yield Violation("number", message)
    if result.repeats_after != 1:
        yield Violation("number", f"repeats_after is {quoted(result.repeats_after)}, but a batch runs once")


def check_totals(batch: Batch, result: LineResult, trips: Sequence[Trip]) -> Iterator[Violation]:
    jobs = {job.name: job for job in batch.carriers.values()}
    ends: dict[str, float] = {}
    for trip in trips:
        name, end = batch.carriers[trip.carrier].name, trip.legs[-1].move.end
        ends[name] = max(end, ends.get(name, end))
    late = {name: 0 if (due := jobs[name].due) is None else max(end - due, 0) for name, end in ends.items()}
    yield from misstated("objective", "the finishing time", result.objective, max(ends.values(), default=0))
    if result.completions:
        yield from _completions(result.completions, ends, late)
    if batch.aim == "lateness":
        weights = sum(jobs[name].priority for name in late)
        lateness = sum(jobs[name].priority * time for name, time in late.items())
        yield from misstated("lateness", "the lateness", result.lateness, lateness, INSTANT * (1 + weights))
    elif result.lateness is not None:
        yield Violation("lateness", "the result gives a lateness, but the batch's aim is the finishing time")
    if result.runs:
        yield from _runs(batch, result.runs, {trip.carrier: trip for trip in trips})


def _completions(
    listed: Sequence[Completion], ends: Mapping[str, float], late: Mapping[str, float]
) -> Iterator[Violation]:
    left = dict(ends)
    for completion in listed:
        if (job := str(completion.job)) in left:
            yield from misstated("completion", f"the completion of job {job}", completion.end, left.pop(job))
            yield from misstated("completion", f"the lateness of job {job}", completion.late, late[job])
        elif job in ends:
            yield Violation("completion", f"job {job} has two completions")
        else:
            yield Violation("completion", f"there is a completion for {quoted(job)}, which is no job with moves")
    for job in left:
        yield Violation("completion", f"job {job} is missing from the completions")


def _runs(batch: Batch, listed: Sequence[RunTimes], trips: Mapping[str, Trip]) -> Iterator[Violation]:
    if len(listed) != len(batch.runs):
        yield Violation("run", f"runs: the batch has {len(batch.runs)}, the result has {len(listed)}")
        return
    for number, (times, jobs) in enumerate(zip(listed, batch.run_jobs), 1):
        starts = [trips[job.name].legs[0].move.start for job in jobs]
        end = max(trips[job.name].legs[-1].move.end for job in jobs)
        yield from misstated("run", f"the first entry of run {number}", times.first_entry, min(starts))
        yield from misstated("run", f"the last entry of run {number}", times.last_entry, max(starts))
        yield from misstated("run", f"the end of run {number}", times.end, end)
        every = batch.runs[number - 1].cycle.every
        if every and not (is_number(times.cycle) and _is_within(times.cycle, every)):
            message = f"the cycle time of run {number} is given as {quoted(times.cycle)}, outside `every {every}`"
            yield Violation("run", message)


def zones(plant: Plant, trips: Iterable[Trip]) -> Iterator[Violation]:
    """With `zones fixed`, no hoist makes a move that lies wholly beyond one of a hoist on that side."""
    order = {name: number for number, name in enumerate(plant.hoists)}
    spans: dict[tuple[str, float, float], Leg] = {}
    for trip in trips if plant.line.zones == "fixed" else ():
        for leg in trip.legs:
            ends = []
            for step, place in zip(trip.steps[leg.move.step :], (leg.source, leg.target)):
                baths = [plant.places[bath] for bath in plant.groups.get(step.place, ())]
                spots = [position(bath) for bath in baths if not bath.closed] or [position(place)]
                ends.append(round((min(spots) + max(spots)) / 2, 6))
            spans.setdefault((leg.hoist.name, min(ends), max(ends)), leg)
    for ((one, _, right), a), ((other, left, _), b) in permutations(spans.items(), 2):
        if a.hoist.rail == b.hoist.rail and order[one] > order[other] and right <= left:
            moves = [f"from {leg.source.name} to {leg.target.name}" for leg in (a, b)]
            message = f"hoist {one} moves {moves[0]}, which is left of {other}'s move {moves[1]}; the zones are fixed"
            yield Violation("zone", message, hoist=one)
            return
