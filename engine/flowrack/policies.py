"""The ways to drive the retrieval machine: the two batching modes of Hachemi and Alla, and no batching."""

from collections.abc import Callable

from timeway.engine.flowrack.batch import Batch
from timeway.engine.flowrack.improve import improve
from timeway.engine.flowrack.loop import Loop, Process
from timeway.engine.flowrack.search import Search

_BATCH_WORK = 0.25  # counted, not timed, so that a simulation repeats


def fixed(loop: Loop) -> Process:
    """A batch at every multiple of the period; one that falls due while the machine works starts when it is free."""
    period = loop.setting.period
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
    search = Search("", batch, loop.budget.share(1, _BATCH_WORK))
    improve(search)
    loop.budget.check()
    loop.batches += bool(batch.due)
    delivered = {(pick.lane, pick.depth) for pick in batch.deliveries(search.depths)}
    for lane, depth in enumerate(search.depths):
        for slot in range(1, depth + 1):
            yield from loop.retrieve(lane, deliver=(lane, slot) in delivered)


POLICIES: dict[str, Callable[[Loop], Process]] = {"fixed": fixed, "adaptive": adaptive, "first-come": first_come}
