"""Checks on a batch's jobs, runs and outages, and on the room its live carriers take."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from timeway.dsl.faults import Fault, Span
from timeway.dsl.line.batch import Batch, Job, OnLine
from timeway.dsl.window import Window

if TYPE_CHECKING:
    from timeway.dsl.line.block import Line


def faults_of(line: "Line", batch: Batch, stops: set[str]) -> Iterator[Fault]:
    yield from _outline(batch)
    yield from _jobs(batch)
    yield from _twins(batch)
    yield from _outages(line, batch, stops)
    yield from _room(line, batch)


def live_jobs(batch: Batch | None) -> list[tuple[Job, OnLine, int]]:
    """The jobs on the line whose whereabouts are not in doubt, each with its step."""
    jobs = batch.jobs if batch else ()
    return [(job, job.on_line, job.on_line.step) for job in jobs if job.on_line and job.on_line.step is not None]


def demands(line: "Line") -> Iterator[tuple[str, int, str, Span | None]]:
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
        if run.cycle.every:
            yield Fault("conflict", "a run takes no `every`: a batch finishes as soon as it can", run.span)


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


def _outages(line: "Line", batch: Batch, stops: set[str]) -> Iterator[Fault]:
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
    lost = {name for name in stops if line.baths(name) and gone.issuperset(bath.name for bath in line.baths(name))}
    last = {r.name: (n, step.place) for r in line.running for n, step in enumerate(r.steps) if step.place in lost}
    for recipe, first, who, span in demands(line):
        if recipe in last and last[recipe][0] >= first:
            yield Fault("closed", f"{who} needs {last[recipe][1]}, which is down for ever", span)


def _room(line: "Line", batch: Batch) -> Iterator[Fault]:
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


def _deadlock(line: "Line", batch: Batch, waiting: Counter[str]) -> Iterator[Fault]:
    """`waiting` counts the carriers that only a hoist can take out of each place."""
    for job, live, _ in live_jobs(batch):
        if live.target and (slots := line.members(live.target)[0].slots) and waiting[live.target] >= slots:
            message = f"job {job.name} is on its way to {live.target}, which is full, and no other hoist can empty it"
            yield Fault("no-slot", message, job.span)
