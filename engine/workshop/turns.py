"""Running searches side by side, a slice at a time, within a budget."""

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from timeway.engine.control import Budget, Progress

_MOST_THREADS = 16
_SLICES_ALONE = 30  # a small block is over before a second thread would help


def take_turns(
    name: str, search: Callable[[int], Iterator[float]], objective: Callable[[], float | None], budget: Budget
) -> None:
    """`search(worker)` yields the work of each slice. Progress is told on the calling thread."""
    lock, stop = threading.Lock(), threading.Event()
    told: float | None = None

    def drive(slices: Iterator[float], tells: bool = False, most: float = math.inf) -> bool:
        """Whether there is more to do after the `most` slices."""
        nonlocal told
        while most and not budget.over and not stop.is_set() and (work := next(slices, None)) is not None:
            most -= 1
            with lock:
                budget.spend(work)
            if tells and budget.options.progress and (now := objective()) != told:
                told = now
                budget.options.progress(Progress(name, budget.elapsed, now, None))
        return not most

    first = search(0)
    if not drive(first, tells=True, most=_SLICES_ALONE):
        return
    threads = min(budget.options.threads, _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        try:
            others = [pool.submit(drive, search(worker)) for worker in range(1, threads)]
            drive(first, tells=True)
            for other in others:
                other.result()
        finally:
            stop.set()
