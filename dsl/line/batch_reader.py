"""The statements of a `batch` to its jobs, runs, outages and hoist positions."""

import re
from typing import Any

from attrs import evolve

from timeway.dsl.faults import error
from timeway.dsl.line.batch import Batch, HoistAt, Job, OnLine, Outage, Run
from timeway.dsl.line.parts import Cycle
from timeway.dsl.reading import no_body
from timeway.dsl.syntax import Node
from timeway.dsl.terms import Terms

Entry = Job | Run | Outage | HoistAt

_LIVE_WORDS = ("in", "on", "from", "to", "for", "step")


def read_header(node: Node, terms: Terms) -> Batch:
    options = terms.options(node.children)
    aim: Any = "lateness" if "least_lateness" in options else "finish"
    return Batch(in_order="in_order" in options, aim=aim, span=terms.statement.span)


def filled(header: Batch, entries: list[Entry]) -> Batch:
    return evolve(
        header,
        jobs=tuple(entry for entry in entries if isinstance(entry, Job)),
        runs=tuple(entry for entry in entries if isinstance(entry, Run)),
        outages=tuple(entry for entry in entries if isinstance(entry, Outage)),
        hoists=tuple(entry for entry in entries if isinstance(entry, HoistAt)),
    )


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
            _, name, spot = pieces
            return HoistAt(terms.name(name), terms.value(spot), span=span)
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
