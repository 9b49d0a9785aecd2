"""Flow racks: the classes to build one, its result, the observer of its state and the simulation."""

import threading

from timeway.dsl.flowrack.block import FlowRack, Item, Lane, Order, Simulation, Want
from timeway.engine.control import Options
from timeway.engine.flowrack import simulation
from timeway.engine.flowrack.observer import ImpossibleEvent, Marking, Observer
from timeway.engine.flowrack.result import Expiring, FlowRackResult, Retrieval
from timeway.engine.flowrack.simulation import Comparison, Run

__all__ = [
    "Comparison",
    "Expiring",
    "FlowRack",
    "FlowRackResult",
    "ImpossibleEvent",
    "Item",
    "Lane",
    "Marking",
    "Observer",
    "Order",
    "Retrieval",
    "Run",
    "Simulation",
    "Want",
    "simulate",
]


def simulate(
    rack: FlowRack, *, seed: int = 0, time_limit: float = 60, cancel: threading.Event | None = None
) -> Comparison:
    """The closed loop of `rack.simulation`, under fixed batches, adaptive batches and first-come picking."""
    if not isinstance(rack, FlowRack):
        raise TypeError(f"simulate takes one FlowRack, not {type(rack).__name__}")
    return simulation.simulate(rack, Options(seed=seed, time_limit=time_limit, cancel=cancel))
