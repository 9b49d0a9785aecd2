"""Where to look when a batch has no plan."""

from timeway.engine.control import Budget
from timeway.engine.line.batch.board import Board
from timeway.engine.line.batch.insertion import entered, led_out
from timeway.engine.line.batch.situation import Carrier

_NAMED = 5


def obstacles(empty: Board, live_are_planned: bool, budget: Budget) -> list[str]:
    situation = empty.situation
    if not live_are_planned:
        moving = [carrier for carrier in situation.live if carrier.moves]
        if stuck := [carrier for carrier in moving if not led_out(empty, carrier, 2)]:
            return [f"no way out was found for {_names(stuck)}, even alone; look at the outages and the hoists' reach"]
        return [f"no way was found for the carriers on the line to pass each other: {_names(moving)}"] * bool(moving)
    kinds = {(carrier.recipe.name, carrier.release): carrier for carrier in reversed(situation.waiting)}
    stuck = [c for c in reversed(kinds.values()) if not budget.over and not entered(empty, c, c.release)]
    if stuck:
        return [f"no way through was found for {_names(stuck)}, even alone; look at the outages and the windows"]
    if any(outage.period.maximum is None for outage in situation.batch.outages):
        return ["no plan was found that finishes every job before an outage that has no end"]
    return []


def _names(carriers: list[Carrier]) -> str:
    more = len(carriers) - _NAMED
    return ", ".join(carrier.name for carrier in carriers[:_NAMED]) + f" and {more} more" * (more > 0)
