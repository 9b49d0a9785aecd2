"""What a host program relies on: threads, pickles, and a library that leaves the process alone."""

import ast
import copy
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from embedded import OPTIONS, TEXTS

import timeway

ROOT = Path(__file__).parents[2]


def thawed(value):
    return pickle.loads(pickle.dumps(value))


def test_threads_get_the_same_answers_and_the_host_is_left_alone():
    ran = subprocess.run([sys.executable, Path(__file__).with_name("host.py")], capture_output=True, text=True)
    assert (ran.stderr, ran.stdout, ran.returncode) == ("", "", 0)


def test_threads_may_share_one_block():
    blocks = [timeway.parse(TEXTS[name])[0] for name in ("rail", "batch", "sites")] * 3
    with ThreadPoolExecutor(len(blocks)) as pool:
        results = list(pool.map(lambda block: timeway.solve(block, **OPTIONS), blocks))
    assert results == [timeway.solve(block, **OPTIONS) for block in blocks[:3]] * 3


def test_threads_that_read_workbooks_leave_the_warning_filters_alone(tmp_path):
    (line,), path = timeway.parse(TEXTS["cycle"]), tmp_path / "plan.xlsx"
    timeway.write(path, line, timeway.solve(line))
    from timeway.io.sheets.cells import Log
    from timeway.io.sheets.files import sheets_in

    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda _: sheets_in("plan.xlsx", path.read_bytes(), None, Log()), range(4)))
    assert warnings.filters == before


def test_only_the_command_line_and_its_own_processes_print_or_take_signals():
    own_processes = ("timeway/cli/", "timeway/lsp/", "timeway/__main__.py", "timeway/sweeping/worker.py")
    barred = {"print", "signal.signal", "logging.basicConfig", "logging.disable", "sys.exit", "sys.stdout.write"}
    paths = [path for top in ("dsl", "engine", "timeway") for path in (ROOT / top).rglob("*.py")]
    texts = {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in paths}
    calls = [
        (name, ast.unparse(node.func))
        for name, text in texts.items()
        if not name.startswith(own_processes) and any(f"{call}(" in text for call in barred)
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in barred
    ]
    assert texts and calls == []


@pytest.mark.parametrize("name", TEXTS)
def test_blocks_and_results_pickle(name):
    (block,) = timeway.parse(TEXTS[name], parameters={"n": 1} if name == "cycle" else None)
    unused, result = thawed(block), timeway.solve(block, **OPTIONS)
    assert unused == thawed(block) == copy.deepcopy(block) == block
    assert hash(unused) == hash(block) and hash(thawed(result)) == hash(result)
    assert timeway.to_json([thawed(result)]) == timeway.to_json([result])
    again = timeway.solve(unused, **OPTIONS)
    assert (again, again.parameters, timeway.verify(unused, thawed(result))) == (result, result.parameters, [])


def test_answers_pickle():
    (line,), (day,) = timeway.parse(TEXTS["cycle"]), timeway.parse(TEXTS["batch"])
    questions = (timeway.explain, timeway.safety, timeway.most_robust, timeway.mixing_gain, timeway.move_orders)
    answers = [*(ask(line) for ask in questions), timeway.replan(day, timeway.solve(day, **OPTIONS), 20, **OPTIONS)]
    assert thawed(answers) == answers


def test_exceptions_pickle():
    with pytest.raises(timeway.InputError) as caught:
        timeway.parse(TEXTS["cycle"].replace("$n Part", "$n Prat"), file="dip.hsp")
    errors = [caught.value, timeway.EngineError("rejected"), timeway.flowrack.ImpossibleEvent("lane 0 is empty")]
    assert [(type(error), str(error)) for error in thawed(errors)] == [(type(error), str(error)) for error in errors]
    assert thawed(caught.value).faults == caught.value.faults
