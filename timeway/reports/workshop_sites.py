"""Machines on their sites, for the terminal."""

from timeway.dsl.workshop.block import Workshop
from timeway.dsl.workshop.machines import Machine
from timeway.engine.workshop.result import WorkshopResult
from timeway.reports.text import counted, fact, notes, number, outcome, paragraphs, shortened, table, title
from timeway.reports.workshop_costs import cost_facts


def report(shop: Workshop, result: WorkshopResult, whole: bool = False) -> str:
    head = [title(shop.kind, shop.name), *cost_facts(result), *_facts(shop, result), *outcome(result)]
    return paragraphs(head + notes(result.notes), _placements(shop, result, whole))


def _facts(shop: Workshop, result: WorkshopResult) -> list[str]:
    if not result.placement:
        return []
    lines = []
    if any(machine.site and not machine.fixed for machine in shop.machines):
        moved = sum(machine.site not in (None, result.placement.get(machine.name)) for machine in shop.machines)
        lines.append(fact("To move", f"{moved:,} of {counted(len(shop.machines), 'machine')}"))
    taken = set(result.placement.values())
    if empty := [site.name for site in shop.sites if site.name not in taken]:
        lines.append(fact("Empty sites", ", ".join(empty[:8]) + f" and {len(empty) - 8:,} more" * (len(empty) > 8)))
    return lines


def _placements(shop: Workshop, result: WorkshopResult, whole: bool) -> list[str]:
    if not result.placement:
        return []
    others = result.alternatives
    machines, rest = shortened(shop.machines, whole, "machine")
    rows = [
        [machine.name, result.placement.get(machine.name, ""), _today(machine, result)]
        + [other.placement.get(machine.name, "") for other in others]
        for machine in machines
    ]
    if others and result.objective is not None:
        rows.append(["(cost)", number(result.objective), "", *(number(other.objective) for other in others)])
    return table(["Machine", "Site", "Today", *(f"Alternative {n}" for n in range(1, len(others) + 1))], rows) + rest


def _today(machine: Machine, result: WorkshopResult) -> str:
    if machine.site is None:
        return ""
    return "fixed" if machine.fixed else "stays" if machine.site == result.placement.get(machine.name) else machine.site
