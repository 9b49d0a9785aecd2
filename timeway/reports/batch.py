"""A batch's plan in the terminal."""

from collections.abc import Sequence

from click import style

from timeway.dsl.line.block import Line
from timeway.engine.line.result import AVOIDABLE, LineResult
from timeway.reports.line_figures import BatchFigures, JobTimes
from timeway.reports.line_tables import hoist_table, move_table
from timeway.reports.text import (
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

_LONG_PLAN = 600  # seconds, from which tables show a clock too


def report(line: Line, result: LineResult, whole: bool, changes: Sequence[list[str]] = ()) -> str:
    """`changes` are further paragraphs, to follow the head and the overstays."""
    heading = title(line.kind, line.name)
    if result.objective is None:
        return paragraphs([heading, *outcome(result, " s")], notes(result.notes))
    figures, clocked = BatchFigures(line, result), result.objective >= _LONG_PLAN
    return paragraphs(
        [heading, *_headline(figures)],
        _overstays(figures),
        *changes,
        _jobs(figures, whole, clocked),
        _runs(figures),
        _moves(figures, whole, clocked),
        hoist_table(figures),
        notes(result.notes),
    )


def _headline(figures: BatchFigures) -> list[str]:
    result, late = figures.result, sum(job.late > 0 for job in figures.jobs)
    finish = f"{duration(figures.period)} for {counted(len(figures.batch.carriers), 'carrier')}"
    facts = [fact("Finishing time", finish, bold=result.lateness is None)]
    if result.lateness is not None:
        facts.insert(0, fact("Lateness", f"{duration(result.lateness)}, weighted by priority", bold=True))
    facts += outcome(result, " s")
    if late:
        facts.append(fact("Late", f"{late:,} of {counted(len(figures.jobs), 'job')}", "yellow"))
    if result.replanned_at is not None:
        facts.append(fact("Replanned at", f"{duration(result.replanned_at)}; moves begun before then are as stored"))
    return [*facts, fact("Resolution", f"{number(figures.line.tick)} s")]


def _overstays(figures: BatchFigures) -> list[str]:
    stays = figures.result.overstays
    if not stays:
        return []
    alarm = f"OVERSTAY: {counted(len({stay.carrier for stay in stays}), 'carrier')} past a maximum; check the parts"
    alarm += ". It may be avoidable" * (AVOIDABLE in figures.result.notes)
    rows = ((s.carrier, s.place, str(s.step), str(figures.window_of(s)), duration(s.seconds)) for s in stays)
    return [f"  {style(alarm, fg='red', bold=True)}", *table(("Carrier", "In", ">Step", "Window", ">Over by"), rows)]


def _jobs(figures: BatchFigures, whole: bool, clocked: bool) -> list[str]:
    ranked = any(times.job.priority != 1 for times in figures.jobs)
    shown, more = shortened(figures.jobs, whole, "job", always=lambda times: times.late > 0)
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


def _runs(figures: BatchFigures) -> list[str]:
    rows = (
        (
            f"{phases.run.cycles} x ({', '.join(f'{n} ' * (n > 1) + name for name, n in phases.run.cycle.mix)})",
            *map(number, (phases.times.cycle, phases.times.first_entry)),
            "" if phases.changeover is None else number(phases.changeover),
            *map(number, (phases.start_up, phases.steady, phases.run_out, phases.times.end)),
        )
        for phases in figures.runs
    )
    return table(
        ("Run", ">Cycle time", ">First entry", ">Changeover", ">Start-up", ">Steady", ">Run-out", ">End"), rows
    )


def _moves(figures: BatchFigures, whole: bool, clocked: bool) -> list[str]:
    rows, now = figures.timetable, figures.result.replanned_at
    ahead = rows if whole or now is None else [row for row in rows if row.end > now]
    past = [f"  ({counted(len(rows) - len(ahead), 'earlier move')} not shown)"] if len(ahead) < len(rows) else []
    shown, more = shortened(ahead, whole, "move")
    return past + move_table(figures, shown, clocked) + more
