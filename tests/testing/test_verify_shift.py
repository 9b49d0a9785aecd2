"""The replay of a shift: each violation at its edge, its state, and the ways in."""

import json

import pytest
from click.testing import CliRunner

import timeway
from timeway.cli.verify import command
from timeway.engine.line.verify.shift import Replay

TEXT = """line U {
  rail Front {
    station Load at 0 m
    tank Clean at 4 m
    tank Etch at 5 m
    hoist A { speed 1 m/s; lift 1 s; lower 1 s; reach -2 m .. 10 m }
    hoist B { speed 1 m/s; lift 1 s; lower 1 s; reach -2 m .. 10 m }
    clearance 2 m
  }
  rail Back {
    station Unload at 0 m
    hoist C { speed 1 m/s; lift 1 s; lower 1 s }
  }
  shuttle X { berth Front at 8 m; berth Back at 2 m; ride 20 s; return 15 s }
  resource Power count 1
  recipe P { Load; Clean 30..40 uses Power; X; Unload }
  recipe Q { Load; Etch 30.. uses Power; X; Unload }
  recipe R { Load; X; Unload }
  cycle P
}"""
(LINE,) = timeway.parse(TEXT)


def move(carrier, step, hoist, start, end=None):
    started = {"at": start, "event": "started", "carrier": carrier, "step": step, "hoist": hoist}
    return [started, *[{"at": end, "event": "ended", "carrier": carrier, "step": step}] * (end is not None)]


def shift(*parts):
    jobs = [{"at": 0, "event": "job", "name": f"{recipe}{n}", "recipe": recipe} for recipe in "PQR" for n in (1, 2)]
    return jobs + sorted((event for part in parts for event in part), key=lambda event: event["at"])


def codes(*parts):
    return [violation.code for violation in timeway.verify_shift(LINE, shift(*parts))]


FIRST = move("P1", 0, "A", 0, 6.3)
ABOARD = move("R1", 0, "B", 0, 10)


@pytest.mark.parametrize(
    ("code", "edge", "off", "parts"),
    [
        ("soak-short", 36.3, -0.01, lambda t: [FIRST, move("P1", 1, "A", t)]),
        ("overstay", 46.3, 0.01, lambda t: [FIRST, move("P1", 1, "A", t)]),
        ("overstay", 46.3, 0.01, lambda t: [FIRST, [{"at": t, "event": "tick"}]]),
        ("move-short", 6, -0.01, lambda t: [move("P1", 0, "A", 0, t)]),
        ("hoist-late", 10.3, -0.01, lambda t: [FIRST, move("R1", 0, "A", t)]),
        ("overdrawn", 40, -0.01, lambda t: [FIRST, move("Q1", 0, "A", 20, t), move("P1", 1, "B", 40)]),
        ("shuttle-late", 30, -0.01, lambda t: [ABOARD, move("R1", 1, "C", t)]),
        ("shuttle-late", 47, -0.01, lambda t: [ABOARD, move("R1", 1, "C", 30), move("R2", 0, "B", 31, t)]),
        ("clearance", 21, -0.01, lambda t: [move("R1", 0, "A", 0, 11), move("P1", 0, "B", t)]),
    ],
)
def test_each_violation_begins_at_its_edge(code, edge, off, parts):
    assert code not in codes(*parts(edge))
    assert code in codes(*parts(edge + off))


def test_a_full_tank_and_an_outage():
    assert "slots" in codes(FIRST, move("P2", 0, "A", 11, 17))
    for name in ("Clean", "A", "Power"):
        down, up = ({"at": 0, "event": kind, "name": name} for kind in ("down", "up"))
        assert codes([down], move("P1", 0, "A", 1)) == ["outage"]
        assert codes([down, up], move("P1", 0, "A", 1)) == []


def test_an_overstay_has_its_seconds_and_repeats_do_no_harm():
    again = [event | {"at": 20} for event in FIRST]
    (found,) = timeway.verify_shift(LINE, shift(FIRST, again, move("P1", 1, "A", 50)))
    assert (found.code, found.carrier, found.place, found.amount) == ("overstay", "P1", "Clean", 3.7)


def test_an_order_is_judged_on_a_saved_state_and_changes_nothing():
    replay = Replay(LINE)
    for event in shift(FIRST, [{"at": 11, "event": "tick"}]):
        assert replay.feed(event) == []
    state = json.loads(json.dumps(replay.saved(), allow_nan=False))
    replay = Replay(LINE, state)
    assert [found.code for found in replay.judge({"carrier": "P2", "step": 0, "hoist": "A"})] == ["slots"]
    assert replay.judge({"carrier": "R1", "step": 0, "hoist": "A"}) == []
    assert replay.saved() == state


def test_the_state_does_not_grow():
    replay, sizes = Replay(LINE), []
    for n in range(3000):
        name, at = f"J{n:04}", 100_000 + 100 * n
        job = {"at": at, "event": "job", "name": name, "recipe": "R"}
        for event in [job, *move(name, 0, "B", at, at + 10), *move(name, 1, "C", at + 30, at + 34)]:
            assert replay.feed(event) == []
        sizes += [len(json.dumps(replay.saved()))] if n in (2100, 2999) else []
    assert sizes[0] == sizes[1]


def test_the_command_takes_a_journal_or_a_log(tmp_path):
    description, journal, log = tmp_path / "u.hsp", tmp_path / "journal", tmp_path / "events.jsonl"
    description.write_text(TEXT)
    with timeway.Dispatcher(LINE, journal=journal) as dispatcher:
        order = dispatcher.send({"at": 0, "event": "job", "name": "P1", "recipe": "P"})["next"][0]
        dispatcher.send({"at": order["start"], "event": "started", "carrier": "P1", "step": 0})
        dispatcher.send({"at": order["end"], "event": "ended", "carrier": "P1", "step": 0})
        dispatcher.send({"at": order["end"] + 45, "event": "tick"})
    log.write_text("\n".join(map(json.dumps, shift(FIRST, move("P1", 1, "A", 51.3)))))
    for path in (journal, log):
        result = CliRunner().invoke(
            command, [str(description), str(path)], standalone_mode=False, obj={"owns_process": False}
        )
        assert "P1 has been 5 s too long in Clean" in result.output
        assert result.return_value == 1
    log.write_text('{"at": 0, "event": "tick"}\n{"at": ')
    result = CliRunner().invoke(
        command, [str(description), str(log)], standalone_mode=False, obj={"owns_process": False}
    )
    assert "events.jsonl, line 2: the line is not JSON" in str(result.exception)
