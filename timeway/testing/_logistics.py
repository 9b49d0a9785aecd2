"""Draws conveyors, flow racks and warehouses."""

import datetime
import math
from collections import Counter
from string import ascii_uppercase
from typing import Any

from hypothesis import strategies as st

from timeway.dsl.conveyor.block import Conveyor
from timeway.dsl.flowrack.block import FlowRack, Item, Order
from timeway.dsl.limits import COUNT
from timeway.dsl.warehouse.block import Axis, Warehouse
from timeway.testing._drawing import Drawing

TODAY = datetime.date(2027, 3, 10)
_AXES = ("aisles", "columns", "levels")


def conveyor(given: Drawing, max_pallets: int, max_destinations: int) -> Conveyor:
    destinations, count = ascii_uppercase[: given.size(1, max_destinations)], given.size(1, max_pallets)
    pallets = given.picks(destinations, count, count)
    grip, window = (COUNT if given.seldom("unlimited") else given.size(1, most) for most in (5, 9))
    return Conveyor("Generated", pallets, grip, window)


def flowrack(given: Drawing, max_lanes: int, max_depth: int, max_products: int) -> FlowRack:
    products, depth = ascii_uppercase[: given.size(1, max_products)], given.size(1, max_depth)
    lengths = [
        depth - (given.number(0, depth) if given.sometimes("room") else 0) for _ in range(given.size(1, max_lanes))
    ]
    lanes = [[item(given, products) for _ in range(length)] for length in lengths]
    stock = Counter(each.product for lane in lanes for each in lane if not each.is_expired(TODAY))
    orders = [_order(given, products, stock) for _ in range(given.number(1, 2))]
    return FlowRack(
        "Generated",
        lanes,
        orders,
        products=list(products),
        depth=depth if "room" in given.features else None,
        today=TODAY if "dates" in given.features else None,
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


def warehouse(given: Drawing, form: str, max_count: int) -> Warehouse:
    parts: dict[str, Any]
    if form == "continuous":
        parts = {name: _end_to_end(given) for name in ("across", "along", "up")}
    elif form == "rack":
        parts = {name: Axis(given.number(1, max_count), **_motion(given)) for name in _AXES}
    else:
        parts = _to_size(given, max_count)
    return Warehouse("Generated", handling=given.varied("handling", 0, 6), **parts)


def _end_to_end(given: Drawing) -> float:
    if given.sometimes("extremes"):
        return given.draw(st.sampled_from((0, 1e-6, 1, 2, 1e6)) | st.floats(0.1, 100))
    return given.number(1, 100)


def _motion(given: Drawing) -> dict[str, Any]:
    pitch = given.pick((0.001, 100)) if given.seldom("extremes") else given.pick((1, 2, 0.5, 1.1, 4.2))
    return {"pitch": pitch, "speed": given.pick((1, 0.5, 3))}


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
