"""Cases on a Dask cluster. Its scheduler gives a lost worker's cases to the others."""

import queue
import threading
from collections.abc import Generator, Sequence
from typing import Any

from timeway.dsl.faults import error
from timeway.sweeping.cases import Case, Job, Point, failed, solve_case
from timeway.sweeping.local import arrivals


def solved(job: Job, points: Sequence[Point], address: str, cancel: threading.Event) -> Generator[Case, None, None]:
    """The cases as they finish. Once this is closed or cancelled, those that have not begun are withdrawn."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    client = _connected(address)
    try:
        futures = client.map(solve_case, points, job=job, pure=False)
        point_of = {future.key: point for future, point in zip(futures, points)}
        for future in futures:
            future.add_done_callback(finished.put)
        for future in arrivals(finished, len(points), cancel):
            yield _case(future, point_of[future.key])
    finally:
        client.close()


def _connected(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        message = "a scheduler needs the package distributed; `pip install 'dask[distributed]'` adds it"
        raise error("missing-package", message) from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as cause:
        reason = "nothing answers there" if isinstance(cause, OSError) else f"{cause}; write it as tcp://HOST:PORT"
        raise error("scheduler", f"cannot reach a Dask scheduler at {address}: {reason}") from None


def _case(future: Any, point: Point) -> Case:
    try:
        case: Case = future.result()
    except Exception as cause:
        # Without the task's key, cases lost for one reason share a note.
        reason = getattr(cause, "reason", None) or str(cause).replace(future.key, "the case")[:300]
        return failed(point, f"the cluster lost it ({type(cause).__name__}: {reason})")
    return case
