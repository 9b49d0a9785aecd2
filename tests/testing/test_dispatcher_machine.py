"""The state machine passes our dispatcher, and catches each kind of faulty one."""

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import run_state_machine_as_test

import timeway
from timeway.testing import FEATURES, PLANT_FEATURES, batches, dispatcher_machine, lines
from timeway.testing._dispatching import Floor

PLANTS = lines(max_hoists=2, features=FEATURES["lines"] | PLANT_FEATURES)
(DIP,) = timeway.parse("""line Dip {
  station Load; tank Bath; tank Rinse; station Unload
  travel empty 1 s loaded 4 s
  recipe Part { Load; Bath 30..45; Rinse 10..30; Unload }
  cycle Part
}""")


def ours(line, delay):
    return timeway.Dispatcher(line, delay=delay)


def run(machine, examples):
    quick = {"deadline": None, "database": None, "phases": [Phase.generate], "report_multiple_bugs": False}
    given = settings(max_examples=examples, stateful_step_count=15, derandomize=True, **quick)
    run_state_machine_as_test(machine, settings=settings(given, suppress_health_check=list(HealthCheck)))


@pytest.mark.parametrize("beyond", [False, True])
@pytest.mark.parametrize("plants", [PLANTS, batches(PLANTS)], ids=["cycles", "batches"])
def test_our_dispatcher_keeps_its_guarantees(plants, beyond):
    run(dispatcher_machine(ours, plants, beyond=beyond), 10)


class Faulty:
    def __init__(self, line, delay):
        self.inner, self.at = ours(line, delay), 0

    def shifted(self, event, by):
        answer = self.inner.send(event)
        for move in answer.get("next", ()):
            move["start"], move["end"] = move["start"] + by(move), move["end"] + by(move)
        answer.get("next", []).sort(key=lambda move: move["start"])
        return answer


class Hasty(Faulty):
    def send(self, event):
        return self.shifted(event, lambda move: -3 * (move["step"] == 1))


class Tardy(Faulty):
    def send(self, event):
        answer = self.inner.send(event)
        if event.get("event") == "ended" and event.get("step") == 0:
            self.at = event["at"] + 50
        for move in answer.get("next", ()):
            move["start"], move["end"] = (
                time + max(0, self.at - move["start"]) for time in (move["start"], move["end"])
            )
        return answer


class Stuck(Faulty):
    def send(self, event):
        answer = self.inner.send(event)
        return answer | {"next": []} if any(move["step"] == 2 for move in answer.get("next", ())) else answer


class Deaf(Faulty):
    def send(self, event):
        return self.inner.send({"at": event["at"], "event": "tick"} if event["event"] == "down" else event)


class Touchy(Faulty):
    def send(self, event):
        if "faults" in (answer := self.inner.send(event)):
            self.inner.send({"at": answer["at"], "event": "down", "name": "Bath"})
        return answer


@pytest.mark.parametrize(
    ("faulty", "troubles", "told"),
    [
        (Hasty, [], "soak-short"),
        (Tardy, [], "overstay"),
        (Stuck, [], "deadlock"),
        (Deaf, ["outages"], "outage"),
        (Touchy, ["bad events"], "a bad event has changed something"),
    ],
)
def test_a_faulty_dispatcher_is_caught(faulty, troubles, told):
    with pytest.raises(AssertionError, match=rf"^[^\n]*{told}"):
        run(dispatcher_machine(faulty, st.just(DIP), troubles=troubles), 500)  # it stops at the first failure


@pytest.mark.parametrize("options", [{"delays": []}, {"delays": [-1]}, {"troubles": ["fire"]}, {"plants": DIP}])
def test_options_are_checked_at_once(options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        dispatcher_machine(ours, **options)


PARKED = """station Load at 0 m; tank T at 3 m; station Unload at 5 m
  hoist H1 { speed 1 m/s; lower 1 s; reach -2 m .. 7 m }; hoist H2 { speed 1 m/s; lower 1 s; reach -2 m .. 7 m }
  clearance 2 m
  recipe R { Load; T 11..22; Unload }
  batch { J: 2 R; H1 down 0.. at Load }"""
HANDED_OVER = """rail Front { station Load at 0 m; tank T2 at 3 m; station Unload at 6 m
    hoist H { speed 1 m/s; lower 1 s } }
  rail Back { tank T1 at 1 m; hoist B { speed 1 m/s; lower 1 s } }
  shuttle X { berth Front at 1 m; berth Back at 5 m; ride 2 s }
  shuttle Y { berth Front at 7 m; berth Back at 5 m; ride 0 s }
  resource Power count 1
  recipe R { Load; X 0..31 uses Power; T1 20..26 uses Power; Y 0..25 uses Power; T2 10..13; Unload }
  cycle R"""
UNLOADED_LATE = """station Load; tank T; station Unload
  travel empty 1 s loaded 4 s
  resource Operator count 1
  recipe R { Load 5 uses Operator; T 7..30; Unload 14 uses Operator }
  cycle R"""
NO_ROOM = """station Load at 0 m; tank T2 at 3 m; tank T3 at 4 m wet 1 s release 1 s; station Unload at 5 m
  hoist H { speed 1 m/s; lift 1 s; lower 2 s }
  margin 2 s
  recipe R { Load; T2 31..34; T3 3..7 stay; Unload }
  batch { J: R on H from T2 to T3 }"""


@pytest.mark.parametrize(
    ("text", "delay", "lateness"),
    [(PARKED, 2, [0]), (HANDED_OVER, 0, [0]), (UNLOADED_LATE, 2, [0, 2.3]), (NO_ROOM, 2, [0])],
    ids=["parked", "handed over", "unloaded late", "no room"],
)
def test_shifts_that_once_went_wrong(text, delay, lateness):
    floor = Floor(ours, timeway.parse(f"line L {{ {text} }}")[0], delay, lateness)
    for number in range(5):
        floor.report("job", True, name=f"N{number}", recipe="R")
    floor.run(100)
    floor.finish()
