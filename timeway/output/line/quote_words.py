"""What a quote says to the customer: its designs, why less will not do, and what it all rests on."""

from collections.abc import Iterator

from timeway.dsl.line.block import Line
from timeway.engine.line.analysis.designs import Counts, Design, Quote
from timeway.kinds import settings_of
from timeway.output.line.quote_figures import Rows, Schedules, least_slack
from timeway.output.tables import Cell, Table
from timeway.output.text import counted, number

STANDINGS = {
    "optimal": "Proved: no smaller design will do",
    "feasible": "Verified; a smaller design is not ruled out",
    "infeasible": "Proved: the plant cannot reach this target",
    "unknown": "No design found, and none ruled out",
}
_VERDICTS = {
    "impossible": "Proved impossible",
    "restricted": "Impossible under a restriction",
    "not_found": "Not found",
}
_PARTS = {"hoists": "Hoists on {}", "baths": "Baths of {}", "resources": "{}"}


def headed(quote: Quote) -> dict[str, Design]:
    return {f"Design {count}": design for count, design in enumerate(quote.designs, 1)}


def _counts(counts: Counts) -> dict[tuple[str, str], int]:
    return {(kind, name): count for kind in _PARTS for name, count in getattr(counts, kind).items()}


def in_words(counts: Counts) -> str:
    hoists = (f"{counted(count, 'hoist')} on {rail}" for rail, count in counts.hoists.items())
    baths = (f"{counted(count, 'bath')} of {group}" for group, count in counts.baths.items())
    return ", ".join((*hoists, *baths, *(f"{count} × {name}" for name, count in counts.resources.items())))


def designs(line: Line, quote: Quote, schedules: Schedules) -> Table:
    """Beside them stands the most that the description allows."""
    found = headed(quote)
    each = list(found.values())

    def rows() -> Rows:
        if any(design.price is not None for design in each):
            yield "Price", None, *(design.price for design in each)
        for (kind, name), most in _counts(quote.declared).items():
            yield _PARTS[kind].format(name), most, *(getattr(design, kind)[name] for design in each)
        if not each:
            return
        yield "Throughput (carriers/h)", None, *(round(design.throughput, 2) for design in each)
        yield "Cycle time (s)", None, *(design.objective for design in each)
        busiest = (max(1 - use.idle for use in schedule.utilisation) for schedule in schedules.values())
        yield "Load of the busiest hoist (%)", None, *(round(100 * share) for share in busiest)
        if None not in (slacks := [least_slack(line, schedule) for schedule in schedules.values()]):
            yield "Least slack to a maximum (s)", None, *slacks
        yield "Proved to spare nothing", None, *("yes" if _is_least(design) else "no" for design in each)
        for noun, kept in (("Hoists", [d.kept_hoists for d in each]), ("Baths", [d.kept_baths for d in each])):
            for name, most in getattr(quote.declared, noun.lower()).items():
                if any(len(own[name]) < most for own in kept):
                    yield f"{noun} built for {name}", None, *(", ".join(own[name]) for own in kept)

    return Table("Designs", ("Figure", "At most", *found), list(rows()))


def _is_least(design: Design) -> bool:
    return all(short.verdict == "impossible" for short in design.smaller)


def shortfalls(quote: Quote) -> Table:
    """Each design with one part fewer, and then the largest others that were tried."""
    rows: list[tuple[Cell, ...]] = []
    told = []
    for name, design in headed(quote).items():
        for short in design.smaller:
            told.append(_counts(short))
            rows.append((_less(name, design, short), _VERDICTS[short.verdict], short.reason))
    others = (short for short in (*quote.unsettled, *quote.ruled_out) if _counts(short) not in told)
    rows += [(_less("The whole plant", quote.declared, s), _VERDICTS[s.verdict], s.reason) for s in others]
    return Table("Smaller designs", ("Design", "Verdict", "Why"), rows)


def _less(name: str, whole: Counts, short: Counts) -> str:
    """By what it has fewer of."""
    fewer = {
        kind: {part: count for part, count in getattr(short, kind).items() if count < getattr(whole, kind)[part]}
        for kind in _PARTS
    }
    return f"{name} with only {words}" if (words := in_words(Counts(**fewer))) else name


def assumptions(line: Line, quote: Quote) -> Table:
    return Table("Assumptions", ("Subject", "Assumption"), [*_given(line, quote), *_claimed(line, quote)])


def _given(line: Line, quote: Quote) -> Iterator[tuple[str, str]]:
    assert line.cycle is not None
    mix = ", ".join(f"{count} × {recipe}" for recipe, count in line.cycle.mix if count)
    order = "in this order" if line.cycle.in_order else "in whichever order suits the line"
    target = f"{number(quote.throughput)} carriers an hour, which is a cycle of at most {number(quote.cycle_time)} s"
    yield "Target", f"{target}."
    yield "Mix", f"Each cycle makes {mix}" + f", {order}" * (len(line.cycle.mix) > 1) + "."
    yield "Running", "The line runs steadily. Nothing is allowed for start-up, changeovers, breaks, upkeep or faults."
    source = "are the stated travel times" if line.travel else "come from the positions and the hoists' stated motion"
    source += ", and from the measured travel times" * bool(line.measured)
    yield "Times", f"The times of moves {source}. All times are rounded to the safe side, to {number(line.tick)} s."
    if quote.margin:
        yield (
            "Margin",
            f"Every soak in mid-route stays at least {number(quote.margin)} s inside both ends of its window.",
        )
    else:
        yield "Margin", "None: a soak may last exactly its minimum or its maximum, so a late hoist can spoil it."
    steps = [step for recipe in line.running for step in recipe.steps]
    if any(hold and hold.maximum != 0 for hold in (line.hold, *(step.hold for step in steps))):
        yield "Waiting", "A loaded hoist may wait above a tank, within the stated hold."
    else:
        yield "Waiting", "A loaded hoist never waits."
    for rail, own in line.hoists_by_rail.items():
        if len(own) > 1:
            apart = f"stay {number(line.clearance_on(rail) or 0)} m apart or more, and never pass each other"
            freed = "Where a design has fewer, each has the reach of them all."
            yield "Clearance", f"The hoists on {rail or line.name} {apart}. {freed}"
    for car in line.shuttles:
        yield "Shuttle", f"{car.name} crosses in {number(car.ride)} s, and returns in {number(car.return_time)} s."
    for resource in line.resources:
        if at := dict.fromkeys(step.place for step in steps if resource.name in step.uses):
            yield "Resource", f"{resource.name} is needed at {', '.join(at)}; any free unit can serve."
    yield "Carriers", f"The line owns {line.carriers}." if line.carriers else "There are as many as the schedule needs."
    if line.groups:
        yield "Baths", "A group's baths are used in turn. Where one is left out, the other tanks stay where they are."
    if line.groups and line.rotation == "fixed":
        yield "Restriction", "One cycle's program serves every cycle, whichever bath's turn it is."
    if line.zones == "fixed":
        yield "Restriction", "Each hoist keeps to one stretch of its rail."
    if quote.prices:
        prices = ", ".join(f"{name} {number(price)}" for name, price in quote.prices.items())
        yield "Prices", f"For each unit: {prices}. A design's price covers these parts and nothing else."


def _claimed(line: Line, quote: Quote) -> Iterator[tuple[str, str]]:
    if quote.designs:
        yield "Proved", "Each design has a complete schedule, which a separate verifier has checked against the above."
        yield "Not proved", "A design may be able to do more: its figures are those of the first schedule fast enough."
    verdicts = {row[1] for row in shortfalls(quote).rows}
    meanings = {
        "impossible": ("Proved", "no repeating schedule of this mix reaches the target, whichever parts are kept"),
        "restricted": ("Not proved", "no schedule under that restriction reaches the target, but another might"),
        "not_found": ("Not proved", "the search ended with neither a schedule nor a proof that there is none"),
    }
    for verdict, (subject, meaning) in meanings.items():
        if _VERDICTS[verdict] in verdicts:
            yield subject, f"“{_VERDICTS[verdict]}” means that {meaning}."
    yield "Not tried", "More equipment than the description has, other positions of the tanks, and other mixes."
    yield from (("Parameter", f"{name} = {value}") for name, value in settings_of(line).items())
    yield from (("Note", note) for note in quote.notes)
