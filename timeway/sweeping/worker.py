"""A local worker: it reads a job and then points on standard input, and writes their cases to standard output."""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # this is a process of our own, and its parent decides
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a solver might print stays out of the answers
    # On Windows, a library that probes standard input as it loads hangs while another thread is reading it.
    # NumPy is known to, so it loads first; any that loads later finds nothing there.
    questions = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    import numpy  # noqa: F401

    from timeway.sweeping.cases import solve_case

    asked: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(questions, asked), daemon=True).start()
    job = asked.get()
    while True:
        pickle.dump(solve_case(asked.get(), job), answers)
        answers.flush()


def _listen(questions: BinaryIO, asked: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes however the parent ends, so a worker never outlives it, even in the middle of a case."""
    try:
        while True:
            asked.put(pickle.load(questions))
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
