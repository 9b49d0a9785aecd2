"""A line's result in the terminal: a cycle, a batch, or a batch that was replanned."""

import itertools
import math
from collections.abc import Sequence

from attrs import asdict
from click import style

from timeway.dsl.line.block import Line
from timeway.engine.line.live.changes import Changes, CompletionChange
from timeway.engine.line.result import AVOIDABLE, LineResult, Move, Ride
from timeway.engine.line.schedule.schedule import JobTimes, Schedule, Stay, TimedMove
from timeway.output.text import (
    LONG_TABLE,
    clock,
    counted,
    duration,
    fact,
    notes,
    number,
    outcome,
    paragraphs,
    shortened,
    table,
    title,
)
from timeway.replanning import Replanned


def move_table(schedule: Schedule, rows: list[TimedMove], clocked: bool = False) -> list[str]:
    several = len(schedule.line.hoists) > 1
    return table(
        (">h:mm:ss", ">Start", ">End", "Hoist", "Carrier", "From", "To", ">Hold", ">Soak", "Window", ""),
        (
            (
                clock(row.start) * clocked,
                number(row.start),
                number(row.end),
                row.move.hoist if several else "",
                _carrier(row.move),
                row.move.source,
                row.move.target,
                number(row.hold) if row.hold else "",
                *_soak(row.soak),
            )
            for row in rows
        ),
    )


def _carrier(move: Move) -> str:
    """A run's carriers are named after their recipe."""
    return move.carrier if move.carrier.startswith(f"{move.recipe}/") else f"{move.carrier} {move.recipe}"


def _soak(soak: Stay | None) -> tuple[str, str, str]:
    if soak is None:
        return "", "", ""
    least, most = soak.window.minimum, soak.window.maximum
    edge = "" if least == most else "at max" if soak.seconds == most else "at min" if soak.seconds == least > 0 else ""
    if soak.over:
        edge = "OVERSTAY"
    return number(soak.seconds), str(soak.window), edge


def hoist_table(schedule: Schedule) -> list[str]:
    handles = any(use.handling for use in schedule.utilisation)
    return table(
        ("Hoist", ">Moves", ">Loaded", ">Handling", ">Empty travel", ">Idle"),
        (
            (
                use.hoist,
                str(use.moves),
                f"{use.loaded:.1%}",
                f"{use.handling:.1%}" if handles else "",
                f"{use.empty:.1%}",
                f"{use.idle:.1%}",
            )
            for use in schedule.utilisation
        ),
    )


def _shared(schedule: Schedule, whole: bool, since: float = -math.inf, until: float = math.inf) -> list[list[str]]:
    """The shuttles' rides within this time, and how busy they and the resources are."""
    shown, more = shortened([ride for ride in schedule.rides if since < ride.end and ride.start < until], whole, "ride")
    rides = (
        (number(ride.start), number(ride.end), ride.shuttle, _rider(schedule, ride), ride.source, ride.target)
        for ride in shown
    )
    shuttles = (
        (load.shuttle, str(load.rides), *(f"{share:.1%}" for share in (load.taken, load.loaded, load.empty)))
        for load in schedule.shuttle_loads
    )
    resources = (
        (load.resource.name, str(count), str(load.peak), number(load.mean, 2), f"{load.mean / count:.1%}")
        for load in schedule.loads
        for count in [load.resource.count]
    )
    return [
        table((">Start", ">End", "Shuttle", "Carrier", "From", "To"), rides) + more,
        table(("Shuttle", ">Crossings", ">Taken", ">Riding loaded", ">Returning empty"), shuttles),
        table(("Resource", ">Count", ">Peak", ">Mean", ">Load"), resources),
    ]


def _rider(schedule: Schedule, ride: Ride) -> str:
    return "(empty)" if ride.carrier is None else _carrier(schedule.trips[ride.carrier][0])


_LONG_PLAN = 600  # seconds, from which tables show a clock too


def _batch_report(line: Line, result: LineResult, whole: bool, changes: Sequence[list[str]] = ()) -> str:
    """`changes` are further paragraphs, to follow the head and the overstays."""
    heading = title(line.kind, line.name)
    if result.objective is None:
        return paragraphs([heading, *outcome(result, " s")], notes(result.notes))
    schedule, clocked = Schedule(line, result), result.objective >= _LONG_PLAN
    return paragraphs(
        [heading, *_batch_headline(schedule)],
        _overstays(schedule),
        *changes,
        _jobs(schedule, whole, clocked),
        _runs(schedule),
        _moves(schedule, whole, clocked),
        hoist_table(schedule),
        *_shared(schedule, whole, -math.inf if whole or result.replanned_at is None else result.replanned_at),
        notes(result.notes),
    )


def _batch_headline(schedule: Schedule) -> list[str]:
    result, late = schedule.result, schedule.late_jobs
    finish = f"{duration(schedule.period)} for {counted(len(schedule.carriers), 'carrier')}"
    facts = [fact("Finishing time", finish, bold=result.lateness is None)]
    if result.lateness is not None:
        facts.insert(0, fact("Lateness", f"{duration(result.lateness)}, weighted by priority", bold=True))
    facts += outcome(result, " s")
    if late:
        facts.append(fact("Late", f"{late:,} of {counted(len(schedule.jobs), 'job')}", "yellow"))
    if result.replanned_at is not None:
        facts.append(fact("Replanned at", f"{duration(result.replanned_at)}; moves begun before then are as stored"))
    return [*facts, fact("Resolution", f"{number(schedule.line.tick)} s")]


def _overstays(schedule: Schedule) -> list[str]:
    stays = schedule.result.overstays
    if not stays:
        return []
    alarm = f"OVERSTAY: {counted(len({stay.carrier for stay in stays}), 'carrier')} past a maximum; check the parts"
    alarm += ". It may be avoidable" * (AVOIDABLE in schedule.result.notes)
    rows = ((s.carrier, s.place, str(s.step), str(schedule.window_of(s)), duration(s.seconds)) for s in stays)
    return [f"  {style(alarm, fg='red', bold=True)}", *table(("Carrier", "In", ">Step", "Window", ">Over by"), rows)]


def _jobs(schedule: Schedule, whole: bool, clocked: bool) -> list[str]:
    ranked = any(times.job.priority != 1 for times in schedule.jobs)
    shown, more = shortened(schedule.jobs, whole, "job", always=lambda times: times.late > 0)
    columns = ("Job", "Recipe", ">Priority", ">Release", ">Entry", ">Completion", ">h:mm:ss", ">Due", ">Late")
    return table(columns, (_job(times, ranked, clocked) for times in shown)) + more


def _job(times: JobTimes, ranked: bool, clocked: bool) -> tuple[str, ...]:
    job = times.job
    return (
        job.name,
        f"{job.quantity} x {job.recipe}" if job.quantity > 1 else job.recipe,
        str(job.priority) * ranked,
        number(job.release) if job.release else "",
        "on line" if times.entry is None else number(times.entry),
        "done" if times.completion is None else number(times.completion),
        clock(times.completion) if clocked and times.completion is not None else "",
        "" if job.due is None else number(job.due),
        number(times.late) if times.late else "",
    )


def _runs(schedule: Schedule) -> list[str]:
    rows = (
        (
            f"{phases.run.cycles} x ({', '.join(f'{n} ' * (n > 1) + name for name, n in phases.run.cycle.mix)})",
            *map(number, (phases.times.cycle, phases.times.first_entry)),
            "" if phases.changeover is None else number(phases.changeover),
            *map(number, (phases.start_up, phases.steady, phases.run_out, phases.times.end)),
        )
        for phases in schedule.runs
    )
    return table(
        ("Run", ">Cycle time", ">First entry", ">Changeover", ">Start-up", ">Steady", ">Run-out", ">End"), rows
    )


def _moves(schedule: Schedule, whole: bool, clocked: bool) -> list[str]:
    rows, now = schedule.timetable, schedule.result.replanned_at
    ahead = rows if whole or now is None else [row for row in rows if row.end > now]
    past = [f"  ({counted(len(rows) - len(ahead), 'earlier move')} not shown)"] if len(ahead) < len(rows) else []
    shown, more = shortened(ahead, whole, "move")
    return past + move_table(schedule, shown, clocked) + more


def report(line: Line, result: LineResult, whole: bool) -> str:
    if line.batch:
        return _batch_report(line, result, whole)
    heading = title(line.kind, line.name)
    if not result.moves:
        return paragraphs([heading, *outcome(result, " s")], notes(result.notes))
    schedule = Schedule(line, result)
    rows, remarks, until = schedule.timetable, list(result.notes), math.inf
    if not whole and result.repeats_after > 1 and len(rows) > LONG_TABLE:
        remarks.append(f"the table shows the first cycle; `--out FILE.txt` has all {result.repeats_after}")
        until = schedule.cycle_time
        rows = [row for row in rows if row.start < until]
    return paragraphs(
        [heading, *_headline(schedule)],
        move_table(schedule, rows),
        hoist_table(schedule),
        *_shared(schedule, whole, until=until),
        notes(remarks),
    )


def _headline(schedule: Schedule) -> list[str]:
    result, carriers = schedule.result, counted(len(schedule.entry_order), "carrier")
    facts = [
        fact("Cycle time", f"{number(schedule.cycle_time)} s for {carriers}", bold=True),
        fact("Throughput", f"{number(schedule.carriers_per_hour, 2)} carriers per hour"),
        *outcome(result, " s"),
        fact("Resolution", f"{number(schedule.line.tick)} s"),
        fact("Entry order", _entry_order(schedule.entry_order)),
    ]
    if result.repeats_after > 1:
        facts.append(fact("Repeats after", f"{result.repeats_after} cycles, {number(schedule.period)} s"))
    if result.slots_needed:
        facts.append(
            fact("Slots needed", ", ".join(_slots(schedule.line, *need) for need in result.slots_needed.items()))
        )
    return facts


def _entry_order(recipes: list[str]) -> str:
    runs = [(recipe, len(list(run))) for recipe, run in itertools.groupby(recipes)]
    return ", ".join(recipe if count == 1 else f"{count} x {recipe}" for recipe, count in runs)


def _slots(line: Line, name: str, needed: int) -> str:
    slots = [bath.slots for bath in line.baths(name)]
    return f"{name} {needed}" + ("" if None in slots else f" of {sum(filter(None, slots))}")


_NAMED = 12  # jobs
_FATES = {"other_hoist": "on another hoist", "other_bath": "with another bath"}


def replan_report(line: Line, plan: Replanned, whole: bool) -> str:
    if plan.changes is None:
        return _batch_report(line, plan.result, whole)
    rows = [_row(change) for change in plan.changes.completions]
    moved = [row for row in rows if row[-1]]
    shown, more = shortened(rows if whole else moved, whole, "changed completion")
    changes = [
        _summary(plan.changes, len(rows) - len(moved)),
        table(("Job", ">Before", ">After", ">Change"), shown) + more,
    ]
    return _batch_report(line, plan.result, whole, changes)


def _summary(changes: Changes, unmoved: int) -> list[str]:
    moves = ", ".join(f"{count:,} {_FATES.get(fate, fate)}" for fate, count in asdict(changes.moves).items() if count)
    overstays = tuple(f"{stay.carrier} in {stay.place} by {duration(stay.seconds)}" for stay in changes.new_overstays)
    return [
        fact("Old finish", duration(changes.finish_before or 0)),
        fact("Jobs added", _listed(changes.jobs_added)),
        fact("Jobs removed", _listed(changes.jobs_removed)),
        fact("Completions", f"{unmoved:,} of {len(changes.completions):,} as before"),
        fact("Moves", moves or "none"),
        fact("New overstays", _listed(overstays), "red" if overstays else None, bold=bool(overstays)),
    ]


def _listed(names: tuple[str, ...]) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return (", ".join(names[:_NAMED]) or "none") + more


def _row(change: CompletionChange) -> tuple[str, str, str, str]:
    before, after = ("" if time is None else number(time) for time in (change.before, change.after))
    if change.before is None or change.after is None:
        return change.job, before, after, "added" if after else "removed"
    shift = change.after - change.before
    return change.job, before, after, "" if before == after else "+" * (shift > 0) + number(shift)
