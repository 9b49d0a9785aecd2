import json
import os
from pathlib import Path

import pytest
from cli_support import DIP, IMPOSSIBLE, MISSPELT, ROUNDED, endless_line, folder, run  # noqa: F401

import timeway
from timeway.kinds import Kind


def test_version_and_help():
    assert run("--version") == (0, f"timeway {timeway.__version__}\n", "")
    assert all(command in run("--help").out for command in ("solve", "check", "verify", "orders"))
    assert "--time-limit" in run("solve", "-h").out
    assert run().status == 2


def test_solve_json_keeps_the_order_of_files_and_blocks():
    ran = run("solve", "-", "dip.hsp", "--json", stdin=IMPOSSIBLE + DIP)
    found = [(result["name"], result["status"], result["objective"]) for result in ran.json["results"]]
    assert found == [("Rushed", "infeasible", None), ("Dip", "optimal", 54), ("Dip", "optimal", 54)]
    assert (ran.status, ran.err) == (1, "")


def test_nothing_found_within_the_limit_outranks_a_result():
    hard = endless_line().replace("R2 }", "R2 every 0..2500 s }")
    ran = run("solve", "-", "dip.hsp", "--json", "--time-limit", "0", stdin=hard)
    assert [result["status"] for result in ran.json["results"]] == ["unknown", "optimal"]
    assert ran.status == 3


def test_options_reach_the_solver(monkeypatch):
    asked, solve = [], Kind.solve
    monkeypatch.setattr(
        Kind, "solve", lambda kind, block, options: asked.append(options) or solve(kind, block, options)
    )
    words = "--time-limit 7.5 --solver exhaustive --workers 3 --seed 11 --work-limit 2"
    assert run("solve", "dip.hsp", *words.split()).status == 0
    assert [(o.time_limit, o.solver, o.workers, o.seed, o.work_limit) for o in asked] == [(7.5, "exhaustive", 3, 11, 2)]


@pytest.mark.parametrize("command", ["solve", "check", "orders"])
def test_a_fault_has_its_code_and_span(command):
    ran = run(command, "-", "--json", stdin=MISSPELT)
    (fault,) = ran.json["faults"]
    assert (ran.status, fault["code"], fault["severity"]) == (2, "unknown-name", "error")
    assert fault["span"] == {"file": "<stdin>", "line": 6, "column": 23, "end_column": 28}
    assert "did you mean Bath?" in ran.err


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        ("solve", "usage", "FILE"),
        ("slove dip.hsp", "usage", "did you mean solve?"),
        ("solve dip.hsp --fast", "usage", "--fast"),
        ("solve dip.hsp --time-limit soon", "usage", "soon"),
        ("solve dip.hsp --time-limit -1", "range", "time limit"),
        ("solve dip.hsp --time-limit nan", "type", "time limit"),
        ("solve dip.hsp --workers 0", "range", "workers"),
        ("solve dip.hsp --solver cpsta", "unknown-solver", "did you mean cpsat?"),
        ("solve - -", "usage", "only once"),
        ("solve -", "empty", "no block"),
        ("solve absent.hsp", "unreadable", "absent.hsp"),
        ("check .", "unreadable", "cannot read"),
        ("verify dip.hsp dip.hsp", "json-syntax", "not valid JSON"),
        ("verify plan.json dip.hsp", "usage", "comes first"),
        ("solve dip.hsp --out plan.doc", "unwritable", ".json, .txt"),
        ("solve dip.hsp --out absent/plan.json", "unwritable", "folder does not exist"),
    ],
)
def test_bad_usage(words, code, cause):
    plain, ran = run(*words.split()), run(*words.split(), "--json")
    assert (plain.status, plain.out, ran.status) == (2, "", 2)
    assert cause in plain.err
    assert [fault["code"] for fault in ran.json["faults"]] == [code]


def test_check_reports_on_every_file():
    Path("bad.hsp").write_text(MISSPELT * 2)
    ran = run("check", "bad.hsp", "absent.hsp", "dip.hsp")
    assert (ran.status, ran.out, ran.err.count("error:")) == (2, "dip.hsp: ok, 1 block\n", 3)
    blocks = [{"name": "Dip", "kind": "line", "file": "dip.hsp"}]
    assert run("check", "dip.hsp", "--json").json == {"format": 1, "blocks": blocks, "faults": []}


@pytest.mark.parametrize("command", ["solve", "check"])
def test_a_warning_is_shown_and_does_not_fail(command):
    ran = run(command, "-", "--json", stdin=ROUNDED)
    assert (ran.status, ran.err.count("warning:")) == (0, 1)
    assert [fault["severity"] for fault in ran.json["faults"]] == ["warning"]


def test_a_refused_block_does_not_cost_the_others_their_results():
    ran = run("solve", "-", "dip.hsp", "--solver", "exhaustive", "--json", stdin=endless_line())
    assert [result["status"] for result in ran.json["results"]] == ["unknown", "optimal"]
    assert (ran.status, [fault["span"]["file"] for fault in ran.json["faults"]]) == (2, ["<stdin>"])


@pytest.mark.parametrize("part", ["read", "solve"])
def test_an_internal_error_has_no_traceback_unless_asked(monkeypatch, part):
    monkeypatch.setattr(Kind, part, lambda *_: 1 / 0)
    monkeypatch.delenv("TIMEWAY_TRACEBACK", raising=False)
    Path("plan.json").write_text("old")
    ran = run("solve", "dip.hsp", "--json", "--out", "plan.json")
    assert (ran.status, ran.json["faults"][0]["code"], Path("plan.json").read_text()) == (4, "internal", "old")
    assert "Traceback" not in ran.err
    monkeypatch.setenv("TIMEWAY_TRACEBACK", "1")
    assert "Traceback" in run("solve", "dip.hsp").err


def test_out_writes_each_format():
    ran = run("solve", "dip.hsp", "--out", "plan.JSON", "--out", "plan.txt")
    assert Path("plan.txt").read_text() == ran.out
    assert json.loads(Path("plan.JSON").read_text())["results"][0]["objective"] == 54
    assert sorted(os.listdir()) == ["dip.hsp", "plan.JSON", "plan.txt"]


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_out_never_overwrites_an_input(link, monkeypatch):
    link("dip.hsp", "alias.txt")
    monkeypatch.delattr(Kind, "solve")
    ran = run("solve", "dip.hsp", "--out", "alias.txt")
    assert (ran.status, Path("dip.hsp").read_text()) == (2, DIP)
    assert "is an input" in ran.err


def test_out_follows_a_link_and_keeps_permissions():
    Path("real.json").touch(0o600)
    os.symlink("real.json", "plan.json")
    run("solve", "dip.hsp", "--out", "plan.json")
    assert Path("plan.json").is_symlink()
    assert Path("real.json").stat().st_mode & 0o777 == 0o600
    assert timeway.from_json(Path("real.json").read_text())[0].objective == 54


def test_a_failed_write_leaves_the_old_file_whole(monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    Path("plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    ran = run("solve", "dip.hsp", "--out", "plan.json")
    assert (ran.status, Path("plan.json").read_text(), sorted(os.listdir())) == (2, "old", ["dip.hsp", "plan.json"])
    assert "54 s" in ran.out
    assert "No space left" in ran.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_verify_accepts_a_stored_result(encoding):
    stored = run("solve", "dip.hsp", "--json").out.replace("\n", "\r\n")
    assert run("verify", "dip.hsp", "-", stdin=stored.encode(encoding)) == (0, "line Dip: ok\n", "")


def test_verify_names_a_violation():
    stored = run("solve", "dip.hsp", "--json").json
    stored["results"][0]["moves"][1].update(start=stored["results"][0]["moves"][0]["end"] + 25)
    stored["results"][0]["moves"][1]["end"] = stored["results"][0]["moves"][1]["start"] + 10
    plain, ran = (run("verify", "dip.hsp", "-", *flag, stdin=json.dumps(stored)) for flag in ((), ["--json"]))
    (violation,) = ran.json["results"][0]["violations"]
    assert (plain.status, ran.status, ran.json["valid"]) == (1, 1, False)
    assert (violation["place"], violation["amount"]) == ("Bath", 5)
    assert violation["message"] in plain.out


def test_verify_matches_by_name_then_order():
    slower = DIP.replace("30..40", "60..70")
    run("solve", "-", "--out", "plan.json", stdin=DIP + IMPOSSIBLE + slower)

    def codes(text):
        results = run("verify", "-", "plan.json", "--json", stdin=text).json["results"]
        return [[violation["code"] for violation in result["violations"]] for result in results]

    assert codes(IMPOSSIBLE + DIP + slower) == [[], [], []]
    assert codes(DIP + slower + DIP) == [[], [], ["missing-result"], ["extra-result"]]
    assert all(codes(slower + DIP + IMPOSSIBLE)[:2])
    assert "Rushed: nothing to replay" in run("verify", "-", "plan.json", stdin=DIP + slower + IMPOSSIBLE).out


def test_orders():
    (order,) = run("orders", "dip.hsp", "--json").json["results"][0]["orders"]
    assert (order["least"], order["most"]) == (54, None)
    assert [(move["from"], move["to"]) for move in order["moves"]] == [("Load", "Bath"), ("Bath", "Unload")]
    assert run("orders", "dip.hsp").out.splitlines()[-1].split() == ["54..", "1", "Load,", "Bath"]
    assert run("orders", "-", stdin=IMPOSSIBLE)[:2] == (1, "line Rushed: 0 feasible move orders\n")
    assert run("orders", "-", stdin=endless_line()).status == 2


def test_orders_that_differ_only_in_their_laps_look_different():
    rows = run("orders", "-", stdin=DIP.replace("tank Bath", "tank Bath slots 2").replace("30..40", "30..90")).out
    assert [row.partition("Load, ")[2] for row in rows.splitlines()[3:]] == ["Bath [1]", "Bath"]
