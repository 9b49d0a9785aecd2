"""Why a line is impossible or not faster, and the fewest hoists, in the terminal."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, groupby

from click import style

from timeway.dsl import limits
from timeway.dsl.faults import printable
from timeway.dsl.line.block import Line
from timeway.engine.line.analysis.changes import Change, Outcome
from timeway.engine.line.analysis.conflict import Conflict, Mend
from timeway.engine.line.analysis.explanation import Explanation, is_plant
from timeway.engine.line.analysis.sizing import HoistCount, Sizing
from timeway.engine.line.analysis.statements import Statement
from timeway.engine.line.schedule.chain import Chain
from timeway.output.line import report as schedule
from timeway.output.text import counted, fact, notes, number, outcome, paragraphs, table, title

# By a change's status, and whether it was settled under a restriction.
_NO_GAIN: dict[tuple[Outcome, bool], str] = {
    ("no_gain", False): "proved to gain nothing",
    ("unknown", True): "proved to gain nothing under the restriction",
    ("unknown", False): "gave no shorter cycle",
    ("untried", False): "left untried",
}
_CHANGES = 5  # shown for a plant
_STATEMENTS = 8  # more are summed up, unless each is known to be needed
_KINDS = {
    "minimum": "least times of steps",
    "maximum": "longest soaks",
    "hold": "limits on holds",
    "every": "the required cycle time",
    "slots": "slots of places and groups",
    "closed": "closed baths",
    "reach": "hoists' reaches",
    "serves": "lists of places served",
    "count": "counts of resources",
    "uses": "uses of resources",
    "stay": "steps at which the hoist stays",
    "in": "the order of entry",
    "ride": "shuttles' rides",
    "return": "shuttles' returns",
}


def explanation_report(line: Line, why: Explanation) -> str:
    head, plant = [title(line.kind, line.name)], is_plant(line)
    if plant and (why.bottleneck or why.cycle_time):
        head.append(fact("Bottleneck", why.bottleneck.reason if why.bottleneck else "none was found to stand out"))
    if why.cycle_time is not None:
        head.append(fact("Cycle time", f"{number(why.cycle_time)} s", bold=True))
    head.append(fact("Status", "infeasible (proved impossible)", "red") if why.status == "infeasible" else _status(why))
    if why.bottleneck and not plant:
        head.append(fact("Bottleneck", why.bottleneck.reason))
    if why.bound:
        head.append(fact("At least", f"{number(why.bound.cycle_time)} s: {why.bound.reason}"))
    if why.nearest_cycle_time is not None:
        head.append(fact("Nearest cycle", f"{number(why.nearest_cycle_time)} s has a schedule"))
    parts = []
    if plant and why.cycle_time is None:
        parts += [_remedies("To mend it, make one change", why.remedies, why.mends + why.other_mends)]
        parts += [_conflict(why.conflict)] if why.conflict else []
    elif why.conflict:
        parts += [_conflict(why.conflict), _window_mends(why), _mends("Or change one other thing", why.other_mends)]
        parts += [_remedies("Or add to the line", why.remedies, ())]
    if why.cycle_time is not None:
        parts += [_chain(why.chain, why.cycle_time)] if why.chain and not plant else []
        parts += [_changes(why, why.cycle_time, plant)]
    return paragraphs(head, *parts, notes(why.notes))


def _status(why: Explanation) -> str:
    return outcome(why.result, " s")[0]


def _heading(text: str) -> str:
    return f"  {style(text, bold=True)}"


def _where(statement: Statement | None) -> str:
    return str(statement.line) if statement and statement.line else ""


def _conflict(conflict: Conflict) -> list[str]:
    statements, always = conflict.statements, "the routes, the mix, travel times and clearance"
    if not statements:
        return [_heading("No single statement is to blame"), f"  No schedule was found with only {always}."]
    file = next((f" ({statement.file})" for statement in statements if statement.file), "")
    heading = "This cannot be met" if len(statements) == 1 else f"These {len(statements)} cannot all be met"
    if not conflict.proved:
        heading = "No schedule was found with these (under a safe restriction, so it is no proof)"
    if len(statements) > _STATEMENTS * (2 if conflict.minimal else 1):
        kinds = Counter(_KINDS.get(s.kind.partition("_")[0], f"the {s.kind}") for s in statements)
        needed = "Each is needed" if conflict.minimal else "It is not proved that each of them is needed"
        return [
            _heading(heading + printable(file)),
            *table((">Statements", "Kind"), ((str(count), kind) for kind, count in kinds.most_common())),
            f"  {needed}; --json lists them.",
        ]
    written = any(statement.file for statement in statements)
    rows = ((_where(s), s.text or "(by default)" * written, s.meaning) for s in statements)
    minimal = "Without any one of them, the rest have a schedule."
    if len(statements) == 1:
        minimal = "No other window or limit plays a part."
    return [
        _heading(heading + printable(file)),
        *table((">Line", "Statement", "Requires"), rows),
        f"  {minimal if conflict.minimal else 'It is not proved that each of them is needed.'}",
        f"  Taken as given: {always}.",
    ]


def _window_mends(why: Explanation) -> list[str]:
    if why.mends:
        more = [] if why.every_window_tried else ["  Other windows might mend it too; that was not settled."]
        return _mends("To mend it, change one window (the smallest change first)", why.mends) + more
    if why.every_window_tried:
        return [_heading("No change to a single step's window mends it")]
    return [_heading("No single step's window was found to mend it, but that is not proved")]


def _mends(heading: str, mends: Sequence[Mend]) -> list[str]:
    rows = (
        (
            _where(mend.statement),
            mend.action,
            "" if mend.by is None else number(mend.by) + " s" * (not mend.statement.is_count),
            f"{number(mend.cycle_time)} s",
            "" if mend.smallest else "less might do",
        )
        for mend in mends
    )
    return [_heading(heading), *table((">Line", "Change", ">By", ">Runs at", ""), rows)] if mends else []


def _remedies(heading: str, remedies: Sequence[Change], mends: Sequence[Mend]) -> list[str]:
    """The fastest first. To ask for less is always the last resort, and is never left out."""
    found = [(change.cycle_time or 0, "", change.action) for change in remedies]
    found += [(m.cycle_time, _where(m.statement), m.action) for m in mends if m.statement.kind != "every_maximum"]
    last = [(m.cycle_time, _where(m.statement), m.action) for m in mends if m.statement.kind == "every_maximum"]
    rows = [(at, action, f"{number(time)} s") for time, at, action in [*sorted(found)[: _CHANGES - len(last)], *last]]
    return [_heading(heading), *table((">Line", "Change", ">Runs at"), rows)] if rows else []


def _chain(chain: Chain, cycle_time: float) -> list[str]:
    links = [link for link in chain.links if link.seconds or link.kind != "empty"]
    totals = accumulate(link.seconds for link in links)
    rows = ((number(link.seconds), number(total), link.text) for link, total in zip(links, totals))
    closing = f"Then it starts again, {counted(chain.cycles, 'cycle')} later"
    each = f"{number(chain.seconds)} s / {chain.cycles}" if chain.cycles > 1 else f"{number(chain.seconds)} s"
    if chain.cycles > 1:
        exact = abs(chain.cycle_time * chain.cycles - chain.seconds) < 1e-6
        each += f" = {number(chain.cycle_time)} s" if exact else f", rounded up to {number(chain.cycle_time)} s"
    heading = "what sets the cycle time of" if chain.cycle_time == cycle_time else "what would next limit"
    return [
        _heading(f"Critical chain: {heading} this move order"),
        *table((">Seconds", ">Total", "What happens"), rows),
        f"  {closing}, so a cycle lasts at least {each}.",
    ]


def _changes(why: Explanation, cycle_time: float, plant: bool) -> list[str]:
    gains = [change for change in why.changes if change.gain]
    lines = [_heading("What one change buys, each solved again" if gains else "No single change was found to help")]
    shown = gains[:_CHANGES] if plant else gains
    lines += table((">Line", "Change", ">Cycle", ">Gain", ">", "Status"), (_gain(c, cycle_time) for c in shown))
    others = Counter((change.status, change.restricted) for change in why.changes if not change.gain)
    if rest := len(why.changes) - len(shown):
        tally = [f"{len(gains) - len(shown)} gained no more"] * (len(gains) > len(shown))
        tally += [f"{others[status]} {text}" for status, text in _NO_GAIN.items() if status in others]
        lines.append(f"  Of {counted(rest, 'other change' if gains else 'change')}: {', '.join(tally)}.")
    if gains and why.status != "optimal":
        proved = (
            "proved best only under a restriction" if why.result.restricted_bound == cycle_time else "not proved best"
        )
        lines.append(f"  As {number(cycle_time)} s is {proved}, part of a gain may need no change.")
    return lines


def _gain(change: Change, cycle_time: float) -> tuple[str, ...]:
    return (
        _where(change.statement),
        change.action,
        f"{number(cycle_time - change.gain)} s",
        "at least " * (change.status != "optimal") + f"{number(change.gain)} s",
        f"{change.gain / cycle_time:.1%}",
        "best under the restriction" if change.restricted else change.status,
    )


def sizing_report(line: Line, sizing: Sizing) -> str:
    head = [title(line.kind, line.name), fact("Required", f"a cycle of at most {number(sizing.cycle_time)} s")]
    rows = []
    # Large fleets that fail alike share a row.
    for (_, told), alike in groupby(sizing.counts, lambda count: (min(count.hoists, 9), _outcome(count))):
        first, *more = alike
        hoists = f"{first.hoists} to {more[-1].hoists}" if more else str(first.hoists)
        rows.append((hoists, "more added likewise" if more else first.layout, told))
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
