"""Replays what really happened in a shift, event by event. It shares no code with the solvers or the dispatcher.

Times are actual ones: off the grid, and with no margin. Only what is certain is a violation, so whatever the events
leave open is taken in the plant's favour. Neither the work for an event nor the state grows with the shift.
"""

import copy
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from attrs import asdict, define

from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import Hoist, Shuttle, Step
from timeway.engine.line.verify.occupancy import fullest
from timeway.engine.line.verify.plant import (
    Plant,
    arriving,
    is_number,
    leaving,
    lifting,
    limits,
    lowering,
    metres,
    opening,
    picking,
    position,
    quoted,
    releasing,
    seconds,
)
from timeway.engine.line.verify.shuttles import crossing
from timeway.engine.result import Violation

Data = Mapping[str, Any]

PLAY = 1e-4  # seconds, for sums of times that were rounded
_NEAR = 1e-3  # metres
_REMEMBERED = 2_000  # finished carriers, whose reports may be repeated
_STANDS = 8  # of each hoist
_STOCK = ""  # the line's carriers, among the names of places and resources
_PLAIN = ("now", "jobs", "finished", "held", "doubts", "drops", "stands", "berths", "outages", "offers", "uses", "open")


class _Unusable(Exception):
    pass


class _Actual(Plant):
    def rounded_up(self, time: float) -> float:
        return time


@define
class Rack:
    """In `place` at `step` since a time or, once `lifted`, on its way from there. What nobody has said is None."""

    recipe: str
    step: int
    place: str | None
    since: float
    hoist: str | None = None  # that carries it, or else that brought it
    target: str | None = None
    lifted: float | None = None


class Replay:
    """Give each event to `feed`, with its answer if there is one. `state` is what an earlier replay has `saved`."""

    def __init__(self, line: Line, state: Data | None = None) -> None:
        self.line, self.plant = line, _Actual(line)
        self.now = 0.0
        self.racks: dict[str, Rack] = {}
        self.jobs: dict[str, list[Any]] = {}  # that wait: recipe and release
        self.finished: dict[str, str] = {}  # with their recipes
        self.held: dict[str, list[list[Any]]] = {}  # of each place and resource: from, until (or None) and carrier
        self.doubts: list[list[Any]] = []  # units taken at this instant, which another carrier may yet free
        self.drops: dict[str, list[Any]] = {}  # of each hoist: when and where it was last free
        self.stands: dict[str, list[list[Any]]] = {}  # of each hoist: from, until and over which place
        self.berths: dict[str, list[Any]] = {}  # of each shuttle: when it was last left empty, and on which rail
        self.outages: list[list[Any]] = []  # name, from and until (or None)
        self.offers: dict[str, list[Any]] = {}  # by step and carrier: the hoist, source and target last planned
        self.uses: dict[str, list[Any]] = {}  # by step and carrier: when its (un)loading starts, and if that is final
        self.open: list[str] = []  # what could not be checked
        self._memory = max((recipe.steps[0].window.minimum for recipe in line.recipes), default=0) + 600
        if state is not None:
            for name in _PLAIN:
                setattr(self, name, _copied(state[name]))
            self.racks = {name: Rack(**rack) for name, rack in state["racks"].items()}
        elif line.batch:
            self._set_out()

    def saved(self) -> dict[str, Any]:
        """In types that JSON holds."""
        plain = {name: _copied(getattr(self, name)) for name in _PLAIN}
        return plain | {"racks": {name: asdict(rack) for name, rack in self.racks.items()}}

    def feed(self, event: object, answer: Data | None = None) -> list[Violation]:
        """What the event brings to light. One that was answered with faults, or is a repeat, changes nothing."""
        if answer is not None and answer.get("faults"):
            return []
        before, found = self.now, []
        try:
            if not isinstance(event, Mapping) or not is_number(at := event.get("at")):
                raise _Unusable("it is not an object with a time `at`")
            if at < self.now:
                raise _Unusable(f"the clock goes back to {seconds(at)}")
            found = self._advance(at)
            found += self._apply(event)
        except _Unusable as cause:
            self.now = before
            message = f"an event after {seconds(self.now)} cannot be replayed: {cause}"
            return [*found, Violation("event", message, time=self.now)]
        if answer is not None:
            self.note(answer)
        return found

    def note(self, answer: Data) -> None:
        """Learns from an answer which hoists and baths are meant, and when loading and unloading start."""
        self.offers = {_key(m): [m.get("hoist"), m.get("from"), m.get("to")] for m in _listed(answer, "next")}
        coming = {_key(use): use["start"] for use in _listed(answer, "uses") if is_number(use.get("start"))}
        for key, (start, _) in list(self.uses.items()):
            if key not in coming and start > self.now + PLAY:
                del self.uses[key]
            else:
                self.uses[key][1] = True
        self.uses |= {key: [start, False] for key, start in coming.items()}
        for name, rack in self.racks.items():
            if self._is_last(rack):
                self._unload(name, rack)

    def judge(self, order: Data) -> list[Violation]:
        """Why a move of an answer's `next` must not start now. It changes nothing, and an overstay is no reason."""
        try:
            name, rack = self._lifted(order, [order.get("hoist"), order.get("from"), order.get("to")])
        except _Unusable as cause:
            return [Violation("order", f"an order at {seconds(self.now)} cannot be followed: {cause}", time=self.now)]
        lasts = order["end"] - order["start"] if is_number(order.get("end")) and is_number(order.get("start")) else 0
        arrives = self.now + max(lasts, self._least(rack))
        return [*self._check_lift(name, rack, arrives), *self._check_room(name, rack, arrives)]

    def pending(self) -> list[Violation]:
        """What is left to report if the shift ends now."""
        inside = [(name, rack) for name, rack in self.racks.items() if rack.lifted is None]
        return [*self._doubted(), *(fault for name, rack in inside for fault in self._overstay(name, rack))]

    # The state

    def _set_out(self) -> None:
        batch = self.line.batch
        assert batch is not None
        for outage in batch.outages:
            self.outages += [[name, outage.period.minimum, outage.period.maximum] for name in self._baths(outage.name)]
        for name, job in batch.carriers.items():
            if (live := job.on_line) is None:
                self.jobs[name] = [job.recipe, job.release]
                continue
            rack = self.racks[name] = Rack(job.recipe, live.step or 0, live.place, -live.elapsed)
            self._hold(_STOCK, name, 0)
            if live.hoist:
                rack.hoist, rack.target, rack.lifted = live.hoist, live.target, rack.since
                self._leave(name, rack)
            if not live.hoist:
                self._enter(name, rack, 0)
            elif self._is_dip(rack):
                self._hold(live.place, name, 0)
        for given in batch.hoists:
            self.drops[given.hoist] = [None, given.at]
        self.doubts = []

    def _advance(self, at: float) -> list[Violation]:
        if at == self.now:
            return []
        found, self.doubts, self.now = list(self._doubted()), [], at
        for name, rack in list(self.racks.items()):
            if self._is_last(rack) and self._unloaded(name, rack) < at - self._memory:
                self._finish(name, rack.recipe)
        for own in self.held.values():
            own[:] = [stay for stay in own if stay[1] is None or stay[1] > max(stay[0], at - self._memory)]
        self.outages = [outage for outage in self.outages if outage[2] is None or outage[2] > at]
        return found

    def _apply(self, event: Data) -> list[Violation]:
        kind = event.get("event")
        if kind == "tick":
            return []
        name = event.get("carrier", event.get("name"))
        if not isinstance(name, str):
            raise _Unusable("it names nothing")
        if kind in ("started", "ended"):
            step, rack = event.get("step"), self.racks.get(name)
            if not isinstance(step, int):
                raise _Unusable("it has no `step`")
            made = rack.step + (kind == "started" and rack.lifted is not None) if rack else 0
            if 0 <= step < made or (not rack and name in self.finished):
                return []
            return self._started(event) if kind == "started" else self._ended(name, step)
        if kind == "moved":
            return self._moved(name, event.get("to"), event.get("step"))
        if kind == "job":
            recipe, release = event.get("recipe"), event.get("release")
            if not isinstance(recipe, str) or recipe not in self.plant.recipes:
                raise _Unusable(f"there is no recipe {quoted(recipe)}")
            if not (name in self.racks or name in self.finished):
                self.jobs.setdefault(name, [recipe, max(self.now, release if is_number(release) else 0)])
        elif kind in ("cancel", "cancelled"):
            if name in self.jobs:
                self._finish(name, self.jobs[name][0])
        elif kind in ("down", "up"):
            plant, baths = self.plant, self._baths(name)
            if not any(baths[0] in known for known in (plant.places, plant.hoists, plant.counts)):
                raise _Unusable(f"there is no tank, hoist or resource {quoted(name)}")
            if kind == "up":
                self.outages = [each for each in self.outages if each[0] not in baths or each[1] > self.now]
            else:
                lasting = {bath for bath, since, until in self.outages if until is None and since <= self.now}
                self.outages += [[bath, self.now, None] for bath in baths if bath not in lasting]
        else:
            raise _Unusable(f"there is no event {quoted(kind)}")
        return []

    def _lifted(self, given: Data, planned: list[Any]) -> tuple[str, Rack]:
        """The carrier as it would be if this move started now."""
        name, plant = given.get("carrier"), self.plant
        if not isinstance(name, str) or not (name in self.racks or name in self.jobs):
            raise _Unusable(f"there is no carrier {quoted(name)}")
        rack = copy.copy(self.racks.get(name)) or Rack(self.jobs[name][0], 0, None, self.jobs[name][1])
        if rack.lifted is not None:
            raise _Unusable(f"the last move of {name} has not ended")
        if given.get("step") != rack.step or self._is_last(rack):
            raise _Unusable(f"{name} is at step {rack.step}, and has no move out of {quoted(given.get('step'))}")
        here, there = (self._baths(step.place) for step in self._steps(rack)[rack.step : rack.step + 2])
        rack.place = rack.place or (planned[1] if planned[1] in here else _only(here))
        if given.get("from", rack.place) != rack.place and rack.place:
            raise _Unusable(f"{name} is in {rack.place}, not in {quoted(given['from'])}")
        rack.target = given.get("to") or planned[2] or (rack.place if self._is_dip(rack) else _only(there))
        if rack.target is not None and rack.target not in there:
            raise _Unusable(f"{name} goes to {' or '.join(there)} next, not to {quoted(rack.target)}")
        ends = [place for place in (rack.place, rack.target) if place]
        able = [hoist.name for hoist in plant.hoists.values() if all(self._serves(hoist, place) for place in ends)]
        rack.hoist, rack.lifted = given.get("hoist") or planned[0] or _only(able), self.now
        if rack.hoist is not None and rack.hoist not in able:
            raise _Unusable(f"hoist {quoted(rack.hoist)} cannot work at {' and '.join(ends)}")
        return name, rack

    def _started(self, event: Data) -> list[Violation]:
        name, rack = self._lifted(event, self.offers.get(_key(event), [None] * 3))
        found = [*self._overstay(name, rack), *self._check_lift(name, rack, self.now + self._least(rack))]
        if not (rack.hoist and rack.place and rack.target):
            self._cannot("hoists and baths that neither an event nor an answer names")
        step = self._steps(rack)[rack.step]
        if name in self.jobs:
            begins = self._loading(name, rack)
            self._hold(_STOCK, name, begins)
            self._hold(rack.place, name, begins)
            if step.uses and step.window.minimum and self.uses.pop(f"0 {name}", None) is None:
                self._cannot("the resources of loading and unloading, whose times no answer gives")
            elif step.window.minimum:
                self._use(step, name, begins, begins + step.window.minimum)
            del self.jobs[name]
        if rack.hoist and rack.place:
            self._stand(rack.hoist, self._lifting(name, rack))
        self.racks[name] = rack
        self._free(name, [*step.uses, *([] if self._is_dip(rack) else [rack.place])])
        self._leave(name, rack)
        return found

    def _leave(self, name: str, rack: Rack) -> None:
        car = self.plant.places.get(rack.place or "")
        if isinstance(car, Shuttle) and rack.hoist and rack.lifted is not None and not self._is_dip(rack):
            hoist = self.plant.hoists[rack.hoist]
            self.berths[car.name] = [rack.lifted + lifting(hoist, car), hoist.rail]

    def _ended(self, name: str, step: int) -> list[Violation]:
        rack, now = self.racks.get(name), self.now
        if rack is None or rack.lifted is None or rack.step != step:
            raise _Unusable(f"the move of {quoted(name)} out of step {step} has not started")
        found, dips = [], self._is_dip(rack)
        if (lack := rack.lifted + self._least(rack) - now) > PLAY:
            found.append(self._fault("move-short", f"{_moving(name, rack)} {seconds(lack)} too fast", name, rack, lack))
        if rack.target and not dips:
            found += self._crowded(rack.target, name, now, now)
            found += self._check_berth(name, rack, now)
        self.drops.pop(rack.hoist or "", None)
        if rack.hoist and rack.target:
            hoist, target = self.plant.hoists[rack.hoist], self.plant.places[rack.target]
            stand = [now - arriving(hoist, target), now + releasing(hoist, target), rack.target]
            stand[0] = stand[0] if self.line.travel is None else now
            found += self._check_clearance(name, rack, stand)
            self._stand(rack.hoist, stand)
            self.drops[rack.hoist] = [now, rack.target]
        self._free(name, [rack.place] * dips)
        self.racks[name] = rack = Rack(rack.recipe, step + 1, rack.target, now, rack.hoist)
        self._enter(name, rack, now)
        return found

    def _moved(self, name: str, to: object, number: object) -> list[Violation]:
        rack = self.racks.get(name)
        recipe = rack.recipe if rack else self.jobs[name][0] if name in self.jobs else self.finished.get(name)
        if recipe is None:
            raise _Unusable(f"there is no carrier {quoted(name)}")
        fits = [n for n, step in enumerate(self.plant.recipes[recipe].steps) if to in self._baths(step.place)]
        reached = rack.step + (rack.lifted is not None) if rack else 0
        fits = [n for n in fits if n == number] if number is not None else [n for n in fits if n >= reached] or fits
        if to is not None and len(fits) != 1:
            raise _Unusable(f"{quoted(to)} is not at one step of the route of {name}")
        if rack and rack.lifted is None and [rack.place, rack.step] == [to, *fits]:
            rack.hoist = None
            return []
        found = list(self._overstay(name, rack)) if rack and rack.lifted is None else []
        if rack and rack.lifted is not None and rack.hoist:
            self.drops.pop(rack.hoist, None)  # it may be anywhere
            self.stands.pop(rack.hoist, None)
        for place in (to, rack and rack.place):
            self.berths.pop(str(place), None)
        self._free(name, list(self.held), at_once=True)
        self._finish(name, recipe)
        if isinstance(to, str):
            del self.finished[name]
            found += self._crowded(to, name, self.now, self.now)
            self.racks[name] = rack = Rack(recipe, fits[0], to, self.now)
            self._hold(_STOCK, name, self.now)
            self._enter(name, rack, self.now)
        return found

    def _enter(self, name: str, rack: Rack, since: float) -> None:
        step = self._steps(rack)[rack.step]
        self._hold(rack.place, name, since)
        if self._is_last(rack):
            if step.uses and step.window.minimum and f"{rack.step} {name}" not in self.uses:
                self._cannot("the resources of loading and unloading, whose times no answer gives")
            self._unload(name, rack)
        else:
            self._use(step, name, since, None if rack.step else rack.since + step.window.minimum)

    def _unloaded(self, name: str, rack: Rack) -> float:
        start = self.uses.get(f"{rack.step} {name}", [rack.since])[0]
        return float(max(start, rack.since) + self._steps(rack)[-1].window.minimum)

    def _unload(self, name: str, rack: Rack) -> None:
        """Unloading may be put off, for as long as the answers list it."""
        step, end = self._steps(rack)[-1], self._unloaded(name, rack)
        for key in (rack.place or _STOCK, _STOCK):
            for stay in [stay for stay in self.held.get(key, ()) if stay[2] == name][-1:]:
                stay[1] = end
        if self.uses.get(key := f"{rack.step} {name}", [0, False])[1]:
            del self.uses[key]
            rack.since = end - step.window.minimum
            self._use(step, name, rack.since, end)

    def _finish(self, name: str, recipe: str) -> None:
        self.jobs.pop(name, None)
        self.racks.pop(name, None)
        for step in (0, len(self.plant.recipes[recipe].steps) - 1):
            self.uses.pop(f"{step} {name}", None)
        self.finished[name] = recipe
        if len(self.finished) > _REMEMBERED:
            del self.finished[next(iter(self.finished))]

    def _hold(self, key: str | None, name: str, start: float, end: float | None = None) -> None:
        if key is not None and self._capacity(key) < math.inf:
            self.held.setdefault(key, []).append([start, end, name])
            if key not in self.plant.places and (doubt := [key, name, start, end]) not in self.doubts:
                self.doubts.append(doubt)

    def _use(self, step: Step, name: str, start: float, end: float | None) -> None:
        for resource in step.uses:
            self._hold(resource, name, start, end)

    def _free(self, name: str, keys: list[Any], at_once: bool = False) -> None:
        for stay in (stay for key in keys for stay in self.held.get(key, ())):
            if stay[2] == name and (stay[1] is None or (at_once and stay[1] > self.now)):
                stay[1] = self.now

    def _stand(self, hoist: str, stand: list[Any]) -> None:
        self.stands[hoist] = [*self.stands.get(hoist, [])[1 - _STANDS :], stand]

    def _cannot(self, what: str) -> None:
        self.open += [what] * (what not in self.open)

    # The line

    def _steps(self, rack: Rack) -> tuple[Step, ...]:
        return self.plant.recipes[rack.recipe].steps

    def _baths(self, name: str) -> tuple[str, ...]:
        return self.plant.groups.get(name, (name,))

    def _is_last(self, rack: Rack) -> bool:
        return rack.step == len(self._steps(rack)) - 1

    def _is_dip(self, rack: Rack) -> bool:
        here, there = self._steps(rack)[rack.step : rack.step + 2]
        return here.place == there.place and rack.target in (None, rack.place)

    def _capacity(self, key: str) -> float:
        plant = self.plant
        most = self.line.carriers if key == _STOCK else plant.counts.get(key) or plant.places[key].slots
        return math.inf if most is None else most

    def _serves(self, hoist: Hoist, name: str) -> bool:
        if (place := self.plant.seen_by(hoist, self.plant.places[name])) is None:
            return False
        left, right = self.plant.reach(hoist)
        reaches = self.line.travel is not None or left - _NEAR <= position(place) <= right + _NEAR
        return reaches and (hoist.serves is None or any(name in self._baths(each) for each in hoist.serves))

    def _least(self, rack: Rack) -> float:
        if not (rack.hoist and rack.place and rack.target):
            return 0
        plant, hoist = self.plant, self.plant.hoists[rack.hoist]
        return plant.move(
            hoist, self._steps(rack)[rack.step], *(plant.spot(hoist, p) for p in (rack.place, rack.target))
        )

    def _wet(self, rack: Rack) -> list[float]:
        baths = [rack.place] if rack.place else self._baths(self._steps(rack)[rack.step].place)
        return [self.plant.places[bath].wet for bath in baths]

    def _ready(self, rack: Rack) -> float:
        return rack.since + max(0, self._steps(rack)[rack.step].window.minimum - max(self._wet(rack)) * bool(rack.step))

    def _loading(self, name: str, rack: Rack) -> float:
        """When it began: as the answers said, or else as late as it can have."""
        latest = self.now - self._steps(rack)[0].window.minimum
        return float(min(latest, self.uses.get(f"0 {name}", [latest])[0]))

    def _waits_over(self) -> Iterator[tuple[str, Rack]]:
        """The carriers whose hoists must stay over them."""
        for name, rack in self.racks.items():
            if rack.hoist and rack.lifted is None and self._steps(rack)[rack.step].stay:
                yield name, rack

    def _lifting(self, name: str, rack: Rack) -> list[Any]:
        assert rack.hoist and rack.place
        hoist, source, step = self.plant.hoists[rack.hoist], self.plant.places[rack.place], self._steps(rack)[rack.step]
        start = self.now - picking(hoist, source) - opening(source)
        if step.stay and name in self.racks and self.racks[name].hoist == rack.hoist:
            start = min(start, rack.since)
        return [start, self.now + leaving(hoist, step, source), rack.place]

    # The checks

    def _fault(self, code: str, message: str, name: str, rack: Rack, amount: float | None = None) -> Violation:
        said, amount = f"at {seconds(self.now)}, {message}", amount and round(amount, 6)
        return Violation(code, said, place=rack.place, carrier=name, hoist=rack.hoist, time=self.now, amount=amount)

    def _overstay(self, name: str, rack: Rack) -> Iterator[Violation]:
        step = self._steps(rack)[rack.step]
        if not rack.step or self._is_last(rack) or step.window.maximum is None:
            return
        if (over := self.now - rack.since + min(self._wet(rack)) - step.window.maximum) > PLAY:
            message = f"carrier {name} has been {seconds(over)} too long in {rack.place or step.place}"
            yield self._fault("overstay", f"{message}, for its window of {step.window} s", name, rack, over)

    def _check_lift(self, name: str, rack: Rack, arrives: float) -> Iterator[Violation]:
        step = self._steps(rack)[rack.step]
        if (lack := self._ready(rack) - self.now) > PLAY:
            why = f"for its window of {step.window} s" if rack.step else "to have been released and loaded"
            message = f"carrier {name} leaves {rack.place or step.place} {seconds(lack)} too soon {why}"
            yield self._fault("soak-short", message, name, rack, lack)
        if name in self.jobs and rack.place and step.window.minimum:
            yield from self._crowded(rack.place, name, self._loading(name, rack), self.now)
        yield from self._check_outages(name, rack, arrives)
        if rack.hoist and rack.place:
            yield from self._check_hoist(name, rack, self.plant.hoists[rack.hoist], rack.place)
            yield from self._check_clearance(name, rack, self._lifting(name, rack))

    def _check_outages(self, name: str, rack: Rack, arrives: float) -> Iterator[Violation]:
        now, steps = self.now, self._steps(rack)
        needs = [(rack.hoist, now, arrives)]
        if not self._is_dip(rack):
            needs.append((rack.target, arrives, arrives))
        if rack.step + 2 < len(steps) and steps[rack.step + 1].window.minimum:
            needs += [(resource, arrives, arrives) for resource in dict.fromkeys(steps[rack.step + 1].uses)]
        if name in self.jobs:
            needs.append((rack.place, now, self._loading(name, rack)))  # all through its loading
        for needed, start, end in needs:
            spans = (each[1:] for each in self.outages if each[0] == needed)
            if any(since < end - PLAY and (until is None or until > start + PLAY) for since, until in spans):
                yield self._fault("outage", f"{_moving(name, rack)}, but {needed} is down", name, rack)

    def _check_hoist(self, name: str, rack: Rack, hoist: Hoist, place: str) -> Iterator[Violation]:
        plant, source, moving = self.plant, self.plant.spot(hoist, place), _moving(name, rack)
        for other, its in self.racks.items():
            if its.hoist == hoist.name and its.lifted is not None:
                yield self._fault("hoist-late", f"{moving}, but still carries {other}", name, rack)
        for other, its in self._waits_over():
            if (other == name) != (its.hoist == hoist.name):
                yield self._fault("stay", f"{moving}, but {its.hoist} must stay for {other}", name, rack)
        if hoist.name in self.drops:
            free, where = self.drops[hoist.name]
            if free is not None:
                there = free + plant.between(hoist, plant.spot(hoist, where), source)
            elif self.line.travel:
                there = plant.empty(hoist, plant.places[where], source)
            else:  # it may be moving at time 0
                at = position(plant.spot(hoist, where)) if isinstance(where, str) else where
                there = abs(at - position(source)) / limits(hoist, loaded=False)[0]
            if (late := there - self.now) > PLAY:
                message = f"{moving}, {seconds(late)} before it can have got there from {where}"
                yield self._fault("hoist-late", message, name, rack, late)
        if isinstance(car := plant.places[place], Shuttle):
            brought = plant.hoists.get(self.racks[name].hoist or "") if name in self.racks else None
            there = rack.since + car.ride + (releasing(brought, car) + picking(hoist, car) if brought else 0)
            if (late := there - self.now) > PLAY and not (brought and brought.rail == hoist.rail):
                message = f"{moving}, {seconds(late)} before the shuttle can be at its berth"
                yield self._fault("shuttle-late", message, name, rack, late)

    def _check_berth(self, name: str, rack: Rack, arrives: float) -> Iterator[Violation]:
        if rack.hoist and rack.target in self.berths and isinstance(car := self.plant.places[rack.target], Shuttle):
            hoist, (free, rail) = self.plant.hoists[rack.hoist], self.berths[car.name]
            there = free + crossing(car, None) * (rail != hoist.rail)
            if (late := there + lowering(hoist, car) - arrives) > PLAY:
                message = f"{_moving(name, rack)}, and lowers it {seconds(late)} before the shuttle can be at its berth"
                yield self._fault("shuttle-late", message, name, rack, late)

    def _check_room(self, name: str, rack: Rack, arrives: float) -> Iterator[Violation]:
        """For an order. Those in its target count if no other hoist can have taken them out in time."""
        if not (rack.target and rack.hoist) or self._is_dip(rack):
            return
        helped = any(hoist.name != rack.hoist and self._serves(hoist, rack.target) for hoist in self.line.hoists)
        inside = [
            other
            for other, its in self.racks.items()
            if other != name and its.place == rack.target and its.lifted is None
            if self._ready(its) > arrives + PLAY or not (helped or self._is_last(its))
        ]
        if len(inside) >= self._capacity(rack.target):
            yield self._fault("slots", f"{_moving(name, rack)}, which will still hold {', '.join(inside)}", name, rack)
        yield from self._check_berth(name, rack, arrives)

    def _check_clearance(self, name: str, rack: Rack, stand: list[Any]) -> Iterator[Violation]:
        """Two stands are too close if either hoist, flat out, cannot be clear of the other's."""
        plant, hoist = self.plant, self.plant.hoists[rack.hoist or ""]
        rail, here = plant.rails[hoist.rail], position(plant.spot(hoist, stand[2]))
        for apart, other in enumerate(rail if self.line.travel is None else (), -rail.index(hoist)):
            side, room = math.copysign(1, apart), abs(apart) * plant.clearance(hoist.rail)
            waits = [(r.since, self.now, r.place) for _, r in self._waits_over() if r.hoist == other.name and r.place]
            lacks = [side * here + room - max(side * end for end in plant.reach(other))]
            for start, end, place in [*self.stands.get(other.name, ()), *waits]:
                time = max(0, start - stand[1], stand[0] - end) + PLAY
                away = min(_covered(hoist, time), _covered(other, time))
                lacks.append(side * (here - position(plant.spot(other, place))) + room - away)
            if apart and (lack := max(lacks)) > _NEAR:
                message = f"{_moving(name, rack)}; at {stand[2]}, {other.name} cannot be clear of it, by {metres(lack)}"
                yield self._fault("clearance", message, name, rack, lack)

    def _doubted(self) -> Iterator[Violation]:
        for key, name, start, end in self.doubts:
            yield from self._crowded(key, name, start, self.now if end is None else min(end, self.now))

    def _crowded(self, key: str, name: str, start: float, end: float) -> Iterator[Violation]:
        """A place is judged as the carrier is about to take it, and a resource once it has."""
        start, is_place = start + PLAY, key in self.plant.places
        stays = [(start, max(end - PLAY, start + PLAY), name)]
        stays = stays * is_place + [
            (max(since, start), min(math.inf if until is None else until - PLAY, stays[0][1]), other)
            for since, until, other in self.held.get(key, ())
            if not (is_place and other == name)
        ]
        (count, when), room = fullest(stays, None), self._capacity(key)
        if count > room and name in (there := Counter(each[2] for each in stays if each[0] <= when < each[1])):
            code = "slots" if is_place else "overdrawn" if key else "carriers"
            what = f"{key} has room for" if is_place else f"the line's {key or 'carriers'} can serve"
            time, place = round(when - PLAY * (when == start), 6), key if is_place else None
            message = f"at {seconds(time)}, {what} {room}, but {count} are taken: {', '.join(sorted(there))}"
            yield Violation(code, message, place=place, carrier=name, time=time, amount=count - room)


def _copied(data: Any) -> Any:
    """Several times as fast as `deepcopy`, for a dispatcher that saves after every event."""
    if isinstance(data, dict):
        return {key: each if type(each) is str else _copied(each) for key, each in data.items()}
    return [_copied(each) if type(each) is list else each for each in data] if isinstance(data, list) else data


def _covered(hoist: Hoist, time: float) -> float:
    """The farthest that a hoist gets from rest."""
    speed, acceleration = map(max, limits(hoist, loaded=False), limits(hoist, loaded=True))
    if time < speed / acceleration:
        return acceleration * time * time / 2
    return speed * (time - speed / acceleration / 2)


def _moving(name: str, rack: Rack) -> str:
    ends = f" from {rack.place}" * bool(rack.place) + f" to {rack.target}" * bool(rack.target)
    return f"{f'hoist {rack.hoist}' if rack.hoist else 'a hoist'} moves carrier {name}{ends}"


def _key(move: Data) -> str:
    return f"{move.get('step')} {move.get('carrier')}"


def _listed(answer: Data, key: str) -> list[Data]:
    own = answer.get(key)
    return [each for each in own if isinstance(each, Mapping)] if isinstance(own, list | tuple) else []


def _only(names: list[str] | tuple[str, ...]) -> str | None:
    return names[0] if len(names) == 1 else None
