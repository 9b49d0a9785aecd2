"""A rack's closed loop under each policy, on the same orders."""

import importlib.util
from collections.abc import Iterator
from typing import TYPE_CHECKING

from attrs import evolve, frozen

from timeway.dsl.faults import error
from timeway.dsl.flowrack.block import FlowRack, Simulation
from timeway.engine.control import Budget, Options, OutOfBudget
from timeway.engine.flowrack.machine import Machine

if TYPE_CHECKING:
    from timeway.engine.flowrack.loop import Loop

_SATURATED = 0.95


@frozen(kw_only=True)
class Run:
    """What one policy achieved. Times are in seconds; an order still open has waited until the end."""

    policy: str
    orders: int
    open_orders: int
    batches: int
    delivered: int
    restocked: int
    delivery_rate: float | None
    items_per_hour: float
    mean_wait: float | None
    longest_wait: float | None
    busy: float  # the retrieval machine's share of the time


@frozen(kw_only=True)
class Comparison:
    """Unless it is `complete`, the time limit or a cancellation left out some `runs`."""

    name: str
    kind: str = "flowrack"
    complete: bool
    duration: float
    seed: int
    runs: tuple[Run, ...]
    notes: tuple[str, ...]


def simulate(rack: FlowRack, options: Options) -> Comparison:
    if not any(lane.items for lane in rack.lanes):
        raise error("empty", f"flowrack {rack.name} holds nothing, so there is nothing to order", rack.span)
    if importlib.util.find_spec("simpy") is None:
        raise error("missing-package", "a simulation needs SimPy; install it with `pip install simpy`")
    from timeway.engine.flowrack.loop import POLICIES, Loop

    budget, setting = Budget(options), rack.simulation or Simulation()
    undated = evolve(rack, lanes=[[item.product for item in lane.items] for lane in rack.lanes])
    runs, notes = [], list(_caveats(rack))
    for name, policy in POLICIES.items():
        loop = Loop(undated, setting, budget)
        try:
            loop.run(policy)
            runs.append(_run(name, loop))
        except OutOfBudget:
            notes.append(f"{name} is left out: the run {'was cancelled' if budget.cancelled else 'reached its limit'}")
    if saturated := [run.policy for run in runs if run.busy > _SATURATED]:
        notes.append(f"the machine hardly rests under {', '.join(saturated)}, so waits may grow in a longer run")
    return Comparison(
        name=rack.name,
        complete=len(runs) == len(POLICIES),
        duration=setting.duration,
        seed=options.seed,
        runs=tuple(runs),
        notes=tuple(notes),
    )


def _caveats(rack: FlowRack) -> Iterator[str]:
    if rack.simulation is None:
        yield "the rack has no `simulation { }`, so the demand and the machines' times are the defaults"
    if any(item.expires for lane in rack.lanes for item in lane.items):
        yield "the simulation takes no account of expiry dates"
    if rack.oldest_first or rack.customers_in_turn:
        yield "the simulation takes no account of `oldest first` or `customers in turn`"
    if rack.simulation and rack.simulation.batch:
        period = Machine(rack.simulation, len(rack.lanes)).period
        yield f"the period of {period:.10g} s counts no way back and no restocking, so a batch may take longer"


def _run(policy: str, loop: "Loop") -> Run:
    end, cycles = loop.setting.duration, loop.delivered + loop.restocked
    waits = [(end if ticket.served is None else ticket.served) - ticket.placed for ticket in loop.tickets]
    return Run(
        policy=policy,
        orders=len(waits),
        open_orders=sum(ticket.served is None for ticket in loop.tickets),
        batches=loop.batches,
        delivered=loop.delivered,
        restocked=loop.restocked,
        delivery_rate=round(loop.delivered / cycles, 6) if cycles else None,
        items_per_hour=round(loop.delivered * 3600 / end, 6),
        mean_wait=round(sum(waits) / len(waits), 3) if waits else None,
        longest_wait=round(max(waits), 3) if waits else None,
        busy=round(loop.busy / end, 6),
    )
