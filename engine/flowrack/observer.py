"""The rack's coloured Petri net (Hachemi and Alla), as an observer of its state.

The places are W (an item in a slot), V (a vacant slot), R (the restocking conveyor) and D (delivered). The events fire
Ts (store), Tr (restock), Td and Tf (retrieve, to D or R). Rolling forward, T, takes no time, so it has always been
fired to the end: a lane's tokens of W are a queue, and its tokens of V are the slots behind them.
"""

import datetime
from collections import deque
from collections.abc import Iterable, Mapping

from attrs import evolve, frozen

from timeway.dsl.fields import plain, text
from timeway.dsl.flowrack.block import FlowRack, Item, Lane, Order, to_date, to_item


class ImpossibleEvent(ValueError):
    """An event whose transition is not enabled. The observer's state is as it was."""


@frozen
class Marking:
    """The tokens of each place. Lanes and slots count from 0, and slot 0 is at the retrieval face."""

    occupied: tuple[tuple[Item, int, int], ...]  # W: item, lane, slot
    vacant: tuple[tuple[int, int], ...]  # V: lane, slot
    restocking: tuple[Item, ...]  # R
    delivered: tuple[Item, ...]  # D


class Observer:
    """Follows a rack through its events. Lanes count from 0. Set `today` as the days pass."""

    def __init__(self, rack: FlowRack) -> None:
        if not isinstance(rack, FlowRack):
            raise TypeError(f"expected one FlowRack, not {type(rack).__name__}")
        self.today = rack.today
        self._rack = rack
        self._depth = rack.slots_per_lane
        self._lanes = [deque(lane.items) for lane in rack.lanes]
        self._restocking: list[Item] = []
        self._delivered: list[Item] = []

    @property
    def today(self) -> datetime.date | None:
        """The date by which items count as expired, or None."""
        return self._today

    @today.setter
    def today(self, day: datetime.date | str | None) -> None:
        self._today = to_date(day)

    @property
    def lanes(self) -> tuple[tuple[Item, ...], ...]:
        """Each lane's items, from the retrieval face back."""
        return tuple(map(tuple, self._lanes))

    @property
    def marking(self) -> Marking:
        """The present state, as the tokens of the Petri net."""
        return Marking(
            tuple((item, k, slot) for k, lane in enumerate(self._lanes) for slot, item in enumerate(lane)),
            tuple((k, slot) for k, lane in enumerate(self._lanes) for slot in range(len(lane), self._depth)),
            tuple(self._restocking),
            tuple(self._delivered),
        )

    @property
    def lanes_with_room(self) -> list[int]:
        """The numbers of the lanes that have a free slot."""
        return [index for index, lane in enumerate(self._lanes) if len(lane) < self._depth]

    def store(self, item: Item | str, lane: int) -> None:
        """A new item enters the back of a lane."""
        self._with_room(lane).append(to_item(item))

    def retrieve(self, lane: int, *, deliver: bool = True, product: str | None = None) -> Item:
        """The item at a lane's face is delivered, or put on the restocking conveyor. `product` is what was seen."""
        queue = self._lane(lane)
        if not queue:
            raise ImpossibleEvent(f"lane {lane} is empty")
        item = queue[0]
        if product is not None and text(product) != item.product:
            raise ImpossibleEvent(f"lane {lane} has {item.product} at its face, not {product}")
        if deliver and item.is_expired(self.today):
            raise ImpossibleEvent(f"the {item.product} at the face of lane {lane} expired on {item.expires}")
        (self._delivered if deliver else self._restocking).append(queue.popleft())
        return item

    def restock(self, item: Item | str, lane: int) -> Item:
        """An item leaves the restocking conveyor for the back of a lane. A product's name means the first such."""
        queue, named = self._with_room(lane), to_item(item)
        for index, waiting in enumerate(self._restocking):
            if waiting == item or (not isinstance(item, Item) and waiting.product == named.product):
                queue.append(self._restocking.pop(index))
                return waiting
        raise ImpossibleEvent(f"no such {named.product} is on the restocking conveyor")

    def rack(self, orders: Iterable[Order | Mapping[str, int]] | Mapping[str, int] = ()) -> FlowRack:
        """The rack as it stands, with a new batch to solve. A product seen before may be ordered, in stock or not."""
        first = (item for lane in self._rack.lanes for item in lane.items)
        seen = (item.product for item in (*first, *self._restocking, *self._delivered))
        products = dict.fromkeys([*self._rack.products, *seen])
        lanes = [Lane(items, lane.name) for items, lane in zip(self._lanes, self._rack.lanes)]
        return evolve(self._rack, lanes=lanes, orders=orders, products=products, depth=self._depth, today=self.today)

    def _lane(self, lane: int) -> deque[Item]:
        if type(plain(lane)) is not int or not 0 <= lane < len(self._lanes):
            raise ImpossibleEvent(f"there is no lane {lane!r}; the lanes are 0 to {len(self._lanes) - 1}")
        return self._lanes[lane]

    def _with_room(self, lane: int) -> deque[Item]:
        if len(queue := self._lane(lane)) == self._depth:
            raise ImpossibleEvent(f"lane {lane} is full")
        return queue
