"""A line's tables."""

from collections import Counter
from collections.abc import Iterator

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult
from timeway.engine.line.schedule.program import Program
from timeway.engine.line.schedule.schedule import Schedule, exact
from timeway.output.line.transports import ROTATION, TRANSPORTS, transport_tables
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
_RIDES = ("Start (s)", "End (s)", "Shuttle", "Action", "Carrier", "Recipe", "From rail", "To rail")
_EMPTY = ("return empty", None, None)
_SHUTTLES = ("Shuttle", "Crossings", "Taken (%)", "Riding loaded (%)", "Returning empty (%)")
_USES = ("Start (s)", "End (s)", "Resource", "Units", "Carrier", "Recipe", "Recipe step", "Tank")
_RESOURCES = ("Resource", "Count", "Peak", "Mean", "Load (%)")


def tables(line: Line, result: LineResult) -> Tables:
    if result.objective is None:
        leading = Table("Transports", TRANSPORTS, ()), Table("Rotation", ROTATION, ())
        return Tables({}, Table("Programs", _PROGRAM, ()), leading=leading)
    return tables_of(Schedule(line, result))


def tables_of(schedule: Schedule) -> Tables:
    line = schedule.line
    others = [Table("Moves and soaks", _MOVES, _moves(schedule)), Table("Hoists", _HOISTS, _hoists(schedule))]
    if line.batch:
        summary = _of_batch(schedule)
        others[1:1] = (
            Table("Jobs", _JOBS, _jobs(schedule)),
            Table("Overstays", _OVERSTAYS, _overstays(schedule)),
            Table("Runs", _RUNS, _runs(schedule)),
        )
    else:
        summary = _of_cycle(schedule)
    if line.shuttles:
        others += Table("Shuttle rides", _RIDES, _rides(schedule)), Table("Shuttles", _SHUTTLES, _shuttles(schedule))
    if line.resources:
        others += Table("Resource uses", _USES, _uses(schedule)), Table("Resources", _RESOURCES, _resources(schedule))
    summary |= {"Restricted bound (s)": schedule.result.restricted_bound}
    programs = Table("Programs", _PROGRAM, _programs(schedule))
    return Tables(summary | {"Resolution (s)": line.tick}, programs, others, transport_tables(schedule))


def _of_cycle(schedule: Schedule) -> dict[str, Cell]:
    return {
        "Cycle time (s)": schedule.cycle_time,
        "Carriers per cycle": len(schedule.entry_order),
        "Carriers per hour": round(schedule.carriers_per_hour, 2),
        "Entry order": ", ".join(schedule.entry_order),
        "Cycles in the program": schedule.result.repeats_after,
    }


def _of_batch(schedule: Schedule) -> dict[str, Cell]:
    return {
        "Finishing time (s)": schedule.period,
        "Weighted lateness (s)": schedule.result.lateness,
        "Carriers": len(schedule.carriers),
        "Late jobs": schedule.late_jobs,
        "Overstays": len(schedule.result.overstays),
        "Replanned at (s)": schedule.result.replanned_at,
    }


def _programs(schedule: Schedule) -> Rows:
    for hoist in schedule.line.hoists:
        program = Program(schedule, hoist)
        for count, step in enumerate(program.steps(), 1):
            duration, (origin, position) = step.end - step.start, program.positions(step)
            rides = origin is not None and position is not None and origin != position
            speed = round(abs((position or 0) - (origin or 0)) / duration, 3) if rides and duration else None
            sets_out = rides or step.source != step.target or step.action in ("move", "carry")
            setting_out = (step.source, origin) if sets_out else (None, None)
            load = (step.move.carrier, step.move.recipe) if step.move else (None, None)
            head = (hoist.name, count, step.start, step.action, step.target, position, duration, step.end)
            yield *head, *setting_out, speed, *load, step.remark


def _moves(schedule: Schedule) -> Rows:
    for row in schedule.timetable:
        move, soak = row.move, row.soak
        stay = (soak.seconds, soak.window.minimum, soak.window.maximum) if soak else (None, None, None)
        way = (move.carrier, move.recipe, move.step, move.source, move.target)
        yield row.start, row.end, move.hoist, *way, row.hold or None, *stay


def _hoists(schedule: Schedule) -> Rows:
    for use in schedule.utilisation:
        yield (
            use.hoist,
            use.moves,
            *(round(100 * share, 1) for share in (use.loaded, use.handling, use.empty, use.idle)),
        )


def _rides(schedule: Schedule) -> Rows:
    for ride in schedule.rides:
        load = ("carry", ride.carrier, schedule.trips[ride.carrier][0].recipe) if ride.carrier else _EMPTY
        yield ride.start, ride.end, ride.shuttle, *load, ride.source, ride.target


def _shuttles(schedule: Schedule) -> Rows:
    for load in schedule.shuttle_loads:
        yield load.shuttle, load.rides, *(round(100 * share, 1) for share in (load.taken, load.loaded, load.empty))


def _uses(schedule: Schedule) -> Rows:
    stays = {(stay.carrier, stay.step): stay for stay in schedule.stays}
    for use, units in sorted(Counter(schedule.result.uses).items(), key=lambda pair: schedule.wrapped(pair[0].start)):
        start, stay = schedule.wrapped(use.start), stays.get((use.carrier, use.step))
        held = (use.carrier, stay.recipe if stay else None, use.step, stay.place if stay else None)
        yield start, exact(start + use.end - use.start), use.resource, units, *held


def _resources(schedule: Schedule) -> Rows:
    for load in schedule.loads:
        count = load.resource.count
        yield load.resource.name, count, load.peak, round(load.mean, 2), round(100 * load.mean / count, 1)


def _jobs(schedule: Schedule) -> Rows:
    for times in schedule.jobs:
        job = times.job
        asked = (job.name, job.recipe, job.quantity, job.priority, job.release)
        yield *asked, times.entry, times.completion, job.due, None if job.due is None else times.late


def _overstays(schedule: Schedule) -> Rows:
    for stay in schedule.result.overstays:
        yield stay.carrier, stay.place, stay.step, schedule.window_of(stay).maximum, stay.seconds


def _runs(schedule: Schedule) -> Rows:
    for count, run in enumerate(schedule.runs, 1):
        phases = (run.changeover, run.start_up, run.steady, run.run_out)
        yield count, run.run.cycles, run.times.cycle, run.times.first_entry, *phases, run.times.end
