"""Limits, cancelling and progress, as a host program meets them."""

import threading

import pytest
from cli_support import ROOT

import timeway

SOLVERS = pytest.mark.parametrize("solver", ["auto", "cpsat"])


def long_line(groups, spread=170):
    """Too many moves to prove within any test."""
    tanks = "; ".join(f"tank T{n} at {n + 1} m" for n in range(16))
    stops = [*(f"T{n}" for n in range(14)), "G" if groups else "T14"]
    routes = [
        "; ".join(f"{at} {(soak := 40 + n * by % spread)}..{4 * soak}" for n, at in enumerate(stops)) for by in (37, 53)
    ]
    return timeway.parse(f"""line Long {{ station In at 0 m; {tanks}; station Out at 17 m; group G: T14, T15
        hoist H1 {{ speed 1 m/s; lift 3 s; lower 3 s }}; hoist H2 {{ speed 1 m/s; lift 3 s; lower 3 s }}; clearance 1 m
        recipe P {{ In; {routes[0]}; Out }}; recipe Q {{ In; {routes[1]}; Out }}; cycle 2 P, Q }}""")[0]


LINES = pytest.mark.parametrize("line", [long_line(False), long_line(True)], ids=["tanks", "groups"])


@SOLVERS
@LINES
@pytest.mark.parametrize("limit", ["time_limit", "work_limit"])
def test_a_limit_of_nothing_still_gives_a_schedule(line, solver, limit):
    result = timeway.solve(line, solver=solver, **{limit: 0})
    assert (result.status, timeway.verify(line, result)) == ("feasible", [])
    assert result.bound < result.objective


@SOLVERS
@LINES
def test_cancelling_from_another_thread_keeps_the_best_schedule(line, solver):
    cancel, told = threading.Event(), []

    def progress(report):
        told.append((threading.current_thread(), report))
        if len(told) == 1:
            (other := threading.Thread(target=cancel.set)).start()
            other.join()

    result = timeway.solve(line, solver=solver, time_limit=600, progress=progress, cancel=cancel)
    assert (result.status, "the search was interrupted" in result.notes) == ("feasible", True)
    assert {thread for thread, _ in told} == {threading.current_thread()}
    objectives, bounds = zip(*((report.objective, report.bound) for _, report in told))
    assert (list(objectives), list(bounds)) == (sorted(objectives, reverse=True), sorted(bounds))
    assert (objectives[-1], bounds[-1]) == (result.objective, result.bound)


@SOLVERS
@LINES
def test_a_work_limit_repeats_exactly_whatever_the_workers(line, solver):
    first, *others = (timeway.solve(line, solver=solver, workers=n, seed=7, work_limit=0.1) for n in (2, 2, 1))
    assert others == [first, first]
    assert solver == "cpsat" or first.objective < timeway.solve(line, time_limit=0).objective


@pytest.mark.parametrize("example", ["orders", "changeover", "store", "cells", "machine-shop", "flowrack"])
def test_a_work_limit_repeats_exactly_for_every_kind(example):
    block = timeway.load(ROOT / "examples" / f"{example}.hsp")[0]
    first, second = (timeway.solve(block, workers=2, work_limit=0.2) for _ in range(2))
    assert first == second


def test_a_run_that_the_clock_cut_short_says_that_it_may_not_repeat():
    result = timeway.solve(long_line(False), time_limit=0, work_limit=5)
    assert "the time limit came before the work limit, so another run may differ" in result.notes


def test_an_error_in_the_progress_function_reaches_the_caller_and_leaves_no_thread():
    before, calls = set(threading.enumerate()), iter(range(2))
    # With short soaks no tank sets the cycle, so no bound ends the search early.
    with pytest.raises(StopIteration):
        timeway.solve(long_line(False, spread=30), workers=2, time_limit=600, progress=lambda _: next(calls))
    assert set(threading.enumerate()) <= before
