"""The fewest hoists, in the terminal."""

from timeway.dsl import limits
from timeway.dsl.line.block import Line
from timeway.engine.line.analysis.sizing import HoistCount, Sizing
from timeway.reports import line as schedule
from timeway.reports.text import counted, fact, notes, number, paragraphs, table, title


def report(line: Line, sizing: Sizing) -> str:
    head = [title(line.kind, line.name), fact("Required", f"a cycle of at most {number(sizing.cycle_time)} s")]
    rows = ((str(count.hoists), count.layout, _outcome(count)) for count in sizing.counts)
    text = paragraphs([*head, _answer(sizing)], table((">Hoists", "Layout", "Outcome"), rows), _fleet(line, sizing))
    if sizing.notes:
        text += "\n" + paragraphs(notes(sizing.notes))
    if sizing.result is None:
        return text
    intro = f"The first schedule found with {counted(len(sizing.fleet), 'hoist')}, for"
    return f"{text}\n{intro} {schedule.report(sizing.applied_to(line), sizing.result, False)}"


def _answer(sizing: Sizing) -> str:
    if sizing.status == "optimal":
        return fact("Fewest hoists", f"{sizing.hoists} (proved)", "green", bold=True)
    if sizing.status == "feasible":
        return fact("Hoists", f"{sizing.hoists} will do; fewer are not ruled out", "yellow", bold=True)
    if sizing.status == "infeasible":
        return fact("Hoists", f"no number up to {limits.HOISTS} will do (proved); try `timeway explain`", "red")
    return fact("Hoists", "no number was found to reach it, and not all are ruled out", "yellow")


def _outcome(count: HoistCount) -> str:
    if count.cycle_time is not None:
        return f"reaches {number(count.cycle_time)} s"
    return ("proved impossible" if count.status == "infeasible" else "unknown") + f": {count.reason}" * bool(
        count.reason
    )


def _fleet(line: Line, sizing: Sizing) -> list[str]:
    """What each hoist may do, beside the stretch of rail that its path really uses."""
    if sizing.result is None or not sizing.result.paths:
        return []
    sized, rows = sizing.applied_to(line), []
    for hoist in sized.hoists:
        used = [position for _, position in sizing.result.paths[hoist.name]]
        added = all(hoist.name != declared.name for declared in line.hoists)
        like = f"a copy of {line.hoists[-1].name}" if added else ""
        rows.append((hoist.name, _stretch(*sized.reach(hoist)), _stretch(min(used), max(used)), like))
    return table(("Hoist", "May travel", "Travels", ""), rows)


def _stretch(left: float, right: float) -> str:
    return f"{number(left)} m .. {number(right)} m"
