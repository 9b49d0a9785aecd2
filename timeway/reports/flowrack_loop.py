"""A flow rack's simulation in the terminal: a column for each policy."""

from collections.abc import Callable

from timeway.dsl.flowrack.block import FlowRack
from timeway.dsl.flowrack.parts import Simulation
from timeway.engine.flowrack.simulation import Comparison, Run
from timeway.reports.text import clock, counted, duration, fact, notes, paragraphs, table, title


def _share(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def _wait(seconds: float | None) -> str:
    return "-" if seconds is None else clock(seconds)


_ROWS: dict[str, Callable[[Run], str]] = {
    "Items per hour": lambda run: f"{run.items_per_hour:,.1f}",
    "Mean wait": lambda run: _wait(run.mean_wait),
    "Longest wait": lambda run: _wait(run.longest_wait),
    "Orders still open": lambda run: f"{run.open_orders:,}",
    "Batches": lambda run: f"{run.batches:,}" if run.batches else "-",
    "Delivered": lambda run: f"{run.delivered:,}",
    "Restocked": lambda run: f"{run.restocked:,}",
    "Delivery rate": lambda run: _share(run.delivery_rate),
    "Machine busy": lambda run: _share(run.busy),
}


def report(rack: FlowRack, comparison: Comparison) -> str:
    runs, setting = comparison.runs, rack.simulation or Simulation()
    head = [title(rack.kind, rack.name)]
    if not runs:
        return paragraphs(head, notes(comparison.notes))
    head += [
        fact("Simulated", f"{counted(runs[0].orders, 'order')} in {clock(setting.duration)}, seed {comparison.seed}"),
        fact("Fixed period", duration(setting.period)),
    ]
    rows = ((label, *map(cell, runs)) for label, cell in _ROWS.items())
    return paragraphs(head, table(("Policy", *(f">{run.policy}" for run in runs)), rows), notes(comparison.notes))
