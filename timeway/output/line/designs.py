"""The least designs of a line, for the terminal."""

from timeway.dsl.line.block import Line
from timeway.engine.line.analysis.designs import Counts, Design, Quote, Shortfall
from timeway.output.text import counted, fact, notes, number, paragraphs, table, title

_VERDICTS = {"impossible": "proved impossible", "restricted": "ruled out under a restriction", "not_found": "not found"}
_SHOWN = 8


def designs_report(line: Line, quote: Quote) -> str:
    wanted = f"{number(quote.throughput)} carriers an hour: a cycle of at most {number(quote.cycle_time)} s"
    wanted += f", with a margin of {number(quote.margin)} s" * bool(quote.margin)
    head = [title(line.kind, line.name), fact("Required", wanted), _answer(quote)]
    columns = [f">{heading}" for heading in _headings(line, quote.declared)]
    rows = [("declared", *_cells(quote.declared), "", "", "")]
    for rank, design in enumerate(quote.designs, 1):
        price = "" if design.price is None else number(design.price, 2)
        rows.append((str(rank), *_cells(design), number(design.objective), number(design.throughput, 2), price))
    parts = [head, table(("Design", *columns, ">Cycle (s)", ">An hour", ">Price"), rows if quote.designs else ())]
    parts += [_design(line, quote, rank, design) for rank, design in enumerate(quote.designs, 1)]
    if others := quote.unsettled + (() if quote.designs else quote.ruled_out):
        heading = "Not ruled out, nor are designs with fewer baths or units" if quote.designs else "The largest designs"
        more = [f"  ... and {len(others) - _SHOWN} more; `--json` has them all"] * (len(others) > _SHOWN)
        listed = table((*columns, "Outcome"), ((*_cells(each), _outcome(each)) for each in others[:_SHOWN]))
        parts.append([heading, *listed, *more])
    first = ["each cycle time is that of the first schedule that was fast enough"] * bool(quote.designs)
    return paragraphs(*parts, notes([*first, *quote.notes]))


def _answer(quote: Quote) -> str:
    if quote.status == "infeasible":
        return fact("Designs", "none reaches it with what is declared (proved); try `timeway explain`", "red")
    if not quote.designs:
        rest = "not all are ruled out" if quote.unsettled else "all are ruled out, some under a restriction"
        return fact("Designs", f"none was found; {rest}", "yellow")
    if quote.status == "optimal":
        return fact("Designs", f"{len(quote.designs)}; proved to spare nothing, and there is no other", "green", True)
    rest = "others are not ruled out" if quote.unsettled else "all others are ruled out, some under a restriction"
    return fact("Designs", f"{len(quote.designs)} found; {rest}", "yellow", bold=True)


def _headings(line: Line, counts: Counts) -> list[str]:
    hoists = [f"{rail} hoists" if line.rails else "Hoists" for rail in counts.hoists]
    return [*hoists, *(f"{group} baths" for group in counts.baths), *counts.resources]


def _cells(counts: Counts) -> list[str]:
    return [str(count) for own in (counts.hoists, counts.baths, counts.resources) for count in own.values()]


def _design(line: Line, quote: Quote, rank: int, design: Design) -> list[str]:
    kept = [names for rail, names in design.kept_hoists.items() if len(names) < quote.declared.hoists[rail]]
    kept += [names for group, names in design.kept_baths.items() if len(names) < quote.declared.baths[group]]
    heading = f"Design {rank}" + f" keeps {'; '.join(', '.join(names) for names in kept)}" * bool(kept)
    rows = [(_less(line, each), _outcome(each)) for each in design.smaller]
    return [heading, *(table(("With only", "Outcome"), rows) or ["  It has only one of everything."])]


def _less(line: Line, less: Shortfall) -> str:
    name = less.fewer or ""
    if less.kind == "hoists":
        return counted(less.hoists[name], "hoist") + f" on {name}" * bool(line.rails)
    return counted(less.baths[name], f"{name} bath") if less.kind == "baths" else f"{less.resources[name]} of {name}"


def _outcome(less: Shortfall) -> str:
    return f"{_VERDICTS[less.verdict]}: {less.reason}"
