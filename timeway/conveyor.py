"""Conveyor picking: the class to build one, its result, and the comparison of a driver's rules with the optimum."""

import threading
from collections.abc import Iterable

from timeway.dsl.conveyor.block import Conveyor
from timeway.engine.control import Budget, Options
from timeway.engine.conveyor.comparison import Comparison, RuleScore, Setting, Study, compare
from timeway.engine.conveyor.result import ConveyorResult

__all__ = ["Comparison", "Conveyor", "ConveyorResult", "RuleScore", "Setting", "compare_rules"]


def compare_rules(
    conveyor: Conveyor,
    *,
    grips: Iterable[int] | None = None,
    windows: Iterable[int] | None = None,
    sequences: int | None = None,
    pallets: int | None = None,
    seed: int = 0,
    time_limit: float = 60,
    cancel: threading.Event | None = None,
) -> Comparison:
    """Each rule's trips beside the least, for every grip and window; by default, the conveyor's own.

    With `sequences`, that many are generated in place of the conveyor's, each `pallets` long. The time limit covers
    the whole answer.
    """
    if not isinstance(conveyor, Conveyor):
        raise TypeError(f"compare_rules takes one Conveyor, not {type(conveyor).__name__}")
    study = Study(grips=grips, windows=windows, sequences=sequences, pallets=pallets)
    return compare(conveyor, study, Budget(Options(time_limit=time_limit, seed=seed, cancel=cancel)))
