"""A line's most robust schedule in the terminal."""

from timeway.dsl.line.block import Line
from timeway.engine.line.analysis.robust import Robust
from timeway.reports import line as schedule
from timeway.reports.safety import no_schedule
from timeway.reports.text import fact, notes, number, paragraphs, title

_NAMED = 6  # exact soaks


def report(line: Line, answer: Robust) -> str:
    heading = title(line.kind, line.name)
    if not answer.result.moves:
        if answer.cycle_time is None:
            return no_schedule(heading, answer.result, answer.notes)
        wanted = number(answer.cycle_time)
        advice = f"write `every {wanted} s` in the `cycle` statement, and `timeway explain` shows why"
        return no_schedule(f"{heading} at {wanted} s", answer.result, answer.notes, advice)
    # The margin goes between the title and the rest of the usual report.
    rest = schedule.report(line, answer.result, whole=False).partition("\n")[2].rstrip("\n")
    remarks = notes(note for note in answer.notes if note not in answer.result.notes)
    return paragraphs([heading, *_margin(answer), rest], remarks)


def _margin(answer: Robust) -> list[str]:
    if answer.margin is None:
        return [fact("Margin", "none", bold=True)]
    soaks = "every other soak" if answer.exact else "every soak"
    facts = [fact("Margin", f"{number(answer.margin)} s inside the window, for {soaks}", bold=True)]
    if answer.status == "optimal":
        facts.append(fact("", "proved largest at this cycle time", "green"))
    else:
        bound = "" if answer.bound is None else f"; at most {number(answer.bound)} s at this cycle time"
        facts.append(fact("", f"not proved largest{bound}", "yellow"))
    if answer.first_margin is not None and answer.first_margin < answer.margin:
        facts.append(fact("", f"the first schedule found had {number(answer.first_margin)} s"))
    elif answer.margin == 0 and answer.status == "optimal":
        facts.append(fact("", "a longer --cycle-time may leave room"))
    if not answer.exact:
        return facts
    named = ", ".join(f"{soak.recipe} in {soak.place}" for soak in answer.exact[:_NAMED])
    more = f" and {len(answer.exact) - _NAMED} more" if len(answer.exact) > _NAMED else ""
    return [fact("Exact soaks", f"{named}{more}: no room for a margin"), *facts]
