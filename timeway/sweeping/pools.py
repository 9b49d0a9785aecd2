"""Where cases run: on local processes, or on a Dask cluster, whose scheduler gives a lost worker's cases to others."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from typing import Any, TypeVar

from timeway.dsl.faults import error
from timeway.sweeping.cases import Case, Job, Point, failed, solve_case

T = TypeVar("T")
_POLL_SECONDS = 0.05
_ATTEMPTS = 2


def on_processes(
    job: Job, points: Sequence[Point], processes: int, cancel: threading.Event
) -> Generator[Case, None, None]:
    """The cases as they finish. Once this is closed or cancelled, no process is left."""
    waiting = deque(points)
    finished: queue.SimpleQueue[Case] = queue.SimpleQueue()
    workers = [_Worker(job, waiting, finished) for _ in range(min(processes, len(points)))]
    with contextlib.ExitStack() as cleanup:
        for worker in workers:
            cleanup.callback(worker.stop)
            worker.start()
        yield from arrivals(finished, len(points), cancel)


def arrivals(finished: "queue.SimpleQueue[T]", count: int, cancel: threading.Event) -> Iterator[T]:
    while count and not cancel.is_set():
        try:
            arrived = finished.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        count -= 1
        yield arrived


class _Worker(threading.Thread):
    """Feeds one process, and replaces it if it dies."""

    def __init__(self, job: Job, waiting: deque[Point], finished: "queue.SimpleQueue[Case]") -> None:
        super().__init__(daemon=True)
        self.job, self.waiting, self.finished = job, waiting, finished
        self.process: subprocess.Popen[bytes] | None = None
        self.stopped = False
        self.lock = threading.Lock()

    def run(self) -> None:
        with contextlib.suppress(IndexError):
            while not self.stopped:
                self.finished.put(self._solve(self.waiting.popleft()))
        self._discard()

    def stop(self) -> None:
        with self.lock:
            self.stopped = True
            if self.process:
                self.process.kill()
        if self.is_alive():
            self.join()

    def _solve(self, point: Point) -> Case:
        why = ""
        for _ in range(_ATTEMPTS):
            try:
                return self._ask(point)
            except Exception as cause:
                status = self._discard()
                why = f"could not start: {cause}" if status is None else f"died, with status {status}"
        return failed(point, f"its worker process {why}")

    def _ask(self, point: Point) -> Case:
        with self.lock:
            if self.stopped:
                raise EOFError
            messages: list[object] = [point] if self.process else [self.job, point]
            process = self.process = self.process or _start()
        assert process.stdin and process.stdout
        for message in messages:
            pickle.dump(message, process.stdin)
        process.stdin.flush()
        case: Case = pickle.load(process.stdout)
        return case

    def _discard(self) -> int | None:
        with self.lock:
            process, self.process = self.process, None
        if process is None:
            return None
        with contextlib.suppress(OSError), process:
            process.kill()
        return process.wait()


def _start() -> "subprocess.Popen[bytes]":
    """It imports from where this process does. In a session of its own, it is out of reach of Ctrl-C."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "timeway.sweeping.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        start_new_session=True,
    )


def on_cluster(job: Job, points: Sequence[Point], address: str, cancel: threading.Event) -> Generator[Case, None, None]:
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
