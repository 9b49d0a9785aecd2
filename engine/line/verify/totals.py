"""What a batch's result says of itself: its clock, finishing time, completions, lateness and runs."""

from collections.abc import Iterator, Mapping, Sequence

from timeway.dsl.line.batch import Batch
from timeway.engine.line.result import Completion, LineResult, RunTimes
from timeway.engine.line.verify.figures import INSTANT, is_number, misstated, quoted
from timeway.engine.line.verify.legs import Trip
from timeway.engine.result import Violation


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


def check(batch: Batch, result: LineResult, trips: Sequence[Trip]) -> Iterator[Violation]:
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
