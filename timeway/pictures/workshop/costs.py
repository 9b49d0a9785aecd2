"""What a workshop's pictures say of cost: the headlines, and the layouts to compare."""

from collections.abc import Callable, Iterator

from attrs import evolve

from timeway.engine.workshop.result import Layout, WorkshopResult
from timeway.pictures import Headline, Section
from timeway.pictures.figures import Figure, as_section, rounded
from timeway.pictures.parts import bound, table
from timeway.reports.text import counted, number

_MOST_DRAWN = 3


def headlines(result: WorkshopResult, moves: list[bool], noun: str) -> list[Headline]:
    """`moves` says, for each machine or item that has a place today and is not fixed, whether it leaves it."""
    cost = result.objective or 0
    parts = [f"{name}\N{NO-BREAK SPACE}{rounded(part)}" for name, part in result.costs.items() if part]
    found = [Headline("Cost", rounded(cost), detail=", ".join(parts) if len(parts) > 1 else "")]
    if result.present is not None:
        saving = result.present - cost
        share = f"{number(100 * saving / result.present, 1)}% of " if result.present else ""
        found.append(Headline("Saving", rounded(saving), detail=f"{share}today's {rounded(result.present)}"))
    if moves:
        found.append(Headline("To move", f"{sum(moves):,}", detail=f"of {counted(len(moves), f'movable {noun}')}"))
    return found + [evolve(each, value=rounded(result.bound or 0)) for each in bound(result)]


def alternatives(result: WorkshopResult, draw: Callable[[str, str, Layout], Figure]) -> Iterator[Section]:
    for count, other in enumerate(result.alternatives[:_MOST_DRAWN], 1):
        yield as_section(draw(f"Alternative {count}", f"It costs {rounded(other.objective)}.", other))
    if result.alternatives:
        layouts: dict[str, WorkshopResult | Layout] = {"Best found": result}
        layouts |= {f"Alternative {count}": other for count, other in enumerate(result.alternatives, 1)}
        parts = [part for part in result.costs if any(each.costs.get(part) for each in layouts.values())]
        rows = ((name, *map(each.costs.get, parts), each.objective) for name, each in layouts.items())
        yield Section("Costs compared", "", table(("Layout", *map(str.capitalize, parts), "Cost"), rows))
