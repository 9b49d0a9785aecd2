"""The statements of a `line` block to a Line."""

import re
from typing import Any

from attrs import evolve

from timeway.dsl import limits
from timeway.dsl.faults import error
from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage, Run
from timeway.dsl.line.block import Line
from timeway.dsl.line.parts import (
    Berth,
    Cycle,
    Group,
    Hoist,
    Place,
    Rail,
    Recipe,
    Resource,
    Shuttle,
    Station,
    Step,
    Tank,
    Travel,
    TravelRow,
)
from timeway.dsl.reading import Reading, body_of, by_keyword, checked, no_body, plain_row
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.terms import Terms
from timeway.dsl.syntax.tree import Statement

Entry = Job | Run | Outage | HoistAt

_LISTS = {"jobs": Job, "runs": Run, "outages": Outage, "hoists": HoistAt}
_LIVE_WORDS = ("in", "on", "from", "to", "for", "step")
_OUTSIDE_RAILS = re.compile(
    "rail|shuttle|resource|group|recipe|travel|cycle|batch|resolution|carriers|hold|margin|rotation"
)


def read_header(node: Node, terms: Terms) -> Batch:
    options = terms.options(node.children)
    aim: Any = "lateness" if "least_lateness" in options else "finish"
    return Batch(in_order="in_order" in options, aim=aim, span=terms.statement.span)


def read_entry(node: Node, terms: Terms) -> Entry:
    no_body(terms.statement)
    span = terms.statement.span
    pieces: list[Any] = node.children
    match node.data:
        case "job":
            return _job(terms, *pieces)
        case "run":
            return Run(terms.value(pieces[0].update(type="NUMBER")), read_cycle(pieces[1:], terms), span=span)
        case "hoist_at":
            _, name, spot, motion = pieces
            velocity = terms.value(motion.children[0]) * (-1 if motion.data == "leftwards" else 1) if motion else 0
            return HoistAt(terms.name(name), terms.value(spot), velocity=velocity, span=span)
        case _:
            _, name, period, spot = pieces
            periods = [] if period is None else [terms.value(period)]
            return Outage(terms.name(name), *periods, at=spot and terms.value(spot), span=span)


def read_cycle(pieces: list[Any], terms: Terms) -> Cycle:
    shares = [piece.children for piece in pieces if piece.data == "share"]
    mix = [(terms.name(name), _count(count)) for count, name in shares]
    return Cycle(mix, span=terms.statement.span, **terms.options(pieces[len(shares) :]))


def _count(written: str | None) -> int:
    return int(re.sub(r"\D", "", written).lstrip("0")[:18] or 0) if written else 1


def _job(terms: Terms, name: str, count: str | None, recipe: str, *nodes: Node) -> Job:
    options = terms.options(nodes)
    if live := {word: options.pop(word) for word in _LIVE_WORDS if word in options}:
        options["on_line"] = _on_line(live)
    return Job(terms.name(name), terms.name(recipe), quantity=_count(count), span=terms.statement.span, **options)


def _on_line(words: dict[str, Any]) -> OnLine:
    if words.keys() - {"for", "step"} not in ({"in"}, {"on", "from"}, {"on", "from", "to"}):
        message = "say where the carrier is, as in `in Rinse for 40 s` or `on H1 from Rinse to Cu2 for 5 s`"
        raise error("syntax", message)
    place = words["in" if "in" in words else "from"]
    return OnLine(place, words.get("for", 0), step=words.get("step"), hoist=words.get("on"), target=words.get("to"))


_REST_OF_WINDOW = re.compile(r"\.\.|\+|±|(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?)\b")


def read_line(name: str, block: Statement) -> Line:
    return _LineReading().read(name, block)


class _LineReading(Reading):
    def __init__(self) -> None:
        super().__init__("line")
        self.places: list[Place] = []
        self.groups: list[Group] = []
        self.rails: list[Rail] = []
        self.resources: list[Resource] = []
        self.hoists: list[Hoist] = []
        self.routes: list[tuple[Recipe, Statement]] = []
        self.travel: Travel | None = None
        self.batch: tuple[Batch, Statement] | None = None
        self.settings: dict[str, Any] = {}
        self.stops: dict[str, str] = {}

    def read(self, name: str, block: Statement) -> Line:
        self.each(body_of(block), "line_statement", self._statement)
        # Steps come last: reading one depends on which tanks exist, wherever they are declared.
        names = [*(place.name for place in self.places), *(group.name for group in self.groups)]
        self.stops = {" ".join(name.casefold().split()): name for name in names}
        recipes = [evolve(r, steps=self.each_within(route, "recipe_statement", _step)) for r, route in self.routes]
        if self.batch:
            broken = {
                r.name.casefold() for r, (_, route) in zip(recipes, self.routes) if len(r.steps) < len(body_of(route))
            }
            self.settings["batch"] = self._batch(*self.batch, broken)
        return self.finish(
            lambda: Line(
                name,
                self.places,
                recipes,
                hoists=self.hoists,
                groups=self.groups,
                rails=self.rails,
                resources=self.resources,
                travel=self.travel,
                span=block.span,
                spans=self.spans,
                **self.settings,
            )
        )

    def screen(self, rule: str, statement: Statement) -> None:
        """Refuses a step like `Rinse 2` that spells a tank's name without its quotes, and a misplaced statement."""
        keyword = statement.span.text.casefold().split(maxsplit=1)[0] if statement.span.text.strip() else ""
        if rule == "rail_statement" and _OUTSIDE_RAILS.fullmatch(keyword):
            raise error(
                "syntax", f"`{keyword}` belongs outside the rails; move it, or close the rail with }} before it"
            )
        if rule in ("line_statement", "rail_statement") and keyword in ("berth", "ride", "return"):
            raise error("syntax", f"`{keyword}` belongs inside the braces of a shuttle")
        words = statement.span.text.casefold().split(maxsplit=8) if rule == "recipe_statement" else []
        for count in range(len(words), 1, -1):
            if meant := self.stops.get(" ".join(words[:count])):
                soak = count == 2 and words[0] in self.stops and words[1][0].isdigit()
                if soak and _REST_OF_WINDOW.match(" ".join(words[2:])):
                    return
                first = meant.split()[0]
                other = f", or {first} {words[1]} s for a soak in {first}" if soak else ""
                raise error("ambiguous-name", f'write "{meant}" in quotes for that tank{other}', statement.span)

    def _lose_words(self, statement: Statement) -> None:
        """With a rail go its places and hoists."""
        super()._lose_words(statement)
        parts = by_keyword(statement.body or ())
        for part in (*parts["tank"], *parts["station"], *parts["hoist"]):
            super()._lose_words(part)

    def _statement(self, node: Node, terms: Terms) -> None:
        statement = terms.statement
        match node.data:
            case "recipe":
                body_of(statement)
                self.routes.append((Recipe(terms.name(node.children[0]), (), span=statement.span), statement))
            case "hoist":
                self.hoists.append(self._hoist(terms.name(node.children[0]), statement))
            case "hoists":
                self._hoists(terms.value(node.children[0]), statement)
            case "rail":
                self._rail(terms.name(node.children[0]), statement)
            case "shuttle":
                self._shuttle(terms.name(node.children[0]), terms.options(node.children[1:]), statement)
            case "resource":
                no_body(statement)
                name, count = node.children
                self.resources.append(
                    Resource(terms.name(name), terms.value(count) if count else 1, span=statement.span)
                )
            case "rotation" | "zones" as setting:
                no_body(statement)
                self.once(str(setting), statement.span)
                self.settings[str(setting)] = "free" if setting == "rotation" else "fixed"
            case "travel":
                self._travel(node, terms)
            case "batch":
                self.once("batch", statement.span)
                body_of(statement)
                self.batch = (read_header(node, terms), statement)
            case "tank" | "station":
                no_body(statement)
                place = Tank if node.data == "tank" else Station
                name, *options = node.children
                self.places.append(place(terms.name(name), span=statement.span, **terms.options(options)))
            case "group":
                no_body(statement)
                name, baths = node.children
                self.groups.append(Group(terms.name(name), terms.value(baths), span=statement.span))
            case setting:
                no_body(statement)
                self.once(str(setting), statement.span)
                value = read_cycle(node.children, terms) if setting == "cycle" else terms.value(node.children[0])
                self.settings[str(setting)] = checked(Line, setting, value)

    def _rail(self, name: str, statement: Statement) -> None:
        places, hoists, given = len(self.places), len(self.hoists), Reading(self.grammar)
        self.rails.append(Rail(name, span=statement.span))

        def read_part(node: Node, terms: Terms) -> None:
            if node.data != "clearance":
                return self._statement(node, terms)
            no_body(terms.statement)
            given.once("clearance", terms.statement.span)
            clearance = checked(Rail, "clearance", terms.value(node.children[0]))
            self.rails[-1] = evolve(self.rails[-1], clearance=clearance)
            return None

        self.each(body_of(statement), "rail_statement", read_part)
        self.places[places:] = [evolve(place, rail=name) for place in self.places[places:]]
        self.hoists[hoists:] = [evolve(hoist, rail=name) for hoist in self.hoists[hoists:]]

    def _shuttle(self, name: str, options: dict[str, Any], statement: Statement) -> None:
        berths, given, faults = list[Berth](), Reading(self.grammar), len(self.faults)
        given.spans = dict.fromkeys(options, statement.span)

        def read_part(node: Node, terms: Terms) -> None:
            no_body(terms.statement)
            if node.data == "berth":
                berths.append(Berth(*map(terms.value, node.children), span=terms.statement.span))
                return
            found = terms.options(node.children if node.data == "place_options" else [node])
            for key in found:
                given.once("return" if key == "empty_ride" else key, terms.statement.span)
            options.update({key: checked(Shuttle, key, value) for key, value in found.items()})

        self.each(body_of(statement), "shuttle_statement", read_part)
        self.places.append(Shuttle(name, berths, span=statement.span, **{"ride": 0, **options}))
        if "ride" not in options and len(self.faults) == faults:
            raise error("missing", f"shuttle {name} has no time to cross; add, say, `ride 20 s`")

    def _batch(self, header: Batch, statement: Statement, broken_routes: set[str]) -> Batch:
        entries = self.each_apart(statement, "batch_statement", self._entry)
        lists: dict[str, Any] = {key: tuple(e for e in entries if isinstance(e, sort)) for key, sort in _LISTS.items()}
        batch = evolve(header, **lists)
        self.doubt(job.span for job in batch.jobs if job.recipe.casefold() in broken_routes)
        return batch

    def _entry(self, node: Node, terms: Terms) -> Entry:
        entry = read_entry(node, terms)
        if isinstance(entry, Outage) and node.children[0]:
            name, hoists = entry.name.casefold(), self.hoists or [Hoist("H1")]
            is_other = name in self.stops or any(each.name.casefold() == name for each in self.resources)
            if is_other and all(hoist.name.casefold() != name for hoist in hoists):
                raise error("unknown-name", f"{entry.name} is not a hoist", terms.span(node.children[1]))
        return entry

    def _hoist(self, name: str, statement: Statement) -> Hoist:
        options: dict[str, Any] = {}
        given = Reading(self.grammar)

        def read_option(node: Node, terms: Terms) -> None:
            no_body(terms.statement)
            given.once(str(node.data), terms.statement.span)
            options.update(terms.options([node]))

        self.each(statement.body or (), "hoist_statement", read_option)
        return Hoist(name, span=statement.span, spans=given.spans, **options)

    def _hoists(self, count: float, statement: Statement) -> None:
        """Hoists that are alike, each named after its place on the rail."""
        first = len(self.hoists) + 1
        if not isinstance(count, int) or count < 1:
            raise error("range", "the number of hoists must be a whole number, and at least 1")
        if len(self.hoists) + count > limits.HOISTS:
            raise error("limit", f"a line may have {limits.HOISTS} hoists at most")
        model = self._hoist(f"H{first}", statement)
        self.hoists += [evolve(model, name=f"H{number}") for number in range(first, first + count)]

    def _travel(self, node: Node, terms: Terms) -> None:
        statement = terms.statement
        options = terms.options(node.children)
        if statement.body is not None or not options:
            options["table"] = [row for written in body_of(statement) for row in self._rows(written)]
        for option in options:
            self.once(f"travel_{option}", statement.span)
        self.travel = evolve(self.travel or Travel(), span=statement.span, **options)

    def _rows(self, statement: Statement) -> list[TravelRow]:
        """The one row, unless it has a fault."""
        plain = plain_row(statement, TravelRow)
        return [plain] if plain and plain.times else self.each([statement], "travel_statement", _row)


def _step(node: Node, terms: Terms) -> Step:
    no_body(terms.statement)
    _no_hash_in_name(terms.statement)
    name, window = node.children[:2]
    options: list[Any] = node.children[2:]
    found = terms.options(option for option in options if option.data != "uses")
    if uses := [terms.name(option.children[0]) for option in options if option.data == "uses"]:
        found["uses"] = uses
    if window is not None:
        found["window"] = terms.value(window)
    return Step(terms.name(name), span=terms.statement.span, **found)


def _no_hash_in_name(step: Statement) -> None:
    """In `Rinse#1 60..90` the window would vanish into a comment."""
    span = step.span
    rest = span.source[span.end_column - 1 : span.end_column + 40]
    if " " not in span.text and (number := re.match(r"#\d+(?=\s+[\d.])", rest)):
        message = f'# starts a comment; write "{span.text}{number[0]}" in quotes, or put a space before the #'
        raise error("ambiguous-name", message, span)


def _row(node: Node, terms: Terms) -> TravelRow:
    no_body(terms.statement)
    name, *cells = node.children
    times = terms.durations([cell for cell in cells if not isinstance(cell, str)])
    return TravelRow(terms.name(name), times, span=terms.statement.span)
