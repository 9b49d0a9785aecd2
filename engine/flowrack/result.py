"""A flow rack's result."""

from typing import Literal

from attrs import field, frozen

from timeway.engine.result import Result


@frozen
class Retrieval:
    """One cycle of the machine. `lane` and `slot` count from 0; the slot is the item's place before the batch."""

    lane: int
    slot: int
    product: str
    action: Literal["deliver", "restock"]
    customer: str | None = None


@frozen
class Expiring:
    """An item that is not delivered, and whose last day is `days_left` days off. Its place is that before the batch."""

    lane: int
    slot: int
    product: str
    days_left: int


@frozen(kw_only=True)
class FlowRackResult(Result):
    """`objective` is the number of retrieval cycles, and `depths` how many items are taken from each lane."""

    kind: str = "flowrack"
    depths: tuple[int, ...] = ()
    delivered: int | None = None
    restocked: int | None = None
    # The share of cycles that deliver; None when there are no cycles.
    delivery_rate: float | None = None
    shortages: dict[str, int] = field(factory=dict, hash=False)
    steps: tuple[Retrieval, ...] = ()
    # The retrieval machine's seconds; None unless the rack's `simulation` gives its times.
    duration: float | None = None
    # The cycles that `oldest first` adds; None without the rule, or if the figure is not proved.
    oldest_first_cost: int | None = None
    expiring: tuple[Expiring, ...] = ()
