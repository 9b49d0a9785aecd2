"""Whole sweeps: their answers and files, the journal, and the processes."""

import csv
import json
import os
import pickle
import signal
import subprocess
import threading
import time
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from cli_support import COMMAND, DIP, OTHER_KINDS, ROOT, endless_line, folder, run  # noqa: F401

import timeway
from timeway.sweeping import pools
from timeway.sweeping.cases import Job, solve_case

SOAK = "param soak = 30\n" + DIP.replace("30..40", "$soak..90")
LONG = "param slots = 2\n" + endless_line().replace("slots 2", "slots $slots")


@pytest.fixture
def solved(monkeypatch):
    """Solves in this process, which is quicker, and lists the cases that it was asked for."""
    asked = []

    def in_this_process(job, points, _processes, cancel):
        for point in points:
            if not cancel.is_set():
                asked.append(point)
                yield solve_case(point, job)

    monkeypatch.setattr(pools, "on_processes", in_this_process)
    Path("soak.hsp").write_text(SOAK)
    return asked


def test_each_case_is_what_solve_gives(capfd):
    path = ROOT / "examples" / "what-if.hsp"
    sweep = timeway.sweep(path, {"hoists": [0, 1, 2], "slots": "2..3"}, parameters={"speed": "0.3 m/s"}, processes=2)
    assert [case.status for case in sweep.cases] == ["invalid"] * 2 + ["optimal"] * 4
    for case in sweep.cases[2:]:
        (line,) = timeway.load(path, parameters=sweep.parameters | case.parameters)
        assert case.objective == timeway.solve(line, workers=1).objective
    assert [case.dominated_by for case in sweep.cases[2:]] == [None, 2, None, None]
    assert "$hoists = 0" in sweep.cases[0].notes[0]
    assert pickle.loads(pickle.dumps(sweep)) == sweep
    assert capfd.readouterr() == ("", "") and os.listdir() == ["dip.hsp"]


def test_every_format(solved):
    name = '=<b>"&'
    text = "param limit = 1 min\n" + SOAK.replace("cycle Part", "cycle Part every ..$limit")
    Path("soak.hsp").write_text(text.replace("line Dip", f"line {json.dumps(name)}"))
    outs = [f"--out=s.{ending}" for ending in ("json", "txt", "csv", "xlsx", "svg", "html")]
    ran = run("sweep", "soak.hsp", "--vary=soak=30,35,50,95", "--vary=limit=1 min", "--cheaper=soak=lower", *outs)
    assert ran.status == 0 and ran.out == Path("s.txt").read_text()
    assert [line.split()[1] for line in ran.out.splitlines() if line.startswith("*")] == ["1"]
    cases = json.loads(Path("s.json").read_text())["results"][0]["cases"]
    assert [(case["status"], case["objective"], case["dominated_by"]) for case in cases] == [
        ("optimal", 54, None),
        ("optimal", 59, 0),
        ("infeasible", None, None),
        ("invalid", None, None),
    ]
    with open("s.csv", encoding="utf-8-sig") as stream:
        row = list(csv.DictReader(stream))[1]
    assert (row["Block"], row["$limit (min)"], row["Choice"]) == (f"'{name}", "1", "dominated by 1")
    cells = openpyxl.load_workbook("s.xlsx")["Cases"][3]
    assert [cell.value for cell in cells[:5]] == [name, 2, 35, 1, 59] and cells[0].data_type == "s"
    drawing = ElementTree.parse("s.svg")
    ringed = [mark.findtext("{*}title") for mark in drawing.iterfind(".//{*}g[{*}circle][{*}title]")]
    assert [title.split(":")[0] for title in ringed] == ["Case 1"]
    assert name in drawing.getroot().itertext() and name not in Path("s.html").read_text()


def test_mixes_and_other_kinds(solved):
    ran = run("sweep", "-", "--vary=n=1..2", stdin="param n = 1\n" + DIP.replace("cycle", "cycle $n"))
    assert "Time per carrier" in ran.out and "dominated by 1" in ran.out
    conveyor = "param grip = 1\n" + OTHER_KINDS["conveyor"].replace("grip 3", "grip $grip")
    ran = run("sweep", "-", "--vary=grip=1..4", "--json", stdin=conveyor)
    found = [(case["objective"], case["non_dominated"]) for case in ran.json["results"][0]["cases"]]
    assert found == [(5, True), (3, True), (3, False), (3, False)]
    assert sorted(os.listdir()) == ["dip.hsp", "soak.hsp"]


def test_with_no_solution_at_all(solved):
    assert run("sweep", "soak.hsp", "--vary=soak=91,92", "--out=s.html").status == 2
    Path("soak.hsp").write_text(SOAK.replace("cycle Part", "cycle Part every 50"))
    assert run("sweep", "soak.hsp", "--vary=soak=30,31", "--out=s.svg").status == 1


def test_a_cancelled_sweep_resumes(solved):
    cancel = threading.Event()
    part = timeway.sweep("soak.hsp", {"soak": "30..33"}, journal="j", progress=lambda _: cancel.set(), cancel=cancel)
    assert [case.status for case in part.cases] == ["optimal", "pending", "pending", "pending"]
    assert part.cases[0].non_dominated and not part.cases[0].certain
    whole = timeway.sweep("soak.hsp", {"soak": "30..33"}, journal="j")
    assert (whole.resumed, len(solved)) == (1, 4)
    assert whole == timeway.sweep("soak.hsp", {"soak": "30..33"})


@pytest.mark.parametrize(
    ("damage", "kept"),
    [
        (lambda data: data[:-20], 1),
        (lambda data: data[:-1], 2),
        (lambda data: data[:9], 0),
        (lambda data: b"", 0),
        (lambda data: data + b"\0\xff\n[1]\n{}\n", 2),
        (lambda data: data.replace(b'"objective": 54', b'"objective": 50'), 1),
        (lambda data: data.replace(b"\n", b"\r\n"), 2),
    ],
)
def test_a_damaged_journal_costs_only_its_damaged_cases(solved, damage, kept):
    first = timeway.sweep("soak.hsp", {"soak": "30,31"}, journal="j")
    Path("j").write_bytes(damage(Path("j").read_bytes()))
    for resumed in (kept, 2):
        again = timeway.sweep("soak.hsp", {"soak": "30,31"}, journal="j")
        assert (again, again.resumed) == (first, resumed)


def test_what_a_saved_case_depends_on(solved):
    def resumed(*options, file="soak.hsp", vary="soak=30,31"):
        return run("sweep", file, "--vary", vary, "--json", *options).json["results"][0]["resumed"]

    assert [resumed(), resumed(), resumed(vary="soak=31,32"), resumed("--time-limit=99")] == [0, 2, 1, 2]
    assert [resumed("--seed=1"), resumed("--no-journal")] == [0, 0]
    Path("soak.hsp").write_text(SOAK.replace("empty 2", "empty 3"))
    assert resumed() == 0
    Path("long.hsp").write_text(LONG)
    unproved = [resumed(f"--time-limit={limit}", file="long.hsp", vary="slots=2") for limit in (0, 0, 0.01)]
    assert unproved == [0, 1, 0]


def test_another_file_is_never_taken_for_a_journal(solved):
    ran = run("sweep", "soak.hsp", "--vary=soak=30", "--journal=dip.hsp")
    assert ran.status == 2 and "not the journal" in ran.err and Path("dip.hsp").read_text() == DIP


def test_a_full_disk_does_not_cost_the_answers(solved, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    sweep = timeway.sweep("soak.hsp", {"soak": "30,31"}, journal="j")
    assert [case.objective for case in sweep.cases] == [54, 55] and "No space left" in sweep.notes[0]


def test_a_worker_of_another_version_refuses():
    case = solve_case({"soak": "30"}, Job(text=SOAK, block=0, parameters={}, options={}, version="0.0.1"))
    assert case.status == "failed" and "not 0.0.1" in case.notes[0]


def test_a_case_that_kills_its_process_twice_fails_alone(monkeypatch):
    started, start = [], pools._start

    def dying_at_first():
        started.append(process := start())
        if len(started) <= 3:
            process.kill()
        return process

    monkeypatch.setattr(pools, "_start", dying_at_first)
    Path("soak.hsp").write_text(SOAK)
    ran = run("sweep", "soak.hsp", "--vary=soak=30,31", "--processes=1", "--json")
    assert ran.status == 4 and [case["status"] for case in ran.json["results"][0]["cases"]] == ["failed", "optimal"]
    assert "failed" not in Path("soak.sweep.jsonl").read_text()
    assert all(process.returncode is not None for process in started)


def parent_of(pid):
    """None once the process has ended."""
    try:
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return None
    return None if state == "Z" else int(parent)


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.02)
    return False


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="finds the workers through /proc")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_command(ending):
    Path("long.hsp").write_text(LONG)
    command = [*COMMAND, "sweep", "long.hsp", "--vary=slots=0..3", "--processes=1", "--time-limit=600"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert eventually(lambda: os.path.exists("long.sweep.jsonl") and os.path.getsize("long.sweep.jsonl"))
            workers = [pid for pid in os.listdir("/proc") if pid.isdigit() and parent_of(pid) == process.pid]
            process.send_signal(ending)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert len(workers) == 1 and eventually(lambda: parent_of(workers[0]) is None)
    if ending == signal.SIGINT:
        assert process.returncode == 130 and "3 pending, 1 invalid" in out and "the same command resumes" in err
