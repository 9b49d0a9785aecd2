"""The public strategies. Each checks its options at once, and shrinks towards the smallest block with no features."""

import datetime
import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from string import ascii_uppercase
from typing import Any, TypeVar

from hypothesis import strategies as st

from timeway.dsl.conveyor.block import Conveyor
from timeway.dsl.faults import did_you_mean
from timeway.dsl.flowrack.block import FlowRack, Item, Lane, Order
from timeway.dsl.limits import COUNT
from timeway.dsl.line.block import Line
from timeway.dsl.warehouse.block import Axis, Goods, Station, Warehouse
from timeway.dsl.workshop.block import Workshop
from timeway.testing._drawing import Drawing, print_as_text
from timeway.testing._features import BY_NAME, FEATURES
from timeway.testing._line import Planner
from timeway.testing._plant import NEED_MOTION, Builder
from timeway.testing._workshop import Architect, Fitter

TODAY = datetime.date(2027, 3, 10)
_AXES = ("aisles", "columns", "levels")
T = TypeVar("T")
_TIMINGS = ("travel", "table", "motion")
_FORMS = ("continuous", "rack", "to size")
_QUESTIONS = ("sites", "cells", "store", "floor")


def _conveyor(given: Drawing, max_pallets: int, max_destinations: int) -> Conveyor:
    destinations, count = ascii_uppercase[: given.size(1, max_destinations)], given.size(1, max_pallets)
    pallets = given.picks(destinations, count, count)
    grip, window = (COUNT if given.seldom("unlimited") else given.size(1, most) for most in (5, 9))
    wait = min(window, count) - 1 + given.number(0, 3) if "waits" in given.features else None
    return Conveyor("Generated", pallets, grip, window, wait=wait)


def _flowrack(given: Drawing, max_lanes: int, max_depth: int, max_products: int) -> FlowRack:
    products, depth = ascii_uppercase[: given.size(1, max_products)], given.size(1, max_depth)
    lengths = [
        depth - (given.number(0, depth) if given.sometimes("room") else 0) for _ in range(given.size(1, max_lanes))
    ]
    lanes = [[item(given, products) for _ in range(length)] for length in lengths]
    stock = Counter(each.product for lane in lanes for each in lane if not each.is_expired(TODAY))
    orders = [_order(given, products, stock) for _ in range(given.number(1, 2))]
    return FlowRack(
        "Generated",
        [Lane(items, f"L{n}" if given.sometimes("lane names") else None) for n, items in enumerate(lanes, 1)],
        orders,
        products=list(products),
        depth=depth if "room" in given.features else None,
        today=TODAY if "dates" in given.features else None,
        oldest_first="oldest first" in given.features,
        customers_in_turn="in turn" in given.features,
    )


def item(given: Drawing, products: str) -> Item:
    expires = TODAY + datetime.timedelta(given.number(-2, 9)) if given.sometimes("dates") else None
    return Item(given.pick(products), expires)


def _order(given: Drawing, products: str, stock: Counter[str]) -> Order:
    wants = {}
    for product in dict.fromkeys(given.picks(products, 1, len(products))):
        wanted = given.pick((1, 2, 3, 0))
        wants[product] = wanted if "shortages" in given.features else min(wanted, stock[product])
        stock[product] -= wants[product]
    return Order(wants, given.varied("customers", None, "North", "South"))


def _warehouse(given: Drawing, form: str, max_count: int) -> Warehouse:
    parts: dict[str, Any]
    if form == "continuous":
        parts = {name: _end_to_end(given) for name in ("across", "along", "up")}
    elif form == "rack":
        parts = {name: Axis(given.number(1, max_count), **_motion(given)) for name in _AXES}
    else:
        parts = _to_size(given, max_count)
    if "machines" in given.features:
        parts["throughput"] = given.pick((100, 2.5, 5000))
    if "near best" in given.features and form == "to size" and not all(parts[name].count for name in _AXES):
        parts["near_best"] = given.pick((5, 0.5, 25))
    if "station" in given.features and form != "continuous":
        parts["station"] = Station(across=given.pick(("middle", 0, 3)), up=given.pick((0, 1.5)))
    if "classes" in given.features and form != "continuous":
        cells, moves = given.number(1, 99), given.number(1, 99)
        parts["classes"] = [Goods("A", cells=cells, moves=moves), Goods("B", cells=100 - cells, moves=100 - moves)]
    return Warehouse("Generated", handling=given.varied("handling", 0, 6), **parts)


def _end_to_end(given: Drawing) -> float:
    if given.sometimes("extremes"):
        return given.draw(st.sampled_from((0, 1e-6, 1, 2, 1e6)) | st.floats(0.1, 100))
    return given.number(1, 100)


def _motion(given: Drawing) -> dict[str, Any]:
    pitch = given.pick((0.001, 100)) if given.seldom("extremes") else given.pick((1, 2, 0.5, 1.1, 4.2))
    rate = given.pick((0.5, None, 2)) if "acceleration" in given.features else None
    return {"pitch": pitch, "speed": given.pick((1, 0.5, 3)), "acceleration": rate}


def _to_size(given: Drawing, max_count: int) -> dict[str, Any]:
    """The building limits every axis, and the cells fit in it."""
    fixed, sides = given.varied("fixed", None, *_AXES), given.varied("sides", 1, 2)
    rooms = {name: given.number(1, max_count) for name in _AXES}
    parts: dict[str, Any] = {"sides": sides, "cells": given.number(1, sides * math.prod(rooms.values()))}
    for name, room in rooms.items():
        axis = _motion(given)
        axis |= {"within": axis["pitch"] * room} if given.maybe() else {"at_most": room}
        parts[name] = Axis(room if name == fixed else None, **axis)
    return parts


def lines(
    *,
    max_tanks: int = 4,
    max_moves: int = 8,
    max_soak: int = 30,
    min_hoists: int = 1,
    max_hoists: int = 1,
    timings: Sequence[str] = _TIMINGS,
    features: Collection[str] | None = None,
    always: Collection[str] = (),
) -> st.SearchStrategy[Line]:
    """Lines that run a cycle of at most `max_moves` moves. A few have no schedule.

    Positions are whole metres. Several hoists always have motion, whatever `timings` says, as do rails,
    bridges, early lids and measured times. `PLANT_FEATURES` are drawn only if `features` or `always` names them.
    With rails, the numbers of hoists are for each rail.
    """
    _sizes(max_tanks=(max_tanks, 1 + ("groups" in always or "rotation" in always), 400), max_moves=(max_moves, 2, 1000))
    _sizes(max_soak=(max_soak, 0, 100_000), min_hoists=(min_hoists, 1, 8), max_hoists=(max_hoists, min_hoists, 8))
    _known("timings", timings, _TIMINGS, needed=True)

    def line(given: Drawing) -> Line:
        hoists = given.number(min_hoists, max_hoists)
        timing = "motion" if hoists > 1 or given.features & NEED_MOTION else given.pick(_in_order(timings, _TIMINGS))
        unit = given.pick((0.5, 0.1, 2)) if "resolution" in given.features else 1
        implied = {"groups"} if "rotation" in given.features else set()
        return Builder(given.draw, given.features | implied, timing, unit, max_soak).line(max_tanks, max_moves, hoists)

    return _strategy("lines", "line", line, features, always)


def batches(
    plants: st.SearchStrategy[Line] | None = None,
    *,
    horizon: int = 30,
    features: Collection[str] | None = None,
    always: Collection[str] = (),
) -> st.SearchStrategy[Line]:
    """Lines from `plants`, each with a batch in place of its cycle: a job for every carrier.

    Releases, due times and outages start within `horizon` ticks. Some live carriers cannot be saved.
    """
    _sizes(horizon=(horizon, 1, 100_000))
    if not isinstance(plants, st.SearchStrategy | None):
        raise TypeError(f"plants must be a strategy, such as lines() or just(line), not {type(plants).__name__}")
    cycles = lines() if plants is None else plants

    def batch(given: Drawing) -> Line:
        return Planner(given.draw, given.features, given.draw(cycles), horizon).batch()

    return _strategy("batches", "line", batch, features, always)


def conveyors(
    *,
    max_pallets: int = 14,
    max_destinations: int = 5,
    features: Collection[str] | None = None,
    always: Collection[str] = (),
) -> st.SearchStrategy[Conveyor]:
    """Sequences of pallets, with a grip and a window."""
    _sizes(max_pallets=(max_pallets, 1, 1000), max_destinations=(max_destinations, 1, 26))
    return _strategy("conveyors", "conveyor", lambda d: _conveyor(d, max_pallets, max_destinations), features, always)


def flowracks(
    *,
    max_lanes: int = 5,
    max_depth: int = 4,
    max_products: int = 4,
    features: Collection[str] | None = None,
    always: Collection[str] = (),
) -> st.SearchStrategy[FlowRack]:
    """Racks with one or two orders. Products are named A, B, C and so on."""
    _sizes(max_lanes=(max_lanes, 1, 100), max_depth=(max_depth, 1, 20), max_products=(max_products, 1, 26))
    return _strategy(
        "flowracks", "flowrack", lambda d: _flowrack(d, max_lanes, max_depth, max_products), features, always
    )


def warehouses(
    *,
    max_count: int = 4,
    forms: Sequence[str] = _FORMS,
    features: Collection[str] | None = None,
    always: Collection[str] = (),
) -> st.SearchStrategy[Warehouse]:
    """Warehouses of the given `forms`. A rack has at most `max_count` aisles, columns and levels."""
    _sizes(max_count=(max_count, 1, 50))
    _known("forms", forms, _FORMS, needed=True)

    def warehouse(given: Drawing) -> Warehouse:
        return _warehouse(given, given.pick(_in_order(forms, _FORMS)), max_count)

    return _strategy("warehouses", "warehouse", warehouse, features, always)


def workshops(
    *,
    max_machines: int = 4,
    max_parts: int = 4,
    questions: Sequence[str] = _QUESTIONS,
    features: Collection[str] | None = None,
    always: Collection[str] = (),
) -> st.SearchStrategy[Workshop]:
    """Workshops that ask one of `questions`. Not all have a legal layout.

    In a store, `max_machines` limits the items and `max_parts` the orders.
    """
    _sizes(max_machines=(max_machines, 2, 30), max_parts=(max_parts, 1, 100))
    _known("questions", questions, _QUESTIONS, needed=True)

    def workshop(given: Drawing) -> Workshop:
        question = given.pick(_in_order(questions, _QUESTIONS))
        if question == "floor":
            return Architect(given.draw, given.features, max_machines).workshop()
        fitter = Fitter(given.draw, given.features, max_machines, max_parts)
        return {"sites": fitter.on_sites, "cells": fitter.in_cells, "store": fitter.store}[question]()

    return _strategy("workshops", "workshop", workshop, features, always)


def _strategy(
    name: str, kind: str, make: Callable[[Drawing], T], features: Collection[str] | None, always: Collection[str]
) -> st.SearchStrategy[T]:
    """Each example has its own few features: together they would hide one another."""
    allowed = FEATURES[name] if features is None else features
    known = FEATURES[name] | BY_NAME.get(name, frozenset())
    _known("features", allowed, known)
    _known("always", always, known)
    optional = sorted({*allowed} - {*always})
    print_as_text(kind)

    def blocks(draw: st.DrawFn) -> T:
        chosen = [feature for feature in optional if draw(st.sampled_from((False, False, True)))]
        return make(Drawing(draw, frozenset((*chosen, *always))))

    blocks.__name__ = blocks.__qualname__ = name
    return st.composite(blocks)()


def _sizes(**given: tuple[int, int, int]) -> None:
    for option, (size, least, most) in given.items():
        if not isinstance(size, int) or not least <= size <= most:
            raise ValueError(f"{option} must be a whole number from {least} to {most}, not {size!r}")


def _known(option: str, given: Collection[str], known: Collection[str], needed: bool = False) -> None:
    if isinstance(given, str) or not isinstance(given, Collection):
        raise TypeError(f"{option} takes a list of names, as in [{min(known)!r}]")
    if needed and not given:
        raise ValueError(f"{option} is empty; choose from {', '.join(known)}")
    for name in given:
        if name not in known:
            hint = did_you_mean(str(name), known) or f"; choose from {', '.join(sorted(known))}"
            raise ValueError(f"{option} has an unknown name, {name!r}{hint}")


def _in_order(chosen: Collection[str], known: Sequence[str]) -> list[str]:
    """The simplest first, and the same on every run even if `chosen` is a set."""
    return [name for name in known if name in chosen]
