"""A program that embeds Timeway. Its threads race through the first imports, parses and solves; it prints nothing."""

import logging
import os
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from embedded import OPTIONS, TEXTS

import timeway

JOBS = [*((name, "auto") for name in TEXTS), ("cycle", "cpsat"), ("conveyor", "cpsat"), ("flowrack", "cpsat")]


def state():
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    logs = (logging.root.level, list(logging.root.handlers), logging.root.manager.disable, logging.getLoggerClass())
    hooks = (sys.stdout, sys.stderr, sys.excepthook, threading.excepthook, sys.getrecursionlimit())
    return handlers, logs, hooks, os.getcwd(), random.getstate(), threading.active_count()


def answer(job):
    name, solver = job
    (block,) = timeway.parse(TEXTS[name])
    result = timeway.solve(block, solver=solver, **OPTIONS)
    try:
        timeway.parse(TEXTS[name].replace("}", "?? }", 1))
    except timeway.InputError as error:
        return block, timeway.dumps(block), timeway.from_json(timeway.to_json([result])), error.faults
    raise AssertionError(name)


before = state()
sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(2 * len(JOBS)) as pool:
    together = list(pool.map(answer, [job for job in JOBS for _ in range(2)]))
alone = [answer(job) for job in JOBS]
assert together[::2] == alone and together[1::2] == alone
timeway.explain(timeway.parse(TEXTS["impossible"])[0], workers=2)
assert state() == before

# A handler that a compiled solver installs is hidden from `getsignal`, but would swallow this.
signal.signal(signal.SIGINT, signal.default_int_handler)
timeway.solve(timeway.parse(TEXTS["cycle"])[0], solver="cpsat")
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    sys.exit(0)
sys.exit("Ctrl-C was lost")
