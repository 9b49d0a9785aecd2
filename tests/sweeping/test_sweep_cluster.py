"""Sweeps on a real Dask scheduler, which the test starts on the loopback interface."""

import os
import socket
import subprocess
import sys
import threading
from pathlib import Path

import dask
import pytest
from cli_support import endless_line, folder, run  # noqa: F401
from distributed import Client, LocalCluster

import timeway


@pytest.fixture
def cluster():
    """A scheduler in this process, and two workers in their own."""
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, protocol="tcp://", **local) as cluster:
        command = [sys.executable, Path(__file__).with_name("dask_node.py"), cluster.scheduler_address]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with Client(cluster, set_as_default=False) as client:
                client.wait_for_workers(2, timeout=60)
                pids = client.run(os.getpid)
            yield cluster, {address: next(w for w in workers if w.pid == pid) for address, pid in pids.items()}
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_worker_killed_in_the_middle_of_a_case_costs_no_case(cluster):
    cluster, workers = cluster
    Path("long.hsp").write_text("param slots = 2\n" + endless_line().replace("slots 2", "slots $slots"))
    lost = set()

    def kill_a_busy_worker():
        while not lost and not finished.wait(0.01):
            for address, state in list(cluster.scheduler.workers.items()):
                if state.processing and Path("saved").exists() and not lost:
                    lost.update(task.key for task in list(state.processing))
                    workers[address].kill()

    finished, killer = threading.Event(), threading.Thread(target=kill_a_busy_worker)
    killer.start()
    try:
        ran = run(
            *("sweep", "long.hsp", "--vary=slots=0..4", "--time-limit=0.2", "--journal=saved", "--json"),
            f"--scheduler={cluster.scheduler_address}",
        )
    finally:
        finished.set()
        killer.join()
    cases = ran.json["results"][0]["cases"]
    assert lost and sorted(worker.poll() is None for worker in workers.values()) == [False, True]
    assert [case["parameters"]["slots"] for case in cases] == list("01234")
    assert cases[0]["status"] == "invalid" and {case["status"] for case in cases[1:]} <= {"feasible", "unknown"}
    assert len(Path("saved").read_text().splitlines()) == 1 + 5

    # The survivor's answers are right: a dip's cycle is its soak and 24 s.
    Path("dip.hsp").write_text("param soak = 30\n" + Path("dip.hsp").read_text().replace("30..40", "$soak"))
    sweep = timeway.sweep("dip.hsp", {"soak": "30..32"}, scheduler=cluster.scheduler_address)
    assert [case.objective for case in sweep.cases] == [54, 55, 56]

    # Without its scheduler a sweep ends, and keeps what it has.
    def stop_the_scheduler(_case):
        if cluster.scheduler.workers:
            cluster.close()

    sweep = timeway.sweep(
        "long.hsp", {"slots": "1..9"}, time_limit=0.2, scheduler=cluster.scheduler_address, progress=stop_the_scheduler
    )
    lost_cases = [case for case in sweep.cases if case.status == "failed"]
    assert 0 < len(lost_cases) < 9 and "the cluster lost it" in lost_cases[0].notes[0]
    assert not any("solve_case" in case.notes[0] for case in lost_cases)


def test_a_scheduler_that_does_not_answer():
    Path("dip.hsp").write_text("param soak = 30\n" + Path("dip.hsp").read_text().replace("30..40", "$soak"))
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "100ms"}):
        deaf.bind(("127.0.0.1", 0))
        ran = run("sweep", "dip.hsp", "--vary=soak=30,31", f"--scheduler=tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert ran.status == 2 and "cannot reach a Dask scheduler" in ran.err
