"""Checks on a batch: its jobs, runs and outages, the room that its live carriers take, and where its hoists stand."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from timeway.dsl.faults import Fault, Span
from timeway.dsl.line import rail_checks
from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage
from timeway.dsl.line.draft import NOISE, Draft, free_reaches, position
from timeway.dsl.window import Window


def batch_faults(line: Draft, batch: Batch, stops: set[str]) -> Iterator[Fault]:
    yield from _outline(batch)
    yield from _jobs(batch)
    yield from _twins(batch)
    yield from _outages(line, batch, stops)
    yield from _room(line, batch)
    yield from _drawn(line, batch)


def live_jobs(batch: Batch | None) -> list[tuple[Job, OnLine, int]]:
    """The jobs on the line whose whereabouts are not in doubt, each with its step."""
    jobs = batch.jobs if batch else ()
    return [(job, job.on_line, job.on_line.step) for job in jobs if job.on_line and job.on_line.step is not None]


def demands(line: Draft) -> Iterator[tuple[str, int, str, Span | None]]:
    """For each job and share of a cycle: its recipe, the first step it has yet to head for, its title and span."""
    for cycle in line.cycles:
        yield from ((recipe, 0, f"recipe {recipe}", cycle.span) for recipe, _ in cycle.mix)
    for job in line.batch.jobs if line.batch else ():
        if job.on_line is None:
            yield job.recipe, 0, f"job {job.name}", job.span
    for job, live, step in live_jobs(line.batch):
        yield job.recipe, step + (2 if live.hoist else 1), f"job {job.name}", job.span


def first_on(span: Span | None) -> str:
    return f" (line {span.line})" if span else ""


def _outline(batch: Batch) -> Iterator[Fault]:
    if not batch.jobs and not batch.runs:
        yield Fault("missing", "the batch is empty; add a job, such as `J1: RECIPE`", batch.span)
    elif batch.runs and (batch.in_order or batch.aim == "lateness"):
        option = "in order" if batch.in_order else "least lateness"
        yield Fault("conflict", f"a batch with runs cannot be `{option}`: its cycles set the order", batch.span)
    elif batch.aim == "lateness" and all(job.due is None for job in batch.jobs):
        yield Fault("missing", "`least lateness` needs a job with a due time, such as `due 2 h`", batch.span)
    for run in batch.runs:
        if not run.cycle.mix:
            yield Fault("missing", "a run needs at least one recipe", run.span)
        if run.cycle.every and run.cycle.every.maximum == 0:
            yield Fault("range", "a cycle time must be more than 0 s", run.span)


def _jobs(batch: Batch) -> Iterator[Fault]:
    for job in batch.jobs:
        if job.on_line and job.quantity > 1:
            message = f"job {job.name} is on the line, so it is one carrier; give each carrier a job of its own"
            yield Fault("conflict", message, job.span)
        if job.on_line and job.release:
            yield Fault("conflict", f"job {job.name} is already on the line, so it takes no `release`", job.span)


def _twins(batch: Batch) -> Iterator[Fault]:
    """Results are keyed by job and by carrier, so a name may stand for one job only."""
    owners: dict[str, Span | None] = {}
    for names, span in _names(batch):
        if twin := next((name for name in names if name in owners), None):
            message = f"{twin} already names a job or carrier{first_on(owners[twin])}"
            yield Fault("duplicate", message, span and span.narrowed(twin))
        else:
            owners |= dict.fromkeys(names, span)


def _names(batch: Batch) -> Iterator[tuple[list[str], Span | None]]:
    for run, jobs in zip(batch.runs, batch.run_jobs):
        yield [job.name for job in jobs], run.span
    for job in batch.jobs:
        yield [job.name, *job.carriers], job.span


def _outages(line: Draft, batch: Batch, stops: set[str]) -> Iterator[Fault]:
    gone: set[str] = set()
    for outage in batch.outages:
        if outage.period.minimum == outage.period.maximum:
            when = f"{outage.period} s"
            message = f"an outage needs a period, such as `down 0..{when}` for until then, or `down {when}..` for after"
            yield Fault("range", message, outage.span)
        if outage.name in stops and all(hoist.name != outage.name for hoist in line.hoists):
            if outage.at is not None:
                yield Fault("conflict", f"{outage.name} is not a hoist, so its outage takes no `at`", outage.span)
            if outage.period == Window():
                gone.update(bath.name for bath in line.members(outage.name))
        elif any(resource.name == outage.name for resource in line.resources):
            yield from _resource_outage(line, outage)
    lost = {name for name in stops if line.baths(name) and gone.issuperset(bath.name for bath in line.baths(name))}
    last = {r.name: (n, step.place) for r in line.running for n, step in enumerate(r.steps) if step.place in lost}
    for recipe, first, who, span in demands(line):
        if recipe in last and last[recipe][0] >= first:
            yield Fault("closed", f"{who} needs {last[recipe][1]}, which is down for ever", span)


def _resource_outage(line: Draft, outage: Outage) -> Iterator[Fault]:
    if outage.at is not None:
        yield Fault("conflict", f"{outage.name} is not a hoist, so its outage takes no `at`", outage.span)
    routes = {recipe.name: recipe.steps for recipe in line.recipes}
    for recipe, first, who, span in demands(line) if outage.period == Window() else ():
        if any(outage.name in step.uses and step.window.minimum for step in routes.get(recipe, ())[first:]):
            yield Fault("closed", f"{who} needs {outage.name}, which is down for ever", span)


def _drawn(line: Draft, batch: Batch) -> Iterator[Fault]:
    """Unloading can wait its turn; a soak or a loading that has begun cannot."""
    routes, left = {r.name: r.steps for r in line.recipes}, {each.name: each.count for each in line.resources}
    for job, live, number in live_jobs(batch):
        step = routes[job.recipe][number]
        if live.hoist or number == len(routes[job.recipe]) - 1 or (number == 0 and live.elapsed >= step.window.minimum):
            continue
        for name in (name for name in step.uses if name in left):
            left[name] -= 1
            if left[name] == -1:
                yield Fault(
                    "overdrawn", f"job {job.name} uses {name} in {live.place}, but others have it all", job.span
                )


def waiting_hoists(line: Draft, job: Job) -> list[str]:
    """Those that could be waiting over a carrier in a step with `stay`: the one stated there, or all that are free."""
    assert line.batch and job.on_line and job.on_line.step is not None
    steps, place = next(r for r in line.recipes if r.name == job.recipe).steps, job.on_line.place
    stated = {each.hoist: None if each.velocity else each.at for each in line.batch.hoists}
    busy = {live.hoist for _, live, _ in live_jobs(line.batch)}
    able = dict.fromkeys(h for h, _, _ in rail_checks.carriers_of(line, place, steps[job.on_line.step + 1].place))
    there = [
        h.name
        for h in able
        if stated.get(h.name) is not None and stated[h.name] in (place, position(line.members(place)[0], h.rail))
    ]
    return there or [hoist.name for hoist in able if hoist.name not in stated and hoist.name not in busy]


def _room(line: Draft, batch: Batch) -> Iterator[Fault]:
    routes = {recipe.name: recipe.steps for recipe in line.recipes}
    inside: defaultdict[str, list[Job]] = defaultdict(list)
    waiting: Counter[str] = Counter()
    taken = []
    for job, live, step in live_jobs(batch):
        unloading = step == len(routes[job.recipe]) - 1
        if unloading and live.elapsed >= routes[job.recipe][step].window.minimum:
            continue
        taken.append(job)
        if live.hoist is None:
            inside[live.place].append(job)
            waiting[live.place] += not unloading
    for place in line.places:
        if place.slots and len(jobs := inside[place.name]) > place.slots:
            holds = f"{place.slots:,} carriers" if place.slots > 1 else "one carrier"
            first, extra = jobs[0], jobs[place.slots]
            message = f"job {extra.name} has no slot: {place.name} holds {holds}, and {first.name} is in it"
            yield Fault("no-slot", message + first_on(first.span), extra.span)
    if line.carriers and len(taken) > line.carriers:
        message = f"{len(taken):,} carriers are on the line, but it has `carriers {line.carriers}`"
        yield Fault("no-carrier", message, taken[line.carriers].span)
    if len(line.hoists) == 1:
        yield from _deadlock(line, batch, waiting)


def _deadlock(line: Draft, batch: Batch, waiting: Counter[str]) -> Iterator[Fault]:
    """`waiting` counts the carriers that only a hoist can take out of each place."""
    for job, live, _ in live_jobs(batch):
        if (
            live.target
            and live.target != live.place
            and (slots := line.members(live.target)[0].slots)
            and waiting[live.target] >= slots
        ):
            message = f"job {job.name} is on its way to {live.target}, which is full, and no other hoist can empty it"
            yield Fault("no-slot", message, job.span)


class _Stand(NamedTuple):
    """A hoist, by its number from the left, is somewhere from `left` to `right`."""

    hoist: int
    left: float
    right: float
    span: Span | None


def hoist_faults(line: Draft, batch: Batch) -> list[Fault]:
    """The line's own equipment must be sound."""
    checks = _Hoists(line)
    checks.at_the_start(batch)
    checks.parked(batch)
    return checks.faults


class _Hoists:
    def __init__(self, line: Draft) -> None:
        self.line = line
        self.numbers = {hoist.name: number for number, hoist in enumerate(line.hoists)}
        self.places = {place.name: place for place in line.places}
        self.reaches = free_reaches(line)
        self.faults: list[Fault] = []

    def at_the_start(self, batch: Batch) -> None:
        stands: list[_Stand | None] = []
        busy: dict[str, str] = {}

        def is_free(hoist: str, doing: str, span: Span | None) -> bool:
            if hoist in busy:
                self.faults.append(Fault("conflict", f"hoist {hoist} {busy[hoist]}, so it cannot {doing}", span))
            return hoist in self.numbers and hoist not in busy

        for job, live, _ in live_jobs(batch):
            if live.hoist and live.target and is_free(live.hoist, f"carry {job.name} too", job.span):
                busy[live.hoist] = f"is carrying {job.name}{first_on(job.span)}"
                stands.append(self._carrying(live.hoist, live.place, live.target, job.span))
        for placed in batch.hoists:
            if is_free(placed.hoist, "be given this position", placed.span):
                busy[placed.hoist] = f"already has a position{first_on(placed.span)}"
                stands.append(self._standing(placed.hoist, placed.at, placed.span))
                self._moving(placed)
        routes, waiting = {recipe.name: recipe.steps for recipe in self.line.recipes}, set[str]()
        for job, live, step in live_jobs(batch):
            if live.hoist or not routes[job.recipe][step].stay or not 0 < step < len(routes[job.recipe]) - 1:
                continue
            if len(able := waiting_hoists(self.line, job)) != 1 or able[0] in waiting:
                message = f"a hoist waits over job {job.name}; say which, as in `{[*able, 'H1'][0]} at {live.place}`"
                self.faults.append(Fault("which-hoist", message, job.span))
            elif able[0] not in busy:
                stands.append(self._standing(able[0], live.place, job.span))
            waiting.update(able[:1])
        ordered = sorted(filter(None, stands), key=lambda stand: stand.hoist)
        for number, stand in enumerate(ordered):
            self._keep_apart(stand, ordered[:number])

    def parked(self, batch: Batch) -> None:
        # Each hoist's stand that lasts longest, of those begun so far, and when it ends.
        latest: dict[int, tuple[float, _Stand]] = {}
        for outage in sorted(batch.outages, key=lambda outage: outage.period.minimum):
            if outage.at is None or outage.name not in self.numbers:
                continue
            if stand := self._standing(outage.name, outage.at, outage.span):
                self._keep_apart(stand, [other for end, other in latest.values() if end > outage.period.minimum])
                end = math.inf if outage.period.maximum is None else outage.period.maximum
                if stand.hoist not in latest or end > latest[stand.hoist][0]:
                    latest[stand.hoist] = end, stand

    def _moving(self, placed: HoistAt) -> None:
        top = self.line.hoists[self.numbers[placed.hoist]].speed
        if placed.velocity and self.line.travel:
            message = "`travel` gives the times, so this line has no speeds; name the place where the hoist stops"
            self.faults.append(Fault("travel", message, placed.span))
        elif top and abs(placed.velocity) > top + NOISE:
            message = (
                f"hoist {placed.hoist} cannot move at {abs(placed.velocity):.10g} m/s: its speed is {top:.10g} m/s"
            )
            self.faults.append(Fault("range", message, placed.span))

    def _carrying(self, hoist: str, source: str, target: str, span: Span | None) -> _Stand | None:
        if not self.line.served[self.numbers[hoist]] >= {source, target}:
            message = f"hoist {hoist} cannot carry from {source} to {target}; {rail_checks.REACH_ADVICE}"
            self.faults.append(Fault("unreachable", message, span))
            return None
        left, right = sorted(
            position(self.places[end], self.line.hoists[self.numbers[hoist]].rail) or 0 for end in (source, target)
        )
        return _Stand(self.numbers[hoist], left, right, span)

    def _standing(self, hoist: str, at: float | str, span: Span | None) -> _Stand | None:
        if self.line.travel:
            if not isinstance(at, str):
                message = "`travel` gives the times, so this line has no positions; name a tank or station"
                self.faults.append(Fault("travel", message, span))
            return None
        if isinstance(at, str) and at not in self.places:
            return None
        number = self.numbers[hoist]
        spot = position(self.places[at], self.line.hoists[number].rail) if isinstance(at, str) else at
        if spot is None:
            self.faults.append(
                Fault("unreachable", f"hoist {hoist} cannot stand at {at}, which is on another rail", span)
            )
            return None
        left, right = self.reaches[number]
        if left - NOISE <= spot <= right + NOISE:
            return _Stand(number, spot, spot, span)
        why = "" if (left, right) == self.line.reach(self.line.hoists[number]) else ", to leave its neighbours room"
        message = f"hoist {hoist} cannot stand at {spot:.10g} m: it keeps to {left:.10g} m .. {right:.10g} m{why}"
        self.faults.append(Fault("unreachable", message, span))
        return None

    def _keep_apart(self, stand: _Stand, others: list[_Stand]) -> None:
        if message := next(filter(None, (self._clash(stand, other) for other in others)), None):
            self.faults.append(Fault("no-room", message, stand.span))

    def _clash(self, stand: _Stand, other: _Stand) -> str | None:
        name, other_name = self.line.hoists[stand.hoist].name, self.line.hoists[other.hoist].name
        if stand.hoist == other.hoist:
            elsewhere = abs(stand.left - other.left) > NOISE
            return f"hoist {name} is parked elsewhere at that time{first_on(other.span)}" if elsewhere else None
        if (rail := self.line.hoists[stand.hoist].rail) != self.line.hoists[other.hoist].rail:
            return None
        on_the_right = stand.hoist > other.hoist
        gap = stand.right - other.left if on_the_right else other.right - stand.left
        need = abs(stand.hoist - other.hoist) * (self.line.clearance_on(rail) or 0)
        if gap >= need - NOISE:
            return None
        why = "hoists are declared left to right, and never pass" if gap < 0 else f"here it is {gap:.6g} m at most"
        side = "right" if on_the_right else "left"
        return f"hoist {name} must be at least {need:.6g} m to the {side} of {other_name}{first_on(other.span)}; {why}"
