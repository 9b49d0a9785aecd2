"""The transports and rotation tables back to a schedule, and what has been edited in them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise, product

from attrs import evolve, frozen

from timeway.dsl.line.block import Line
from timeway.engine.line.result import LineResult, Move
from timeway.engine.line.schedule.editing import Draft, Edit, Key, with_baths
from timeway.engine.line.schedule.schedule import exact
from timeway.engine.line.verify.plant import Plant, seconds
from timeway.engine.result import Violation
from timeway.io.moves.completing import Completed, cycles_in
from timeway.io.moves.listed import Listed
from timeway.io.moves.turns import with_turns
from timeway.io.sheets.cells import Log

ROUNDING = 0.0006  # seconds: a table shows thousandths
_ANY_BATHS = 6  # in a larger group, only baths side by side are tried


@frozen(eq=False)
class Entry:
    """A hoist's row. `move` has the line's own names, perhaps those of groups; its start counts only if `timed`."""

    number: int
    move: Listed
    hold: float
    timed: bool
    pinned: bool
    follows: int | None

    @property
    def label(self) -> str:
        return f"T{self.number} ({self.move.source} to {self.move.target})"


@frozen
class Baths:
    """What the rotation says of one row in one cycle."""

    source: str
    target: str
    late: float = 0
    early: float = 0
    hold: float = 0


class Cycle:
    """`rotation` is by transport and cycle, from 0. If it is empty, the groups' baths are still to be worked out."""

    def __init__(
        self, line: Line, entries: Sequence[Entry], rotation: Mapping[tuple[int, int], Baths], period: float, log: Log
    ) -> None:
        self._line, self._plant, self._log = line, Plant(line), log
        self._entries, self._rotation, self._period = entries, rotation, period
        self._cycles = 1 + max((cycle for _, cycle in rotation), default=0)
        self._span = cycles_in(line, len(entries))  # of the line's own cycles, in the table
        self._groups = {group.name: tuple(group.baths) for group in line.groups}
        named = {name for entry in entries for name in (entry.move.source, entry.move.target)}
        self._open = {name: baths for name, baths in self._groups.items() if name in named and not rotation}
        for entry in entries:
            self._check(entry)
        self._choose_baths()

    def completed(self) -> Completed:
        """The schedule as it is written."""
        for entry in self._entries:
            if not entry.timed:
                raise entry.move.error("start", "missing", "this move has no start; `timeway retime` finds one")
        times = {entry: (entry.move.start, entry.move.end) for entry in self._entries}
        result, _, faults = self._laid(times)
        if self._open and not faults:
            self._log.assume("no rotation table is given, so the baths' turns were worked out")
            found = with_baths(self._line, result, self._in_use())
            if isinstance(found, LineResult):
                return Completed(found, [])
            faults = [Violation("rotation", found)]
        return Completed(LineResult(name=self._line.name, status="unknown") if faults else result, faults)

    def edited(self) -> Draft:
        """The schedule as it was before the edits, and the edits."""
        edits: dict[Entry, Edit] = {}
        was: dict[Entry, float] = {}
        for entry in self._entries:
            was[entry], pin = self._before(entry)
            edits[entry] = Edit(entry.label, pin, free=not entry.timed and entry.follows is None)
        numbered = {entry.number: entry for entry in self._entries}
        for entry in (entry for entry in self._entries if entry.follows is not None):
            ahead = self._ahead(entry, numbered)
            if edits[entry].pin is not None:
                raise entry.move.error(
                    "follows", "conflict", "a pinned row takes its turn by its start; drop one of the two"
                )
            if any(other.follows == entry.follows and other is not entry for other in self._entries):
                raise entry.move.error("follows", "conflict", f"another row follows transport {entry.follows} too")
            turn = was[ahead[-1]] + (edits[ahead[-1]].pin or 0) + len(ahead) * self._line.tick - was[entry]
            turn = exact((turn + self._period / 2) % self._period - self._period / 2)
            edits[entry] = edits[entry]._replace(turn=turn, follows=ahead[0].label)
        in_turn = sorted(self._entries, key=lambda entry: entry.number)
        if any(a.timed and b.timed and was[a] > was[b] + ROUNDING for a, b in pairwise(in_turn)):
            self._log.assume("starts give the order, not the transports' numbers; a column Follows changes it")
        result, rows, faults = self._laid({entry: (start, None) for entry, start in was.items()})
        if faults:
            raise self._entries[0].move.error("source", "route", faults[0].message)
        for name, baths in self._open.items():
            self._log.assume(f"no rotation table is given, so {name} is taken to use {', '.join(baths)}")
        starts = {key: was[entry] for key, entry in rows.items()}
        return Draft(result, {key: edits[entry] for key, entry in rows.items()}, starts, self._span, self._in_use())

    def _check(self, entry: Entry) -> None:
        move = entry.move
        steps = self._plant.recipes[move.recipe or ""].steps
        if move.step is None or move.step >= len(steps) - 1:
            raise move.error("step", "range", f"the moves of {move.recipe} are its steps 0 to {len(steps) - 2}")
        for part, step in (("source", steps[move.step]), ("target", steps[move.step + 1])):
            name, members = getattr(move, part), [bath.name for bath in self._line.members(step.place)]
            turns = [self._rotation.get((entry.number, cycle)) for cycle in range(self._cycles)]
            if self._rotation and (name in self._groups or any(turns)) and not all(turns):
                message = f"the rotation has no row for transport {entry.number} in cycle {turns.index(None) + 1}"
                raise move.error(part, "missing", message)
            used = [getattr(turn, part) for turn in turns if turn]
            if wrong := [each for each in used if each not in members] + [name] * (name not in (step.place, *members)):
                message = f"step {move.step} of {move.recipe} has {step.place} as its {part}, not {wrong[0]}"
                raise move.error(part, "route", message)

    def _in_use(self) -> frozenset[str]:
        return frozenset(bath for baths in self._open.values() for bath in baths)

    def _takes(self, entry: Entry, hoist: str | None, source: str, target: str) -> float:
        """From the start to the end, over the slowest of the baths in use."""
        plant, step = self._plant, self._plant.recipes[entry.move.recipe or ""].steps[entry.move.step or 0]
        own, ways = plant.hoists[hoist or ""], product(*(self._open.get(name, [name]) for name in (source, target)))
        return exact(max(plant.move(own, step, plant.spot(own, a), plant.spot(own, b)) for a, b in ways) + entry.hold)

    def _lasts(self, entry: Entry, hoist: str | None) -> float:
        """What a row's end should be after its start."""
        turn = self._rotation.get((entry.number, 0)) or Baths(entry.move.source, entry.move.target)
        return exact(turn.late + self._takes(entry, hoist, turn.source, turn.target) + turn.hold + turn.early)

    def _agrees(self, entry: Entry, lasts: float) -> bool:
        return entry.move.end is not None and abs(entry.move.end - entry.move.start - lasts) < 2 * ROUNDING

    def _choose_baths(self) -> None:
        """A row is timed for the farthest bath in use, so the rows' lengths tell which those are."""
        for name in (*self._open, *self._open):  # twice, since a move may join two groups
            baths, count = self._groups[name], len(self._groups[name])
            rows = [entry for entry in self._entries if name in (entry.move.source, entry.move.target)]
            fits = {}
            for size in range(count, 0, -1):
                runs = (baths[first : first + size] for first in range(count - size + 1))
                for some in combinations(baths, size) if count <= _ANY_BATHS else runs:
                    self._open[name] = some
                    fits[some] = sum(self._agrees(entry, self._lasts(entry, entry.move.hoist)) for entry in rows)
            self._open[name] = max(fits, key=fits.__getitem__)

    def _before(self, entry: Entry) -> tuple[float, float | None]:
        """The start that a row had, which its end still tells; and how much later it is pinned, if it is."""
        move, lasts = entry.move, self._lasts(entry, entry.move.hoist)
        if not entry.timed:
            if entry.pinned or move.end is None:
                need = "a pinned move needs its start" if entry.pinned else "a move needs its start or its end"
                raise move.error("start", "missing", need)
            return exact(move.end - lasts), None
        if abs(move.start / self._line.tick - round(move.start / self._line.tick)) * self._line.tick > ROUNDING:
            message = f"this start is finer than the line's resolution of {seconds(self._line.tick)}"
            raise move.error("start", "range", f"{message}; round it, or give the line a finer `resolution`")
        if move.end is None or self._agrees(entry, lasts):
            return move.start, 0 if entry.pinned or (move.end is None and "end" in move.cells) else None
        ends = {bath for name in (move.source, move.target) for bath in self._open.get(name, [name])}
        able = [hoist.name for hoist, served in zip(self._line.hoists, self._line.served) if ends & served]
        if not entry.pinned and any(self._agrees(entry, self._lasts(entry, hoist)) for hoist in able):
            what = "the end is that of another hoist, so the hoist was changed and the start is not pinned"
            self._log.assume(what, move.cells["hoist"])
            return move.start, None
        ways = product(*(self._groups.get(name, [name]) for name in (move.source, move.target)))
        others = [self._takes(entry, move.hoist, *way) for way in ways] if self._open and not entry.pinned else []
        if any(self._agrees(entry, other) for other in others):
            message = "this start may be new, or timed for another bath; mark it under Pin, or give the rotation table"
            raise move.error("start", "ambiguous", message)
        return exact(move.end - lasts), exact(move.start - move.end + lasts)

    def _ahead(self, entry: Entry, numbered: Mapping[int, Entry]) -> list[Entry]:
        """The row that this one follows, the one that that follows, and so on."""
        chain = [entry]
        while (number := chain[-1].follows) is not None:
            ahead, move = numbered.get(number), chain[-1].move
            if ahead is None or ahead.move.hoist != move.hoist:
                raise move.error("follows", "unknown-name", f"{move.hoist} has no transport {number} to follow")
            if ahead in chain:
                raise move.error("follows", "conflict", "these rows follow each other in a ring; leave one cell empty")
            chain.append(ahead)
        return chain[1:]

    def _laid(
        self, times: Mapping[Entry, tuple[float, float | None]]
    ) -> tuple[LineResult, dict[Key, Entry], list[Violation]]:
        """Follows each carrier from its entry. A move with no end takes as long as it must."""
        pattern, rows = self._period * self._cycles, list[tuple[Move, Entry]]()
        for (entry, (start, end)), cycle in product(times.items(), range(self._cycles)):
            row, shift = entry.move, cycle * self._period
            turn = self._rotation.get((entry.number, cycle)) or Baths(row.source, row.target)
            lasts = self._takes(entry, row.hoist, turn.source, turn.target)
            lasts = lasts + turn.hold if end is None else end - start - turn.late - turn.early
            start = exact(exact(start + shift + turn.late) % pattern)
            names = turn.source, turn.target, row.hoist or ""
            rows.append((Move("", row.recipe or "", row.step or 0, *names, start, exact(start + lasts)), entry))
        faults: list[Violation] = []
        following = dict(self._soaks([move for move, _ in rows], pattern, faults))
        entering = sorted((n for n, (move, _) in enumerate(rows) if not move.step), key=lambda n: rows[n][0].start)
        moves, entries = list[Move](), dict[Key, Entry]()
        for carrier, number in enumerate(entering, 1):
            link: tuple[int, float] | None = number, 0.0
            while link:
                (move, entry), stay = rows[link[0]], link[1]
                start = exact(moves[-1].end + stay) if move.step else move.start
                moves.append(evolve(move, carrier=str(carrier), start=start, end=exact(start + move.end - move.start)))
                entries[str(carrier), move.step] = entry
                link = following.get(link[0])
        repeats = self._span * self._cycles
        result = LineResult(
            name=self._line.name,
            status="feasible",
            objective=exact(pattern / repeats),
            repeats_after=repeats,
            moves=tuple(moves),
        )
        return result if faults or self._open else with_turns(self._line, result), entries, faults

    def _soaks(
        self, moves: Sequence[Move], pattern: float, faults: list[Violation]
    ) -> Iterator[tuple[int, tuple[int, float]]]:
        """Each drop's lift, and the stay. Like carriers leave a place as they came, after the likeliest time."""
        visits: dict[tuple[str, int, str], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for number, move in enumerate(moves):
            if move.step < len(self._plant.recipes[move.recipe].steps) - 2:
                visits[move.recipe, move.step + 1, move.target][0].append(number)
            if move.step:
                visits[move.recipe, move.step, move.source][1].append(number)
        for (recipe, step, place), (drops, lifts) in visits.items():
            if (count := len(drops)) != len(lifts):
                message = f"the tables lower {recipe} into {place} for step {step} {count} times"
                faults.append(Violation("route", f"{message}, but lift it out {len(lifts)} times", place=place))
                continue
            ends = sorted((exact(moves[number].end) % pattern, number) for number in drops)
            lifts.sort(key=lambda number: moves[number].start)
            baths = [self._plant.places[name] for name in self._open.get(place, [place])]
            window, margin = self._plant.recipes[recipe].steps[step].window, self._line.margin
            least = window.minimum + margin - baths[0].wet
            most = math.inf if window.maximum is None else window.maximum - margin - baths[0].wet
            room = sum(bath.slots or math.inf for bath in baths)
            options: list[tuple[float, int, list[float]]] = []
            # Every reading in which no stay is negative, up to one that is long enough or that the slots cannot hold.
            offset = -count
            if room > 1:
                offset += count * max(0, int(min(least / pattern, room / count)) - 1)
            while True:
                turns = (divmod(turn + offset, count) for turn in range(count))
                stays = [exact(moves[lifts[n]].start + lap * pattern - end) for (lap, n), (end, _) in zip(turns, ends)]
                if options and sum(stays) > room * pattern + ROUNDING:
                    break
                if min(stays) >= 0:
                    options.append((exact(sum(max(least - stay, stay - most, 0) for stay in stays)), offset, stays))
                    if min(stays) >= least:
                        break
                offset += 1
            _, offset, stays = min(options)
            for turn, ((_, drop), stay) in enumerate(zip(ends, stays)):
                yield drop, (lifts[(turn + offset) % count], stay)
