"""The dispatcher's front door: events, faults, the journal and the command."""

import heapq
import io
import json
import os
import random
import signal
import subprocess
import sys
import tracemalloc
from functools import cache
from itertools import count

import pytest
from cli_support import BATCH, COMMAND, DIP, OTHER_KINDS, run

import timeway
from timeway import Dispatcher, InputError, dispatching
from timeway.engine.line.live.answers import answer_of
from timeway.engine.line.live.shift import Shift
from timeway.io.events import LINE_BYTES, lines_of

TEXT = """line Small {
  station Load at 0 m
  tank Clean at 2 m
  tank Plate at 4 m slots 2
  tank Rinse at 6 m
  station Unload at 8 m
  hoist H { speed 1 m/s; lift 3 s; lower 3 s }
  recipe Bolt { Load; Clean 30..60; Plate 90..150; Rinse 10..60; Unload }
  recipe Nut { Load; Plate 60..120; Rinse 10..60; Unload }
  cycle Bolt, Nut
}
"""
[LINE] = timeway.parse(TEXT)
JOB = {"at": 5, "event": "job", "name": "J1", "recipe": "Bolt"}
TICK = {"at": 5, "event": "tick"}
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")


def played(line, length, seed=0, delay=1):
    """The events of a plant that follows its orders, with late moves and an outage; and their answers."""
    chance, order, sent, answers = random.Random(seed), count(), [], []
    dispatcher, tank = Dispatcher(line, delay=delay), chance.choice(line.places[1:-1]).name
    coming = [(300.5, next(order), {"event": "down", "name": tank}), (420, next(order), {"event": "up", "name": tank})]
    for number in range(length // 4):
        job = {"event": "job", "name": f"J{number}", "recipe": chance.choice(line.running).name}
        heapq.heappush(coming, (chance.uniform(0, 40 * number), next(order), job | {"priority": chance.randint(1, 2)}))
    now, moves = 0, []
    while len(sent) < length and (coming or moves):
        if moves and moves[0]["start"] <= now:
            move = {key: moves[0][key] for key in ("carrier", "step")}
            end = moves[0]["end"] + chance.uniform(0, 2 * delay)
            heapq.heappush(coming, (end, next(order), move | {"event": "ended"}))
            event = move | {"event": "started"}
        elif coming and (not moves or coming[0][0] <= moves[0]["start"]):
            now, _, event = heapq.heappop(coming)
        else:
            now, event = moves[0]["start"], {"event": "tick"}
        sent.append({"at": now} | event)
        answers.append(dispatcher.send(sent[-1]))
        assert "faults" not in answers[-1], (sent[-1], answers[-1])
        assert "unsafe" not in [alarm["code"] for alarm in answers[-1]["alarms"]], answers[-1]
        moves = answers[-1]["next"]
    return sent, answers


@cache
def shift():
    return played(LINE, 260)


def codes(answer):
    assert list(answer) == ["at", "faults"]
    return [fault["code"] for fault in answer["faults"]]


def refusal(path, line=LINE, delay=1):
    before = path.read_bytes()
    with pytest.raises(InputError) as caught:
        Dispatcher(line, delay=delay, journal=path)
    assert path.read_bytes() == before
    return caught.value.faults[0].code


def journal_of(folder, length):
    with Dispatcher(LINE, delay=1, journal=(path := folder / "journal")) as dispatcher:
        for event in shift()[0][:length]:
            dispatcher.send(event)
    return path


BAD = {
    b"": "syntax",
    b'{"at": 6, "event": "tick"': "syntax",
    b'{"at": 6, "event": "tick\xff"}': "encoding",
    b"[" * 200_000: "limit",
    b" " * LINE_BYTES + b"{}": "limit",
    b"[]": "type",
    b"null": "type",
    b'{"at": 6}': "missing",
    b'{"at": 6, "event": []}': "type",
    b'{"at": 6, "event": "tock"}': "unknown-event",
    b'{"at": 6, "event": "tick", "name": "J1"}': "unknown-key",
    b'{"at": 6, "at": 7, "event": "tick"}': "duplicate",
    b'{"event": "tick"}': "missing",
    **{b'{"at": %b, "event": "tick"}' % at: "type" for at in (b"true", b'"6"', b"null", b"[6]")},
    **{b'{"at": %b, "event": "tick"}' % at: "range" for at in (b"NaN", b"-Infinity", b"1e400", b"-1", b"9" * 5000)},
    b'{"at": 4, "event": "tick"}': "clock",
    b'{"at": 6, "event": "job", "name": "J2", "recipe": "Blot"}': "unknown-name",
    b'{"at": 6, "event": "job", "name": "J2", "recipe": "Nut", "priority": 0}': "range",
    b'{"at": 6, "event": "job", "name": 2, "recipe": "Nut"}': "type",
    b'{"at": 6, "event": "job", "name": "\\ud800", "recipe": "Nut"}': "bad-name",
    b'{"at": 6, "event": "job", "name": " ", "recipe": "Nut"}': "bad-name",
    b'{"at": 6, "event": "job", "name": "%b", "recipe": "Nut"}' % (b"J" * 201): "limit",
    b'{"at": 6, "event": "started", "carrier": "J1", "step": 0.5}': "range",
    b'{"at": 6, "event": "started", "carrier": "J1", "step": false}': "type",
    b'{"at": 6, "event": "ended", "carrier": "J1", "step": 0}': "not-started",
    b'{"at": 6, "event": "moved", "carrier": "J1"}': "missing",
    b'{"at": 6, "event": "down", "name": "Plait"}': "unknown-name",
}


def test_a_bad_line_gets_a_fault_and_changes_nothing(tmp_path):
    with Dispatcher(LINE, journal=(path := tmp_path / "journal")) as dispatcher:
        before, written = dispatcher.send(JOB), path.read_bytes()
        for line, code in BAD.items():
            answer = dispatcher.send_line(line)
            assert (codes(answer), answer["at"]) == ([code], 5), line[:80]
        assert path.read_bytes() == written
        assert dispatcher.send(TICK) == before


def test_python_values_are_checked_too():
    dispatcher = Dispatcher(LINE)
    assert codes(dispatcher.send(TICK | {"at": 10**5000, 3: 4})) == ["unknown-key", "range"]
    assert "did you mean priority?" in dispatcher.send(JOB | {"priorty": 2})["faults"][0]["message"]
    for delay in (-1, float("nan"), True):
        with pytest.raises((InputError, TypeError)):
            Dispatcher(LINE, delay=delay)
    dispatcher.close()
    with pytest.raises(ValueError, match="closed"):
        dispatcher.send(TICK)


def test_case_is_ignored_where_only_one_name_fits():
    dispatcher = Dispatcher(LINE)
    assert dispatcher.send(JOB | {"name": "Ab", "recipe": "BOLT", "due": None})["next"][0]["recipe"] == "Bolt"
    dispatcher.send(JOB | {"name": "aB"})
    assert codes(dispatcher.send({"at": 5, "event": "cancel", "name": "ab"})) == ["ambiguous-name"]
    dispatcher.send(JOB | {"name": "Other"})
    for event in (
        {"event": "cancel", "name": "aB"},
        {"event": "cancel", "name": "OTHER"},
        {"event": "moved", "carrier": "Ab", "to": "plate"},
    ):
        answer = dispatcher.send({"at": 6} | event)
    assert [move["from"] for move in answer["next"]] == ["Plate", "Rinse"]
    assert dispatcher.send({"at": 7, "event": "moved", "carrier": "Ab", "to": None})["next"] == []


def test_a_long_line_is_not_held_in_memory():
    stream = io.BytesIO(b"x" * 30 * LINE_BYTES + b"\n" + b"y" * (LINE_BYTES + 2) + b"\n{}")
    tracemalloc.start()
    lines = [(line[:1], len(line) > LINE_BYTES) for line in lines_of(stream)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert lines == [(b"x", True), (b"y", True), (b"{", False)]
    assert peak < 5 * LINE_BYTES


@pytest.mark.parametrize("failure", [ZeroDivisionError(), InputError([timeway.Fault("internal", "midway")])])
def test_a_failure_midway_goes_back_to_the_last_good_state(monkeypatch, failure):
    def fail(*_):
        raise failure

    dispatcher = Dispatcher(LINE, delay=1)
    for number, (event, answer) in enumerate(zip(*shift())):
        if number % 7 == 0:
            with monkeypatch.context() as patched:
                patched.setattr(Shift, "_send", fail)
                assert codes(dispatcher.send(event)) == ["internal"]
        assert dispatcher.send(event) == answer


def test_an_order_that_the_verifier_rejects_is_withheld(monkeypatch):
    def hasty(shift):
        answer = answer_of(shift)
        answer["next"][0]["start"] = answer["at"]
        return answer

    dispatcher = Dispatcher(LINE)
    start = dispatcher.send(JOB)["next"][0]["start"]
    dispatcher.send({"at": start, "event": "started", "carrier": "J1", "step": 0})
    monkeypatch.setattr(dispatching, "answer_of", hasty)
    for _ in range(2):
        answer = dispatcher.send({"at": start + 8, "event": "ended", "carrier": "J1", "step": 0})
        assert all(move["start"] > answer["at"] for move in answer["next"])
        assert [(alarm["code"], "too soon" in alarm["message"]) for alarm in answer["alarms"]] == [("unsafe", True)]


def test_an_event_that_cannot_be_written_is_not_taken(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path, (events, answers) = journal_of(tmp_path, 30), shift()
    with Dispatcher(LINE, delay=1, journal=path) as dispatcher, monkeypatch.context() as patched:
        patched.setattr(os, "fsync", full)
        assert codes(dispatcher.send(JOB | {"at": events[30]["at"], "name": "Lost"})) == ["unwritable"]
        patched.undo()
        assert dispatcher.send(events[30]) == answers[30]
    with Dispatcher(LINE, delay=1, journal=path) as dispatcher:
        assert [dispatcher.send(event) for event in events[31:60]] == answers[31:60]


@pytest.mark.parametrize("every", [1, 17])
def test_a_restart_after_every_event_changes_no_answer(tmp_path, monkeypatch, every):
    monkeypatch.setattr(dispatching, "_SNAPSHOT_EVENTS", every)
    events, answers = shift()
    for number in range(1, 120):
        with Dispatcher(LINE, delay=1, journal=tmp_path / "journal") as dispatcher:
            assert [dispatcher.send(event) for event in events[number - 1 : number + 1]] == answers[number - 1 :][:2]


def test_a_journal_may_be_cut_anywhere(tmp_path):
    path, (events, answers) = journal_of(tmp_path, 4), shift()
    whole = path.read_bytes()
    for length in [*range(0, 40, 3), *range(len(whole) - 200, len(whole), 9), len(whole) - 1]:
        path.write_bytes(whole[:length])
        kept = max(0, whole[:length].count(b"\n") - 1)
        for first, last in ((kept, 5), (5, 7)):
            with Dispatcher(LINE, delay=1, journal=path) as dispatcher:
                assert [dispatcher.send(event) for event in events[first:last]] == answers[first:last]


def test_a_journal_that_does_not_fit_is_left_alone(tmp_path):
    path = journal_of(tmp_path, 230)
    whole = path.read_bytes()
    records = whole.splitlines(keepends=True)
    assert refusal(path, delay=2) == "journal-mismatch"
    assert refusal(path, timeway.parse(TEXT.replace("30..60", "30..61"))[0]) == "journal-mismatch"
    with Dispatcher(timeway.parse("# a comment\n" + TEXT)[0], delay=1, journal=path):
        if sys.platform != "win32":
            assert refusal(path) == "journal-in-use"
    flipped = [whole[:at] + b"~" + whole[at:][1:] for at in (0, 50, len(whole) // 2, -5, -1)]
    gaps = [b"".join(records[:220] + records[221:]), b"".join(records[:100])]
    for damaged in (*flipped, *gaps, TEXT.encode(), b"notes"):
        path.write_bytes(damaged)
        assert refusal(path) == "journal-damaged"


def test_a_snapshot_only_saves_time(tmp_path, monkeypatch):
    path, (events, answers), replayed = journal_of(tmp_path, 230), shift(), []
    apply = Dispatcher._apply
    monkeypatch.setattr(Dispatcher, "_apply", lambda *both: replayed.append(apply(*both)))
    for expected in (30, 230):
        replayed.clear()
        with Dispatcher(LINE, delay=1, journal=path) as dispatcher:
            assert dispatcher.send(events[229]) == answers[229]
        assert len(replayed) == expected
        (tmp_path / "journal.snapshot").write_text("damaged")


def test_the_snapshot_of_a_deleted_journal_is_ignored(tmp_path):
    journal_of(tmp_path, 210).unlink()
    with Dispatcher(LINE, delay=1, journal=journal_of(tmp_path, 5)) as dispatcher:
        assert dispatcher.send(shift()[0][5]) == shift()[1][5]


@pytest.fixture
def launch(tmp_path):
    (tmp_path / "line.hsp").write_text(TEXT)
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [*COMMAND, "dispatch", "line.hsp", "--delay", "1", "--journal", "journal"]
    return lambda: subprocess.Popen(command, cwd=tmp_path, bufsize=0, **pipes)


def ask(child, event):
    child.stdin.write(json.dumps(event).encode() + b"\n")
    return json.loads(child.stdout.readline())


def test_a_kill_loses_nothing(launch, tmp_path):
    events, answers = shift()
    for first, last in ((0, 33), (33, 199), (199, 240), (240, 259)):
        with launch() as child:
            assert [ask(child, event) for event in events[first:last]] == answers[first:last]
            if sys.platform != "win32":
                assert refusal(tmp_path / "journal") == "journal-in-use"
            child.stdin.write(json.dumps(events[last]).encode() + b"\n")  # it may or may not be taken
            child.kill()


def test_lines_as_other_systems_write_them(launch):
    tick = json.dumps(TICK).encode()
    with launch() as child:
        out, err = child.communicate(b"\xef\xbb\xbf%b\r\n%b\n\xff\n%b" % (tick, b"x" * 3 * LINE_BYTES, tick))
    assert ["faults" in json.loads(line) for line in out.splitlines()] == [False, True, True, False]
    assert (child.returncode, err) == (0, b"")


@posix
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, -signal.SIGTERM), (None, 141)])
def test_signals_and_a_closed_pipe_end_it_cleanly(launch, number, status):
    with launch() as child:
        ask(child, JOB)
        if number:
            child.send_signal(number)
        else:
            child.stdout.close()
            child.stdin.write(b"{}\n")
        assert child.wait(60) == status
        assert child.stderr.read().strip() in (b"", b"aborted")


@pytest.mark.parametrize("text", ["", DIP + TEXT, OTHER_KINDS["conveyor"]])
def test_the_file_must_hold_one_line(tmp_path, text):
    (path := tmp_path / "line.hsp").write_text(text)
    ran = run("dispatch", str(path))
    assert (ran.status, ran.out) == (2, "")


def test_it_begins_from_a_stored_cycle():
    assert Dispatcher(LINE, start=timeway.solve(LINE)).send(JOB)["next"]
    with pytest.raises(InputError, match="no cycle"):
        Dispatcher(LINE, start=timeway.solve(timeway.parse(BATCH)[0]))
