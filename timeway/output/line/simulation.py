"""Simulated shifts: the delays side by side, the verdict, and one shift as it ran."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from timeway import __version__
from timeway.dsl.line.block import Line
from timeway.engine.line.live.floor import Conditions
from timeway.engine.line.live.simulation import Drawn, Simulation, Trial
from timeway.engine.line.schedule.actual import as_it_ran
from timeway.output import page, parts
from timeway.output.drawing import Headline, Section
from timeway.output.line.picture import ASSETS, shift_sections
from timeway.output.markup import Markup, join, tag
from timeway.output.text import counted, fact, number, paragraphs, table, title

_COLUMNS = [">Delay", ">Carriers/h", ">Range", ">Finished", ">Overstays", ">Longest", ">Late jobs", ">Mean lateness"]
_COLUMNS += [">Changed moves", ">Stuck"]
_READING = "Carriers/h is the pace once the first is out. It and Finished are means; the counts are over all shifts."


def _conditions(found: Simulation) -> Iterator[tuple[str, str]]:
    given = found.conditions
    yield "Shifts", f"{len(found.trials[0].shifts):,} of {number(given.hours)} h, for each delay"
    jobs = "always a backlog" if given.arrivals is None else f"{number(given.arrivals)} an hour, at random"
    yield "Jobs", jobs + ("" if given.due is None else f"; due {number(given.due)} s after they arrive")
    yield "Moves", f"end up to {number(given.late)} s late" if given.late else "end on time"
    if given.breakdowns:
        yield "Breakdowns", f"{number(given.breakdowns)} an hour, of about {number(given.repair)} s"


def _pace(throughput: float | None) -> str:
    return "-" if throughput is None else f"{throughput:.2f}"


def _row(trial: Trial, given: Conditions) -> tuple[str, ...]:
    shifts, paces = trial.shifts, [shift.throughput or 0 for shift in trial.shifts]
    late, stuck = sum(shift.late_jobs for shift in shifts), sum(shift.stuck for shift in shifts)
    return (
        f"{number(trial.delay)} s",
        _pace(trial.throughput),
        f"{min(paces):.2f}..{max(paces):.2f}" * (len(paces) > 1 and all(paces)),
        number(fmean(shift.finished for shift in shifts), 1),
        f"{trial.overstays:,}",
        f"{number(max(shift.longest_overstay for shift in shifts), 2)} s" * bool(trial.overstays),
        "" if given.due is None else f"{late:,}",
        f"{sum(shift.lateness for shift in shifts) / late:.0f} s" if late else "",
        f"{sum(shift.changed_moves for shift in shifts):,} of {sum(shift.moves for shift in shifts):,}",
        f"{stuck:,}" * bool(stuck),
    )


def verdict(found: Simulation) -> str:
    """It speaks of the shifts that were run, and proves nothing about others."""
    first, given = found.trials[0], found.conditions
    if not any(shift.moves for trial in found.trials for shift in trial.shifts):
        return "No carrier entered the line, so these shifts tell nothing."
    safe = next((trial for trial in found.trials if trial.delay == found.least_delay), None)
    if safe is None:
        told = "No delay tried got every carrier through without an overstay"
        if found.trials[-1].delay < given.late:
            return f"{told}; try --delay {number(given.late)}."
        return told + ("; a delay does not guard against breakdowns." if given.breakdowns else ".")
    told = f"--delay {number(safe.delay)} {'is the least tried that ' * (len(found.trials) > 1)}gave no overstay"
    if not (first.throughput and safe.throughput):
        return f"{told}; too few carriers came out to tell the throughput, so try more --hours."
    if safe is first:
        return f"{told}, at {_pace(safe.throughput)} carriers an hour."
    cost = 1 - safe.throughput / first.throughput
    share = f"{cost:.1%} of the" if cost >= 0.0005 else "no"
    return f"{told}; it costs {share} throughput against --delay {number(first.delay)}."


def simulation_report(found: Simulation) -> str:
    return paragraphs(
        [title(found.kind, found.name), *(fact(*pair) for pair in _conditions(found))],
        table(_COLUMNS, (_row(trial, found.conditions) for trial in found.trials)),
        [f"  {verdict(found)}"],
    )


def simulation_page(simulated: Sequence[tuple[Line, Simulation, Drawn]]) -> bytes:
    articles = join(_article(count, *each) for count, each in enumerate(simulated, 1))
    return page.document([line.name for line, _, _ in simulated], articles, ASSETS).encode()


def _article(count: int, line: Line, found: Simulation, drawn: Drawn) -> Markup:
    delay, figures, record = drawn
    schedule = as_it_ran(line, record.events, record.moves, record.uses)
    longest = f"the longest by {number(figures.longest_overstay, 2)} s" * bool(figures.overstays)
    headlines = [
        Headline("Shift drawn", f"seed {figures.seed}", "", f"with a delay of {number(delay)} s"),
        Headline("Throughput", _pace(figures.throughput), "carriers/h", f"{figures.finished:,} out within the hours"),
        Headline("Overstays", f"{figures.overstays:,}", "", longest),
        *[Headline("Late jobs", f"{figures.late_jobs:,}")] * (found.conditions.due is not None),
        Headline("Changed moves", f"{figures.changed_moves:,}", f"of {figures.moves:,}"),
    ]
    given = " ".join(f"{label}: {text}." for label, text in _conditions(found))
    rows = parts.table(_COLUMNS, (_row(trial, found.conditions) for trial in found.trials))
    compared = join(rows, tag("p", _READING, class_="lead"), tag("p", tag("b", verdict(found))))
    stuck = f"{counted(figures.stuck, 'carrier')} never came out, and cannot be drawn."
    return tag(
        "article",
        tag("header", tag("div", tag("p", "simulated shift", class_="kind"), tag("h1", line.name))),
        page.headlines(headlines),
        tag("p", stuck, class_="alarm") if figures.stuck else None,
        page.section(Section("Delays compared", given, compared)),
        map(page.section, shift_sections(schedule)) if schedule else None,
        tag("footer", f"Timeway {__version__}"),
        id=f"block-{count}",
    )
