"""A plant that does as it is ordered, and a state machine that throws a shift's troubles at its dispatcher."""

import itertools
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NoReturn, Protocol, TypeVar

from attrs import evolve
from hypothesis import assume
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from timeway import api
from timeway.dsl.faults import InputError
from timeway.dsl.line.batch import Batch, Job
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Shuttle
from timeway.engine.line.verify.plant import Plant, opening, picking, releasing
from timeway.engine.line.verify.shift import Replay
from timeway.formatting import dumps
from timeway.testing._strategies import lines

Data = dict[str, Any]
T = TypeVar("T")
Rule = Callable[..., None]

_PATIENCE = 7_200  # seconds without a move, on top of the line's own longest waits
_POLLS = 20_000  # events without a move
_SHOWN = 200  # events
_BAD: tuple[Data, ...] = (
    {"event": "explode"},
    {"event": "job", "name": "Nobody", "recipe": "No such recipe"},
    {"event": "job", "name": "Nobody"},
    {"event": "started", "carrier": "Nobody", "step": 0},
    {"event": "ended", "carrier": "Nobody", "step": 0},
    {"event": "started", "carrier": "N1", "step": "one"},
    {"event": "down", "name": "No such tank"},
    {"event": "tick", "at": -1},
    {"event": "tick", "at": "noon"},
)
TROUBLES = ("outages", "cancels", "hand moves", "repeats", "bad events")


class Dispatches(Protocol):
    def send(self, event: Data, /) -> Mapping[str, Any]: ...


Maker = Callable[[Line, float], Dispatches]


class Floor:
    """Starts a move as soon as it is ordered, and only then. Raises AssertionError when a guarantee is broken."""

    def __init__(self, make: Maker, line: Line, delay: float, lateness: Sequence[float]) -> None:
        self.make, self.line, self.delay, self.lateness = make, line, delay, itertools.cycle(lateness)
        self.replay, self.plant, self.dispatcher = Replay(line), Plant(line), make(line, delay)
        self.twin: Dispatches | None = None  # that is spared the bad events
        self.log: list[Data] = []
        self.taken: list[Data] = []
        self.answer: Mapping[str, Any] = {}
        self.ends: dict[str, float] = {}  # of the moves under way, by carrier
        self.due: dict[str, float] = {}  # when they may end at the latest
        self.caught: set[str] = set()  # under way together when one became overdue: only an interlock parts them
        self.outages = list(line.batch.outages) if line.batch else []
        self.down = [outage.name for outage in self.outages if outage.period.maximum is None]
        # Once it is upset, carriers may overstay or be held on their hoists, through no fault of the dispatcher.
        self.upset, self.overdue = bool(self.replay.racks or self.outages), False
        self.moved_at, self.polls, self.failed = 0.0, 0, False
        for name, rack in self.replay.racks.items():
            if rack.lifted is not None and rack.hoist and rack.place and rack.target:
                hoist, step = self.plant.hoists[rack.hoist], self.plant.recipes[rack.recipe].steps[rack.step]
                lasts = self.plant.move(hoist, step, *(self.plant.spot(hoist, p) for p in (rack.place, rack.target)))
                lasts += (step.hold or line.hold).minimum
                self.ends[name] = self.due[name] = max(0, self.plant.rounded_up(rack.lifted) + lasts)
        self.report("tick")

    @property
    def now(self) -> float:
        return self.replay.now

    def fail(self, why: str) -> NoReturn:
        self.failed = True
        events = "\n".join(map(json.dumps, self.log[-_SHOWN:]))
        which = "its events" if len(self.log) <= _SHOWN else f"the last {_SHOWN} of its {len(self.log)} events"
        raise AssertionError(
            f"{why}\n\n{dumps(self.line)}\nwith a delay of {self.delay:g} s, and {which}:\n{events}\n"
            f"the last answer: {json.dumps(self.answer, default=str)}"
        )

    def report(self, kind: str, refusable: bool = False, **keys: Any) -> bool:
        """Sends an event, and follows the orders. False if it was refused."""
        taken = self.send({"at": self.now, "event": kind, **keys}, refusable)
        while order := next((move for move in self.answer["next"] if move["start"] <= self.now), None):
            if unsafe := self.replay.judge(order):
                self.fail(f"an order is unsafe: [{unsafe[0].code}] {unsafe[0]}")
            name, end = order["carrier"], self.now + order["end"] - order["start"]
            self.ends[name], self.due[name] = end + next(self.lateness), end + self.delay
            self.moved_at, self.polls = self.now, 0
            self.caught.discard(name)
            self.send({"at": self.now, "event": "started", "carrier": name, "step": order["step"]})
        return taken

    def send(self, event: Data, refusable: bool = False) -> bool:
        self.log.append(event)
        self.polls, self.failed = self.polls + 1, True
        answer = self.dispatcher.send(dict(event))
        self.failed = False
        if answer.get("faults"):
            if not refusable or any(fault.get("code") == "internal" for fault in answer["faults"]):
                self.fail(f"a sound event is refused: {answer['faults']}")
            return False
        self.answer = answer
        self.taken.append(event)
        if self.twin and (other := self.twin.send(dict(event))) != answer:
            self.fail(f"a bad event has changed something; without it, the answer is {json.dumps(other, default=str)}")
        starts = [move["start"] for move in answer.get("next", ())]
        if answer.get("at") != event["at"] or "next" not in answer or starts != sorted(starts):
            self.fail("an answer must have the event's `at`, and `next` in order of `start`")
        if withheld := [alarm for alarm in answer.get("alarms", ()) if alarm["code"] == "unsafe"]:
            self.fail(f"the dispatcher has had to stop an order of its own: {withheld[0]['message']}")
        for fault in self.replay.feed(event, answer):
            if fault.code == "clearance" and event["event"] == "ended" and event["carrier"] in self.caught:
                continue
            if fault.code != "overstay" or not (self.upset or self.overdue or not self.has_room()):
                self.fail(f"[{fault.code}] {fault}")
        return True

    def send_bad(self, event: Data) -> None:
        if self.twin is None:
            self.twin = self.make(self.line, self.delay)
            for earlier in self.taken:
                self.twin.send(dict(earlier))
        self.log.append(event)
        if not self.dispatcher.send(dict(event)).get("faults"):
            self.fail("a bad event gets no `faults`")

    def run(self, until: float, while_busy: bool = False) -> None:
        while not (while_busy and not any(self.unfinished())):
            if self.polls > _POLLS:
                self.fail(f"no move is ordered in {_POLLS} answers")
            due = [(end, 0, name) for name, end in self.ends.items()]
            due += [(move["start"], 1, "") for move in self.answer["next"][:1]]
            at, _, name = min([*due, (until, 2, "")])
            if name and (self.upset or self.overdue) and self.is_alarmed("hold", name):
                self.ends[name] = at + 1
                name = ""
            for late in [late for late, limit in self.due.items() if limit < at]:
                del self.due[late]
                self.overdue = True
                self.caught |= self.ends.keys() if len(self.ends) > 1 else set()
            if name:
                del self.ends[name]
                self.due.pop(name, None)
                self.report("ended", at=at, carrier=name, step=self.replay.racks[name].step)
            else:
                self.report("tick", at=at)
                if at >= until:
                    return

    def finish(self) -> None:
        """Brings everything up, and runs until the line is empty."""
        self.run(max([self.now, *(outage.period.maximum or outage.period.minimum for outage in self.outages)]))
        for name in dict.fromkeys(self.down):
            self.report("up", name=name)
        self.moved_at = max([self.now, *(release for _, release in self.replay.jobs.values())])
        patience = _PATIENCE + sum(step.window.minimum for recipe in self.line.recipes for step in recipe.steps)
        while left := list(self.unfinished()):
            if self.upset and (stranded := [name for name in left if self.is_alarmed("stranded", name)]):
                self.by_hand(stranded[0], None, None)
            elif self.now > self.moved_at + patience:
                if any(name in self.replay.racks or self.can_run(self.replay.jobs[name][0]) for name in left):
                    self.fail(f"deadlock: all is up, but nothing has moved for {patience:g} s; left: {', '.join(left)}")
                break
            self.run(self.now + 300, while_busy=True)
        self.report("tick", at=self.now + 1)

    def by_hand(self, name: str, to: str | None, step: int | None) -> None:
        self.upset = True
        self.ends.pop(name, None)
        self.due.pop(name, None)
        self.report("moved", carrier=name, to=to, step=step)

    def hand_moves(self) -> Iterator[tuple[str, str | None, int | None]]:
        """Those that are safe in themselves: off the line, or into an empty tank that nothing is on its way to."""
        racks, taken = self.replay.racks, {p for r in self.replay.racks.values() for p in (r.place, r.target)}
        for name in (name for name in self.unfinished() if name in racks and name not in self.ends):
            yield name, None, None
            for number, step in enumerate(self.plant.recipes[racks[name].recipe].steps[1:-1], 1):
                for bath in self.line.baths(step.place):
                    if not (step.uses or step.stay or bath.name in taken or isinstance(bath, Shuttle)):
                        yield name, bath.name, number

    def unfinished(self) -> Iterator[str]:
        for name, rack in self.replay.racks.items():
            if rack.step < len(self.plant.recipes[rack.recipe].steps) - 1:
                yield name
        yield from self.replay.jobs

    def is_alarmed(self, code: str, name: str) -> bool:
        return any(each["code"] == code and each.get("carrier") == name for each in self.answer.get("alarms", ()))

    def has_room(self) -> bool:
        """Whether every window has twice the delay to spare, beyond all that a hoist or shuttle needs there."""
        line = self.line
        for step in (step for recipe in line.recipes for step in recipe.steps[1:-1]) if self.delay else ():
            for bath, hoist in itertools.product(line.members(step.place), line.hoists):
                needs = bath.wet + releasing(hoist, bath) + picking(hoist, bath) + opening(bath)
                least = max(step.window.minimum, needs + (bath.ride if isinstance(bath, Shuttle) else 0))
                most = math.inf if step.window.maximum is None else step.window.maximum
                if most - least < 2 * (self.delay + line.margin + line.tick):
                    return False
        return True

    def can_run(self, recipe: str) -> bool:
        """Whether one carrier is known to have a way through the empty line."""
        try:
            alone = evolve(self.line, cycle=None, zones="free", batch=Batch([Job("J", recipe)]))
        except InputError:
            return False
        return self.has_room() and api.solve(alone, time_limit=5).objective is not None


def dispatcher_machine(
    make_dispatcher: Maker,
    plants: st.SearchStrategy[Line] | None = None,
    *,
    delays: Sequence[float] = (0, 2),
    beyond: bool = False,
    troubles: Sequence[str] = TROUBLES,
) -> type[RuleBasedStateMachine]:
    """A Hypothesis state machine that runs shifts on `plants` through `make_dispatcher(line, delay).send(event)`.

    Moves end late by up to one of `delays` or, with `beyond`, by more. It fails on an unsafe order, an overstay on
    an undisturbed line, a bad event that changes something, or a deadlock. Leave out the `troubles` that the
    dispatcher does not take: "outages", "cancels", "hand moves", "repeats" and "bad events".
    """
    if not callable(make_dispatcher):
        raise TypeError(f"make_dispatcher must take a line and a delay, not be {type(make_dispatcher).__name__}")
    if not isinstance(plants, st.SearchStrategy | None):
        raise TypeError(f"plants must be a strategy, such as lines() or just(line), not {type(plants).__name__}")
    if not delays or not all(0 <= delay < math.inf for delay in delays):
        raise ValueError(f"delays must be one or more times of 0 s or more, not {delays!r}")
    if isinstance(troubles, str) or not {*troubles} <= {*TROUBLES}:
        raise ValueError(f"troubles must be a list of some of {', '.join(TROUBLES)}, not {troubles!r}")
    shares = st.lists(st.sampled_from((0, 1, 0.37, 0.9)), min_size=1, max_size=5)
    excesses = st.lists(st.sampled_from((0, 0.3, 7, 45) if beyond else (0,)), min_size=1, max_size=7)
    picks = st.integers(0, 99)

    def only_with(trouble: str) -> Callable[[Rule], Rule]:
        return precondition(lambda _: trouble in troubles)

    class DispatcherMachine(RuleBasedStateMachine):
        floor: Floor

        @initialize(
            line=lines() if plants is None else plants, delay=st.sampled_from(delays), late=shares, more=excesses
        )
        def start(self, line: Line, delay: float, late: list[float], more: list[float]) -> None:
            lateness = [late[n % len(late)] * delay + more[n % len(more)] for n in range(len(late) * len(more))]
            try:
                self.floor, self.jobs = Floor(make_dispatcher, line, delay, lateness), 0
            except InputError:
                assume(api.solve(line, time_limit=5).objective is not None)  # it may refuse what has no plan
                raise

        @rule(seconds=st.sampled_from((1, 0.25, 4.3, 11, 30, 77.7, 200)))
        def time_passes(self, seconds: float) -> None:
            self.floor.run(self.floor.now + seconds)

        @rule(
            recipes=st.lists(picks, min_size=1, max_size=3),
            terms=st.sampled_from(({}, {"priority": 5}, {"release": 20.5}, {"due": 60})),
            seconds=st.sampled_from((0, 3, 17.2, 40)),
        )
        def jobs_arrive(self, recipes: list[int], terms: Data, seconds: float) -> None:
            floor = self.floor
            terms = {key: value if key == "priority" else value + floor.now for key, value in terms.items()}
            for pick in recipes:
                self.jobs, recipe = self.jobs + 1, _one([each.name for each in floor.line.recipes], pick)
                if not floor.report("job", True, name=f"N{self.jobs}", recipe=recipe, **terms) and floor.can_run(
                    recipe
                ):
                    floor.fail(f"a job of recipe {recipe} is refused, though it can be run")
            floor.run(floor.now + seconds)

        @only_with("cancels")
        @rule(pick=picks)
        def job_is_cancelled(self, pick: int) -> None:
            if waiting := list(self.floor.replay.jobs):
                self.floor.report("cancel", name=_one(waiting, pick))

        @only_with("outages")
        @rule(pick=picks)
        def something_goes_down(self, pick: int) -> None:
            floor, line = self.floor, self.floor.line
            names = [each.name for parts in (line.places, line.hoists, line.groups, line.resources) for each in parts]
            if names.count(name := _one(names, pick)) == 1:
                floor.upset = True
                floor.down.append(name)
                floor.report("down", name=name)

        @only_with("outages")
        @rule(pick=picks)
        def something_comes_up(self, pick: int) -> None:
            if self.floor.down:
                self.floor.report("up", name=_one(self.floor.down, pick))

        @only_with("hand moves")
        @rule(pick=picks)
        def carrier_is_moved_by_hand(self, pick: int) -> None:
            if moves := list(self.floor.hand_moves()):
                self.floor.by_hand(*_one(moves, pick))

        @only_with("repeats")
        @rule(pick=picks)
        def event_is_repeated(self, pick: int) -> None:
            floor = self.floor
            since = max((n for n, event in enumerate(floor.taken) if event["event"] == "moved"), default=-1)
            past = [event for event in floor.taken[since + 1 :] if event["event"] in ("job", "started", "ended")]
            event: Data = _one([floor.taken[-1], *past[::-1]], pick) | {"at": floor.now}
            floor.report(event.pop("event"), True, **event)

        @only_with("bad events")
        @rule(event=st.sampled_from(_BAD))
        def bad_event_comes(self, event: Data) -> None:
            self.floor.send_bad({"at": self.floor.now + 50} | event)

        def teardown(self) -> None:
            if hasattr(self, "floor") and not self.floor.failed:
                self.floor.finish()

    return DispatcherMachine


def _one(choices: Sequence[T], pick: int) -> T:
    return choices[pick % len(choices)]
