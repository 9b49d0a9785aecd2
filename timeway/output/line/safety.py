"""How safe a line's schedule is, and its most robust one, in the terminal."""

from collections.abc import Sequence

from click import style

from timeway.dsl.line.block import Line
from timeway.engine.line.analysis.robust import Robust
from timeway.engine.line.analysis.safety import Ageing, Range, Safety, SoakSlack
from timeway.engine.line.result import LineResult
from timeway.output.line import report as schedule
from timeway.output.text import fact, notes, number, outcome, paragraphs, table, title


def safety_report(line: Line, answer: Safety) -> str:
    heading, result = title(line.kind, line.name), answer.result
    if result.objective is None:
        return no_schedule(heading, result, answer.notes)
    facts = [fact("Cycle time", f"{number(result.objective)} s", bold=True), *outcome(result, " s")]
    if answer.cycle_times:
        facts.append(fact("Move order", _cycle_times(answer.cycle_times)))
    if answer.margin is not None:
        facts.append(fact("Least slack", _tightest(answer.soaks, answer.margin)))
    return paragraphs(
        [heading, *facts],
        section("Soaks: slack now, and the range that the move order allows (s)", _soaks(answer, result.objective)),
        section("Ageing: how far each minimum can grow, on its own (s)", _ageing(answer.ageing)),
        notes(answer.notes),
    )


def no_schedule(heading: str, result: LineResult, remarks: Sequence[str], advice: str = "") -> str:
    if result.status == "infeasible":
        advice = advice or "`timeway explain` shows which statements conflict"
    else:
        advice = "allow a longer --time-limit, or ask `timeway explain` what stands in the way"
    return paragraphs(
        [heading, *outcome(result, " s")], notes([*remarks, f"there is no schedule to analyse; {advice}"])
    )


def section(heading: str, lines: list[str]) -> list[str]:
    return ["  " + style(heading, bold=True), *lines] if lines else []


def _cycle_times(seconds: Range) -> str:
    if seconds.least == seconds.most:
        return "works at this cycle time only"
    end = "upwards" if seconds.most is None else f"to {number(seconds.most)} s"
    return f"works for cycle times from {number(seconds.least)} s {end}"


def _tightest(soaks: Sequence[SoakSlack], margin: float) -> str:
    tight = [soak for soak in soaks if margin in (soak.above_minimum, soak.below_maximum)]
    where = f"{tight[0].recipe} in {tight[0].place}" if len(tight) == 1 else f"{len(tight)} of {len(soaks)} soaks"
    return f"{number(margin)} s, for {where}"


def _range(seconds: Range | None) -> str:
    if seconds is None:
        return ""
    if seconds.least == seconds.most:
        return number(seconds.least)
    return f"{number(seconds.least)}..{'' if seconds.most is None else number(seconds.most)}"


def _soaks(answer: Safety, cycle_time: float) -> list[str]:
    ranges = (f"At {number(cycle_time)} s", "At any cycle time")
    return table(
        ("Carrier", ">Step", "Place", "Window", ">Soak", ">Above min", ">Below max", *ranges),
        (
            (
                f"{soak.carrier} {soak.recipe}",
                str(soak.step),
                soak.place,
                _range(soak.window),
                _range(soak.soak),
                number(soak.above_minimum),
                "" if soak.below_maximum is None else number(soak.below_maximum),
                _range(soak.at_cycle_time),
                _range(soak.at_any_cycle_time),
            )
            for soak in answer.soaks
        ),
    )


def _ageing(steps: Sequence[Ageing]) -> list[str]:
    return table(
        ("Recipe", ">Step", "Place", "Window", ">Same times", ">Same cycle time", ">Same order", ">Cycle then", ""),
        (
            (
                step.recipe,
                str(step.step),
                step.place,
                _range(step.window),
                *map(_growth, (step.same_times, step.same_cycle_time, step.same_order)),
                "" if step.cycle_time is None else number(step.cycle_time),
                "reaches max" if _fills_window(step) else "",
            )
            for step in steps
        ),
    )


def _growth(seconds: float | None) -> str:
    return "any" if seconds is None else f"+{number(seconds)}" if seconds else "0"


def _fills_window(step: Ageing) -> bool:
    return step.window.most is not None and step.window.least + (step.same_order or 0) >= step.window.most - 1e-6


_NAMED = 6  # exact soaks


def robust_report(line: Line, answer: Robust) -> str:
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
