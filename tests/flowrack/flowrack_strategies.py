"""Hypothesis strategies for flow racks."""

import datetime

from hypothesis import strategies as st

from timeway.flowrack import FlowRack, Item, Order

TODAY = datetime.date(2027, 3, 10)
PRODUCTS = "ABCD"


def items(dated=True):
    dates = st.none() | st.integers(-2, 9).map(lambda days: TODAY + datetime.timedelta(days))
    return st.builds(Item, st.sampled_from(PRODUCTS), dates if dated else st.none())


@st.composite
def flowracks(draw, lanes=5, depth=4):
    """Racks with or without dates, some of whose orders cannot be met."""
    item = items(dated=draw(st.booleans()))
    lane = st.integers(0, depth).flatmap(lambda gone: st.lists(item, min_size=depth - gone, max_size=depth))
    wants = st.dictionaries(st.sampled_from(PRODUCTS), st.integers(0, 3), min_size=1)
    orders = st.lists(st.builds(Order, wants, st.sampled_from(["North", "South", None])), min_size=1, max_size=2)
    return FlowRack(
        "Rack",
        draw(st.lists(lane, min_size=1, max_size=lanes)),
        draw(orders),
        products=list(PRODUCTS),
        depth=depth,
        today=TODAY,
    )
