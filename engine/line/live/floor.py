"""A simulated plant: it starts moves when it is told to, ends them late, and has jobs arrive and equipment fail."""

import heapq
import math
from collections.abc import Callable, Iterator
from itertools import count
from random import Random
from typing import Any

from attrs import field, frozen

from timeway.dsl import limits
from timeway.dsl.faults import error
from timeway.dsl.fields import in_range, optional
from timeway.dsl.line.block import Line

Event = dict[str, Any]
Answer = dict[str, Any]
Send = Callable[[Event], Answer]

_BACKLOG = 12  # jobs, or three cycles' if that is more
_MOST_JOBS = 20_000
_HOLD = 1.0  # seconds between reports, while a hoist holds a carrier clear of a full tank
_PATIENCE = 3_600  # seconds without a move, beyond the longest step and repair, after which the line is stuck


@frozen(kw_only=True)
class Conditions:
    """`arrivals` and `breakdowns` are an hour, on average; `late`, `repair` and `due` are in seconds."""

    hours: float = field(default=8, validator=in_range(0.01, 1_000))
    arrivals: float | None = field(default=None, validator=optional(in_range(0.01, 3_600)))
    late: float = field(default=0, validator=in_range(0, 3_600))
    breakdowns: float = field(default=0, validator=in_range(0, 60))
    repair: float = field(default=600, validator=in_range(1, 86_400))
    due: float | None = field(default=None, validator=optional(in_range(0, limits.SECONDS)))

    def __attrs_post_init__(self) -> None:
        if self.due is not None and self.arrivals is None:
            raise error("option", "`due` counts from a job's arrival, so it needs `arrivals`")
        if (jobs := self.hours * (self.arrivals or 0)) > _MOST_JOBS:
            raise error("limit", f"that is {jobs:,.0f} arrivals in a shift; the limit is {_MOST_JOBS:,}")


class Floor:
    """One shift. At its end the jobs that have not entered are cancelled, and the line runs empty.

    A seed fixes the arrivals, the breakdowns and each move's delay, whatever the dispatcher does.
    """

    def __init__(self, line: Line, conditions: Conditions, seed: int) -> None:
        assert line.cycle is not None
        self.line, self.conditions, self.seed, self.mix = line, conditions, seed, line.cycle.carriers
        self.now, self.closes = 0.0, conditions.hours * 3600
        self.waiting: dict[str, None] = {}
        self.on_line: set[str] = set()
        self._last = {recipe.name: len(recipe.steps) - 2 for recipe in line.recipes}
        self._leaving: set[str] = set()
        self._jobs, self._turns = count(), count()
        self._coming: list[tuple[float, int, Event]] = []

    def run(self, send: Send) -> Iterator[tuple[Event, Answer]]:
        """Each event with its answer. Carriers that are `on_line` afterwards are stuck."""
        self._expect_the_shift()
        longest = max(step.window.minimum for recipe in self.line.running for step in recipe.steps)
        patience = _PATIENCE + longest + 2 * self.conditions.repair + self.conditions.late
        answer: Answer = {"next": [], "alarms": []}
        moved = 0.0
        while self.now < self.closes or self.waiting or (self.on_line and self.now < moved + patience):
            if (event := self._next(answer)) is None:
                return
            if event["event"] in ("started", "ended", "up"):
                moved = self.now
            yield event, (answer := send(event))

    def _next(self, answer: Answer) -> Event | None:
        if self.now >= self.closes and self.waiting:
            return {"at": self.now, "event": "cancel", "name": self.waiting.popitem()[0]}
        has_room = self.conditions.arrivals is None and len(self.waiting) < max(_BACKLOG, 3 * len(self.mix))
        if has_room and self.now < self.closes:
            return self._job()
        order = min((move["start"] for move in answer["next"]), default=math.inf)
        if order <= self.now:
            return self._start(answer["next"][0])
        if not self._coming or order < self._coming[0][0]:
            self.now = order
            return None if order == math.inf else {"at": order, "event": "tick"}
        self.now, _, event = heapq.heappop(self._coming)
        if event["event"] == "job":
            return self._job()
        if event["event"] == "ended":
            carrier = event["carrier"]
            if any(alarm["code"] == "hold" and alarm["carrier"] == carrier for alarm in answer["alarms"]):
                self._expect(self.now + _HOLD, event)
                return {"at": self.now, "event": "tick"}
            if carrier in self._leaving:
                self._leaving.remove(carrier)
                self.on_line.remove(carrier)
        return {"at": self.now, **event}

    def _job(self) -> Event:
        number, due = next(self._jobs), self.conditions.due
        self.waiting[name := f"J{number + 1}"] = None
        job = {"at": self.now, "event": "job", "name": name, "recipe": self.mix[number % len(self.mix)]}
        return job if due is None else job | {"due": self.now + due}

    def _start(self, move: dict[str, Any]) -> Event:
        carrier, step = move["carrier"], move["step"]
        self.waiting.pop(carrier, None)
        self.on_line.add(carrier)
        if step == self._last[move["recipe"]]:
            self._leaving.add(carrier)
        late = self.conditions.late and Random(f"{self.seed} {carrier} {step}").uniform(0, self.conditions.late)
        self._expect(
            self.now + move["end"] - move["start"] + late, {"event": "ended", "carrier": carrier, "step": step}
        )
        named = {"carrier": carrier, "step": step, "hoist": move["hoist"], "to": move["to"]}
        return {"at": self.now, "event": "started", **named}

    def _expect(self, at: float, event: Event) -> None:
        heapq.heappush(self._coming, (at, next(self._turns), event))

    def _expect_the_shift(self) -> None:
        self._expect(self.closes, {"event": "tick"})
        for at in self._instants(Random(f"{self.seed} arrivals"), self.conditions.arrivals):
            self._expect(at, {"event": "job"})
        line, random = self.line, Random(f"{self.seed} breakdowns")
        used = {bath.name for recipe in line.running for step in recipe.steps[1:-1] for bath in line.baths(step.place)}
        # A name that a tank and a hoist share cannot be reported.
        repaired = dict.fromkeys(sorted(used ^ {hoist.name for hoist in line.hoists}), 0.0)
        for at in self._instants(random, self.conditions.breakdowns):
            if working := [name for name, since in repaired.items() if since < at]:
                repaired[name := random.choice(working)] = at + self.conditions.repair * random.uniform(0.5, 1.5)
                self._expect(at, {"event": "down", "name": name})
                self._expect(repaired[name], {"event": "up", "name": name})

    def _instants(self, random: Random, hourly: float | None) -> Iterator[float]:
        at = 0.0
        while hourly and (at := at + random.expovariate(hourly / 3600)) < self.closes:
            yield at
