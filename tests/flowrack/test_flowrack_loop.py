"""The simulation, against queueing theory and against its own books."""

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import timeway
from timeway.engine.control import Budget, Options
from timeway.engine.flowrack.loop import POLICIES, Loop
from timeway.flowrack import FlowRack, Simulation, simulate
from timeway.testing import flowracks

MIXED = FlowRack(
    "Mixed",
    [list("ABCDE"), list("CEABD"), list("DAECB"), list("EDBAC")],
    simulation=Simulation(duration=1800, orders_every=90, period=400, refill=20),
)


def test_one_product_makes_the_queue_of_the_textbook():
    """M/D/1 with a service of 10 s at half load takes 15 s. A fixed period adds half of itself at least."""
    setting = Simulation(duration=40_000, orders_every=20, most_items=1, period=200, across=1, handling=8, refill=0)
    fixed, adaptive, first_come = simulate(FlowRack("One", [["A"] * 30], simulation=setting)).runs
    assert first_come.mean_wait == adaptive.mean_wait == pytest.approx(15, rel=0.08)
    assert first_come.busy == pytest.approx(0.5, rel=0.08)
    assert first_come.items_per_hour == pytest.approx(180, rel=0.08)
    assert fixed.mean_wait == pytest.approx(100 + 10 * (10 / 2 + 1), rel=0.08)
    assert (fixed.batches, fixed.restocked) == (pytest.approx(200, abs=1), 0)


def test_larger_batches_trade_waiting_for_restocks_and_a_seed_repeats():
    comparison = simulate(MIXED)
    fixed, adaptive, first_come = comparison.runs
    assert fixed.orders == adaptive.orders == first_come.orders
    assert fixed.delivery_rate > max(adaptive.delivery_rate, first_come.delivery_rate)
    assert adaptive.mean_wait < fixed.mean_wait
    assert simulate(MIXED) == comparison
    assert simulate(MIXED, seed=1).runs != comparison.runs


@settings(max_examples=settings().max_examples // 2)
@given(flowracks(always=["dates", "shortages"]), st.sampled_from(list(POLICIES)), st.integers(0, 9))
def test_once_the_orders_stop_all_are_served_and_the_stock_is_back(rack, policy, seed):
    rack = evolve(rack, lanes=[[item.product for item in lane.items] for lane in rack.lanes])
    stock = sorted(item.product for lane in rack.lanes for item in lane.items)
    assume(stock)

    class Closing(Loop):
        def _place(self, products):
            if len(self.tickets) < 5:
                super()._place(products)

    loop = Closing(rack, Simulation(duration=40_000, orders_every=60, period=200), Budget(Options(seed=seed)))
    loop.run(POLICIES[policy])
    assert [ticket.served > ticket.placed for ticket in loop.tickets] == [True] * 5
    assert sorted(item.product for lane in loop.observer.lanes for item in lane) == stock
    assert not loop.observer.marking.restocking


def test_a_run_cut_short_is_left_out():
    comparison = simulate(MIXED, time_limit=0)
    assert (comparison.complete, comparison.runs, len(comparison.notes)) == (False, (), 3)


def test_an_empty_rack_is_refused():
    with pytest.raises(timeway.InputError, match="holds nothing"):
        simulate(FlowRack("Empty", [[]]))
