"""A local worker: it reads a job and then points on standard input, and writes their cases to standard output."""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # this is a process of our own, and its parent decides
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a solver might print stays out of the answers
    from timeway.sweeping.cases import solve_case

    asked: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(asked,), daemon=True).start()
    job = asked.get()
    while True:
        pickle.dump(solve_case(asked.get(), job), answers)
        answers.flush()


def _listen(asked: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes however the parent ends, so a worker never outlives it, even in the middle of a case."""
    try:
        while True:
            asked.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
