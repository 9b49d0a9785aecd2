"""A conveyor's picture: the pallets with the trips that take them, and what the driver sees on each trip."""

from bisect import bisect_left
from collections.abc import Iterator

from timeway.dsl.conveyor.block import Conveyor
from timeway.engine.conveyor.result import ConveyorResult
from timeway.engine.conveyor.rules import front_only, full_loads, longest_wait
from timeway.output import palette
from timeway.output.conveyor.report import picks
from timeway.output.drawing import (
    WIDTH,
    Drawing,
    Figure,
    Headline,
    Picture,
    Section,
    even_runs,
    fit,
    legend,
    picture_from,
    rounded,
    rows_of,
    swatch,
    text,
    tip,
    width_of,
)
from timeway.output.markup import Markup, join, short, tag
from timeway.output.parts import bound, table
from timeway.output.text import counted

_SEQUENCE = (
    "The front is on the left, and places count from 0. "
    "A bracket joins the pallets of one trip and bears its number. The trips within it come first."
)
_VIEWS = "The window before each trip, front on the left. The truck takes the framed pallets, and the rest close up."
_TOP, _HEIGHT, _LEVEL, _EDGE = 16, 32, 20, 12
_MOST_VIEWS, _MOST_IN_LEGEND = 48, 42


def picture(conveyor: Conveyor, result: ConveyorResult) -> Picture:
    trips, pallets = len(result.trips), len(conveyor.pallets)
    headlines = [
        Headline("Trips", f"{trips:,}", detail=f"for {counted(pallets, 'pallet')}"),
        Headline("Mean load", rounded(pallets / trips), detail=f"grip {conveyor.grip:,}, window {conveyor.window:,}"),
        *bound(result, "trips"),
        *(
            [
                Headline(
                    "Longest wait", f"{longest_wait(conveyor, result.trips):,}", detail=f"trips, of {limit:,} allowed"
                )
            ]
            if (limit := conveyor.wait) is not None
            else []
        ),
        Headline("From the front only", f"{front_only(conveyor):,}", detail="trips, to compare"),
        Headline("If they came sorted", f"{full_loads(conveyor):,}", detail="trips, to compare"),
    ]
    belt = _Belt(conveyor, result)
    return picture_from(headlines, belt.figures(), belt.tables())


class _Belt:
    def __init__(self, conveyor: Conveyor, result: ConveyorResult) -> None:
        self.conveyor, self.picks = conveyor, picks(conveyor, result)
        self.series = {name: number for number, name in enumerate(sorted(set(conveyor.pallets)))}
        self.trip_of = {place: trip for trip, pick in enumerate(self.picks, 1) for place in pick.places}
        self.pitch = min(96, max(28, width_of(str(len(self.picks)), 10) + 12, max(map(width_of, self.series)) + 14))

    def figures(self) -> Iterator[Figure]:
        runs = even_runs(len(self.conveyor.pallets), int((WIDTH - 2 * _EDGE) / self.pitch))
        pitch = min(max(54, 1.4 * self.pitch), (WIDTH - 2 * _EDGE) / len(runs[0]))
        key = legend((swatch(series), name) for name, series in self.series.items() if series < _MOST_IN_LEGEND)
        yield Figure("Pick sequence", _SEQUENCE, [key, *(self._strip(run, pitch) for run in runs)])
        cut = f" These are the first {_MOST_VIEWS} trips." * (len(self.picks) > _MOST_VIEWS)
        yield Figure("Trip by trip", _VIEWS + cut, list(rows_of(self._views(), "What the driver sees", 32)))

    def tables(self) -> Iterator[Section]:
        rows = (
            (trip, pick.destination, len(pick.places), pick.position, ", ".join(map(str, pick.places)))
            for trip, pick in enumerate(self.picks, 1)
        )
        lead = "Position is where the driver finds the trip's first pallet at that moment; the front is 1."
        yield Section("Trips", lead, table(("Trip", "Destination", "Load", "Position", "Places (from 0)"), rows))

    def _pallet(self, place: int, x: float, y: float, width: float, height: float, faint: bool = False) -> Markup:
        name = self.conveyor.pallets[place]
        series = self.series[name]
        paint = (palette.tint(series, 0.1), palette.RULE) if faint else (palette.fill(series), palette.colour(series))
        ink, weight = (palette.MUTED, None) if faint else (palette.INK, 700)
        return tag(
            "g",
            tip(name, f"place {place}, trip {self.trip_of[place]}"),
            tag("rect", x=x + 2, y=y, width=width - 4, height=height, rx=3, fill=paint[0], stroke=paint[1]),
            text(x + width / 2, y + height / 2, fit(name, width - 12), anchor="middle", fill=ink, font_weight=weight),
        )

    def _strip(self, run: range, pitch: float) -> Drawing:
        xs = {place: _EDGE + (place - run.start) * pitch for place in run}
        pallets = (self._pallet(place, x, _TOP, pitch, _HEIGHT) for place, x in xs.items())
        numbered = (place for place in run if pitch >= 40 or place % 5 == 0)
        places = (text(xs[p] + pitch / 2, 7, str(p), size=10, anchor="middle", fill=palette.MUTED) for p in numbered)
        levels, brackets = dict.fromkeys(run, 0), []
        for trip in sorted({self.trip_of[place] for place in run}):  # inner trips come first
            own = self.picks[trip - 1].places
            spanned = range(max(own[0], run.start), min(own[-1] + 1, run.stop))
            level = 1 + max(levels[place] for place in spanned)
            levels |= dict.fromkeys(spanned, level)
            stems = [xs[place] + pitch / 2 for place in own if place in run]
            left = stems[0] if own[0] in run else 2
            right = stems[-1] if own[-1] in run else 2 * _EDGE + len(run) * pitch - 2
            brackets.append(self._bracket(trip, stems, left, right, _TOP + _HEIGHT + _LEVEL * level - 3))
        height = _TOP + _HEIGHT + _LEVEL * max(levels.values()) + 10
        return Drawing(WIDTH, height, join(places, pallets, brackets), f"Pallets {run.start} to {run.stop - 1}")

    def _bracket(self, trip: int, stems: list[float], left: float, right: float, y: float) -> Markup:
        """One that runs on from another row, or into one, is open at that end."""
        pick = self.picks[trip - 1]
        way = f"M{short(left)} {y}H{short(right)}" + "".join(f"M{short(x)} {_TOP + _HEIGHT}V{y}" for x in stems)
        return tag(
            "g",
            tip(f"Trip {trip}", f"{counted(len(pick.places), 'pallet')} for {pick.destination}"),
            tag("path", d=way, fill="none", stroke=palette.colour(self.series[pick.destination]), stroke_width=2),
            _badge((stems[0] + stems[-1]) / 2, y, trip),
        )

    def _views(self) -> Iterator[Drawing]:
        waiting, left = list(range(len(self.conveyor.pallets))), 24
        seen = min(self.conveyor.window, len(waiting), int((WIDTH - 2 * left) / self.pitch))
        for trip, pick in enumerate(self.picks[:_MOST_VIEWS], 1):
            first, load = bisect_left(waiting, pick.places[0]), len(pick.places)
            skipped = min(first, max(0, first + load - seen))  # of a window too wide for the page
            shown = waiting[skipped : skipped + seen]
            pallets = [
                self._pallet(place, left + count * self.pitch, 4, self.pitch, 24, faint=self.trip_of[place] != trip)
                for count, place in enumerate(shown)
            ]
            x, width = left + (first - skipped) * self.pitch, min(load, seen) * self.pitch
            frame = tag("rect", x=x, y=2, width=width, height=28, rx=5, fill="none", stroke=palette.INK, stroke_width=2)
            gap = text(11, 28, "…", size=9, anchor="middle") if skipped else None
            yield Drawing(left + seen * self.pitch + 2, 32, join(_badge(11, 16, trip), gap, pallets, frame))
            del waiting[first : first + load]


def _badge(x: float, y: float, trip: int) -> Markup:
    width = max(16, width_of(str(trip), 10) + 8)
    return join(
        tag("rect", x=x - width / 2, y=y - 8, width=width, height=16, rx=8, fill=palette.INK),
        text(x, y, str(trip), size=10, anchor="middle", fill=palette.PAPER, font_weight=700),
    )
