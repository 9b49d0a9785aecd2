"""The closed loop on SimPy: orders arrive, a policy drives the retrieval machine, and items come back to the rack."""

import random
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable
from typing import Any

import simpy
from attrs import define

from timeway.dsl.flowrack.block import FlowRack, Item, Simulation
from timeway.engine.control import Budget
from timeway.engine.flowrack.improve import improve
from timeway.engine.flowrack.machine import Machine
from timeway.engine.flowrack.observer import Observer
from timeway.engine.flowrack.search import Batch, RetrievalSearch

_BATCH_WORK = 0.25  # counted, not timed, so that a simulation repeats


Process = Generator[simpy.Event, Any, None]


@define
class Ticket:
    """An order on its way through the loop."""

    placed: float
    missing: dict[str, int]
    served: float | None = None


class Loop:
    """The rack and its two machines. Every change to the rack is an event of the observer, which checks it."""

    def __init__(self, rack: FlowRack, setting: Simulation, budget: Budget) -> None:
        self.clock = simpy.Environment()
        self.observer = Observer(rack)
        self.setting = setting
        self.budget = budget
        self.tickets: list[Ticket] = []
        self.waiting: defaultdict[str, deque[Ticket]] = defaultdict(deque)  # a ticket for each item still due
        self.delivered = self.restocked = self.batches = 0
        self.busy = 0.0
        self._stock = [item.product for lane in rack.lanes for item in lane.items]
        self.machine = Machine(setting, len(rack.lanes))
        self._news = self.clock.event()
        self._returns = simpy.Store(self.clock)

    def run(self, policy: Callable[["Loop"], Process]) -> None:
        """Raises OutOfBudget if the time limit comes first."""
        for process in (self._customers(), self._storage_machine(), policy(self)):
            self.clock.process(process)
        while self.clock.peek() <= self.setting.duration:
            self.budget.check()
            self.clock.step()

    def news(self) -> simpy.Event:
        """The next order, or the next item stored."""
        return self._news

    def retrieve(self, lane: int, deliver: bool) -> Process:
        """One cycle of the retrieval machine. A delivered item goes to the oldest order for its product."""
        seconds = self.machine.cycle(lane)
        self.busy += min(seconds, self.setting.duration - self.clock.now)
        yield self.clock.timeout(seconds)
        item = self.observer.retrieve(lane, deliver=deliver)
        if deliver:
            self._hand_over(item.product)
            self._after(self.setting.refill, self.observer.store, item)
        else:
            self.restocked += 1
            self._after(self.setting.restock, self.observer.restock, item)

    def _hand_over(self, product: str) -> None:
        self.delivered += 1
        ticket = self.waiting[product].popleft()
        if not self.waiting[product]:
            del self.waiting[product]
        ticket.missing[product] -= 1
        if not ticket.missing[product]:
            del ticket.missing[product]
        if not ticket.missing:
            ticket.served = self.clock.now

    def _after(self, seconds: float, event: Callable[[Item, int], object], item: Item) -> None:
        self.clock.timeout(seconds).callbacks.append(lambda _: self._queue(event, item))

    def _queue(self, event: Callable[[Item, int], object], item: Item) -> None:
        self._returns.put((event, item))

    def _customers(self) -> Process:
        """They have their own random numbers, so that every policy meets the same orders."""
        chance, setting = random.Random(f"orders {self.budget.options.seed}"), self.setting
        while True:
            yield self.clock.timeout(chance.expovariate(1 / setting.orders_every))
            self._place(chance.choices(self._stock, k=chance.randint(setting.least_items, setting.most_items)))

    def _place(self, products: Iterable[str]) -> None:
        self.tickets.append(ticket := Ticket(self.clock.now, {}))
        for product in products:
            ticket.missing[product] = ticket.missing.get(product, 0) + 1
            self.waiting[product].append(ticket)
        self._announce()

    def _storage_machine(self) -> Process:
        """Random storage. Each item stands for one that has left the rack, so there is always room."""
        chance = random.Random(f"lanes {self.budget.options.seed}")
        while True:
            event, item = yield self._returns.get()
            lane = chance.choice(self.observer.lanes_with_room)
            yield self.clock.timeout(self.machine.cycle(lane))
            event(item, lane)
            self._announce()

    def _announce(self) -> None:
        self._news.succeed()
        self._news = self.clock.event()


def fixed(loop: Loop) -> Process:
    """A batch at every multiple of the period; one that falls due while the machine works starts when it is free."""
    period = loop.machine.period
    tick = 1
    while True:
        yield loop.clock.timeout(max(0, tick * period - loop.clock.now))
        tick = max(tick, int(loop.clock.now // period)) + 1
        if loop.waiting:
            yield from _serve(loop, _batch(loop))


def adaptive(loop: Loop) -> Process:
    """A new batch as soon as the last is done."""
    while True:
        if loop.waiting and (batch := _batch(loop)).due:
            yield from _serve(loop, batch)
        else:
            yield loop.news()


def first_come(loop: Loop) -> Process:
    """The shallowest item of the oldest order that can be served. What stands before it is restocked."""
    while True:
        picks = (
            (loop.waiting[item.product][0].placed, depth, lane)
            for lane, items in enumerate(loop.observer.lanes if loop.waiting else ())
            for depth, item in enumerate(items, 1)
            if item.product in loop.waiting
        )
        _, depth, lane = min(picks, default=(0, 0, 0))
        if not depth:
            yield loop.news()
        for slot in range(1, depth + 1):
            yield from loop.retrieve(lane, deliver=slot == depth)


def _batch(loop: Loop) -> Batch:
    return Batch(loop.observer.lanes, {product: len(tickets) for product, tickets in loop.waiting.items()})


def _serve(loop: Loop, batch: Batch) -> Process:
    """Lane by lane. Items stored meanwhile go behind those in the plan."""
    search = RetrievalSearch("", batch, loop.budget.share(1, _BATCH_WORK))
    improve(search)
    loop.budget.check()
    loop.batches += bool(batch.due)
    for lane, _, delivers in search.cycles_in_order():
        yield from loop.retrieve(lane, deliver=delivers)


POLICIES: dict[str, Callable[[Loop], Process]] = {"fixed": fixed, "adaptive": adaptive, "first-come": first_come}
