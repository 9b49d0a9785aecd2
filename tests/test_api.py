import pickle
import re
import signal
import subprocess
import sys
import threading

import pytest
from attrs import evolve
from cli_support import DIP, MISSPELT, ROOT, endless_line

import timeway
from timeway import Cycle, Line, Recipe, Station, Step, Tank, Travel

(LINE,) = timeway.parse(DIP)


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs/reference/api.md").read_text("utf-8")
    assert sorted(dir(timeway)) == sorted(timeway.__all__)
    for name in timeway.__all__:
        assert getattr(timeway, name)
        assert re.search(rf"`{name}\b", manual), name
    assert not hasattr(timeway, "slove")


def test_importing_the_package_imports_nothing_else():
    code = "import sys, timeway; print(*(m for m in sys.modules if m.startswith(('timeway.', 'attr', 'lark'))))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_load_solve_verify(tmp_path, capfd):
    (tmp_path / "dip.hsp").write_text(DIP, "utf-16")
    handler = signal.getsignal(signal.SIGINT)
    (line,) = timeway.load(tmp_path / "dip.hsp")
    result = timeway.solve(line, time_limit=30)
    assert (result.status, result.objective, result.bound) == ("optimal", 54, 54)
    assert timeway.verify(line, result) == []
    assert timeway.verify(line, evolve(result, objective=53, bound=53))
    assert timeway.from_json(timeway.to_json([result])) == [result] == [pickle.loads(pickle.dumps(result))]
    assert (capfd.readouterr(), signal.getsignal(signal.SIGINT)) == (("", ""), handler)


def test_a_line_built_in_python_equals_the_parsed_one():
    places = [Station("Load"), Tank("Bath"), Station("Unload")]
    recipes = [Recipe("Part", ["Load", Step("Bath", (30, 40)), "Unload"])]
    assert [Line("Dip", places, recipes, travel=Travel(2, 10), cycle=Cycle(["Part"]))] == timeway.parse("\ufeff" + DIP)


@pytest.mark.parametrize(("text", "code", "line"), [(MISSPELT, "unknown-name", 6), ("# nothing\n", "empty", 1)])
def test_faults_name_their_file(text, code, line):
    with pytest.raises(timeway.InputError) as caught:
        timeway.parse(text, file="mine.hsp")
    assert [(f.code, f.span.file, f.span.line) for f in caught.value.faults] == [(code, "mine.hsp", line)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: timeway.load(0), "takes a path"),
        (lambda: timeway.parse(b"line"), "takes text"),
        (lambda: timeway.solve([LINE]), "give a list"),
        (lambda: timeway.solve(Line), "one block"),
        (lambda: timeway.solve(LINE, progress=True), "progress"),
        (lambda: timeway.solve(LINE, cancel=True), "threading.Event"),
        (lambda: timeway.verify(LINE, {}), "LineResult"),
        (lambda: timeway.solve(LINE, start=[]), "start must be one LineResult"),
        (lambda: timeway.explain(LINE, cancel=True), "threading.Event"),
        (lambda: timeway.move_orders(None), "one block"),
        (lambda: timeway.to_json(timeway.LineResult(name="Z", status="unknown")), "list of results"),
        (lambda: timeway.from_json({}), "takes text"),
    ],
)
def test_the_wrong_sort_of_argument(call, message):
    with pytest.raises(TypeError, match=message):
        call()


@pytest.mark.parametrize("options", [{"time_limit": "9"}, {"time_limit": -1}, {"workers": 1.5}, {"solver": "best"}])
def test_a_bad_option(options):
    with pytest.raises(timeway.InputError, match=next(iter(options)).replace("_", " ")):
        timeway.solve(LINE, **options)


def test_progress_and_cancelling_from_another_thread():
    (line,), cancel, calls = timeway.parse(endless_line()), threading.Event(), []

    def progress(report):
        calls.append((threading.current_thread(), report))
        threading.Thread(target=cancel.set).start()

    result = timeway.solve(line, time_limit=600, progress=progress, cancel=cancel)
    assert (result.status, timeway.verify(line, result)) == ("feasible", [])
    assert {(thread, report.name) for thread, report in calls} == {(threading.current_thread(), "Long")}


def test_ctrl_c_reaches_the_caller():
    with pytest.raises(KeyboardInterrupt):
        timeway.solve(timeway.parse(endless_line())[0], progress=lambda _: signal.default_int_handler(2, None))


def test_move_orders():
    assert [(order.least, order.most, len(order.moves)) for order in timeway.move_orders(LINE)] == [(54, None, 2)]
