"""A line's tables."""

from collections.abc import Iterator

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.output.line.figures import BatchFigures, Figures, Timetable
from timeway.output.line.program import Program
from timeway.output.tables import Cell, Table, Tables

Rows = Iterator[tuple[Cell, ...]]

_PROGRAM = (
    *("Hoist", "Step", "Time (s)", "Action", "Tank", "Position (m)", "Duration (s)", "End (s)"),
    *("From", "From position (m)", "Mean speed (m/s)", "Carrier", "Recipe", "Remark"),
)
_MOVES = (
    *("Start (s)", "End (s)", "Hoist", "Carrier", "Recipe", "Recipe step", "From", "To"),
    *("Hold (s)", "Soak (s)", "Minimum (s)", "Maximum (s)"),
)
_HOISTS = ("Hoist", "Moves", "Loaded (%)", "Handling (%)", "Empty travel (%)", "Idle (%)")
_JOBS = ("Job", "Recipe", "Carriers", "Priority", "Release (s)", "Entry (s)", "Completion (s)", "Due (s)", "Late (s)")
_OVERSTAYS = ("Carrier", "Tank", "Recipe step", "Maximum (s)", "Over by (s)")
_RUNS = (
    *("Run", "Cycles", "Cycle time (s)", "First entry (s)", "Changeover (s)"),
    *("Start-up (s)", "Steady (s)", "Run-out (s)", "End (s)"),
)


def tables(line: Line, result: LineResult) -> Tables:
    if result.objective is None:
        return Tables({}, Table("Programs", _PROGRAM, ()))
    figures = BatchFigures(line, result) if line.batch else Figures(line, result)
    others = [Table("Moves and soaks", _MOVES, _moves(figures)), Table("Hoists", _HOISTS, _hoists(figures))]
    if isinstance(figures, BatchFigures):
        summary = _of_batch(figures)
        others[1:1] = (
            Table("Jobs", _JOBS, _jobs(figures)),
            Table("Overstays", _OVERSTAYS, _overstays(figures)),
            Table("Runs", _RUNS, _runs(figures)),
        )
    else:
        summary = _of_cycle(figures)
    return Tables(summary | {"Resolution (s)": line.tick}, Table("Programs", _PROGRAM, _programs(figures)), others)


def _of_cycle(figures: Figures) -> dict[str, Cell]:
    return {
        "Cycle time (s)": figures.cycle_time,
        "Carriers per cycle": len(figures.entry_order),
        "Carriers per hour": round(figures.carriers_per_hour, 2),
        "Entry order": ", ".join(figures.entry_order),
        "Cycles in the program": figures.result.repeats_after,
    }


def _of_batch(figures: BatchFigures) -> dict[str, Cell]:
    return {
        "Finishing time (s)": figures.period,
        "Weighted lateness (s)": figures.result.lateness,
        "Carriers": len(figures.batch.carriers),
        "Late jobs": sum(job.late > 0 for job in figures.jobs),
        "Overstays": len(figures.result.overstays),
        "Replanned at (s)": figures.result.replanned_at,
    }


def _programs(figures: Timetable) -> Rows:
    for hoist in figures.line.hoists:
        program = Program(figures, hoist)
        for count, step in enumerate(program.steps(), 1):
            duration, (origin, position) = step.end - step.start, program.positions(step)
            rides = origin is not None and position is not None and origin != position
            speed = round(abs((position or 0) - (origin or 0)) / duration, 3) if rides and duration else None
            setting_out = (step.source, origin) if rides or step.source != step.target else (None, None)
            load = (step.move.carrier, step.move.recipe) if step.move else (None, None)
            head = (hoist.name, count, step.start, step.action, step.target, position, duration, step.end)
            yield *head, *setting_out, speed, *load, step.remark


def _moves(figures: Timetable) -> Rows:
    for row in figures.timetable:
        move, soak = row.move, row.soak
        stay = (soak.seconds, soak.window.minimum, soak.window.maximum) if soak else (None, None, None)
        way = (move.carrier, move.recipe, move.step, move.source, move.target)
        yield row.start, row.end, move.hoist, *way, row.hold or None, *stay


def _hoists(figures: Timetable) -> Rows:
    for use in figures.utilisation:
        yield (
            use.hoist,
            use.moves,
            *(round(100 * share, 1) for share in (use.loaded, use.handling, use.empty, use.idle)),
        )


def _jobs(figures: BatchFigures) -> Rows:
    for times in figures.jobs:
        job = times.job
        asked = (job.name, job.recipe, job.quantity, job.priority, job.release)
        yield *asked, times.entry, times.completion, job.due, None if job.due is None else times.late


def _overstays(figures: BatchFigures) -> Rows:
    for stay in figures.result.overstays:
        yield stay.carrier, stay.place, stay.step, figures.window_of(stay).maximum, stay.seconds


def _runs(figures: BatchFigures) -> Rows:
    for count, run in enumerate(figures.runs, 1):
        phases = (run.changeover, run.start_up, run.steady, run.run_out)
        yield count, run.run.cycles, run.times.cycle, run.times.first_entry, *phases, run.times.end
