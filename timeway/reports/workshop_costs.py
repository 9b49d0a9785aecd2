"""The cost of a layout, its parts, and what it saves."""

from timeway.engine.workshop.result import WorkshopResult
from timeway.reports.text import fact, number


def cost_facts(result: WorkshopResult) -> list[str]:
    if result.objective is None:
        return []
    parts = [f"{name} {number(cost)}" for name, cost in result.costs.items() if cost]
    lines = [fact("Cost", number(result.objective) + f" ({', '.join(parts)})" * (len(parts) > 1), bold=True)]
    if result.present is not None:
        saving = result.present - result.objective
        share = f" ({number(100 * saving / result.present, 1)}%)" if result.present else ""
        lines += [fact("Today", number(result.present)), fact("Saving", number(saving) + share if saving else "none")]
    return lines
