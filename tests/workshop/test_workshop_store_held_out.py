import random
from itertools import permutations

import pytest
from attrs import evolve
from store_brute import cost

import timeway
from timeway.dsl import limits
from timeway.kinds import kind_of
from timeway.workshop import Apart, Heavy, Item, Rack, Store, Workshop


def store_of(pattern, seed=1, orders=1500, size=80, **more):
    draw, racks = random.Random(seed), [Rack(f"R{n}", 2 * n, 10, 1, 2, 1) for n in range(4)]
    bins = random.Random(0).sample([spot.name for rack in racks for spot in rack.bins()], size)
    items = [Item(f"I{n}", weight=30 * (n < 8), bin=place) for n, place in enumerate(bins)]
    weights = [1 / (n + 2) if pattern == "popular" else 1 for n in range(size)]
    baskets = [draw.choices(range(size), weights, k=draw.randint(1, 4)) for _ in range(orders)]
    if pattern == "families":
        baskets = [[basket[0] // 4 * 4 + n % 4 for n in basket] for basket in baskets]
    named = [[f"I{n}" for n in basket] for basket in baskets]
    return Workshop("S", store=Store(racks=racks, aisles=[1, 5], items=items, orders=named, **more))


def solved(shop):
    result = timeway.solve(shop, work_limit=0.5)
    return result, sum(item.bin != result.placement.get(item.name) for item in shop.store.items)


@pytest.mark.parametrize("seed", range(3))
def test_orders_with_no_pattern_move_nothing(seed):
    result, moves = solved(store_of("none", seed))
    assert (moves, result.held_out.saving, result.held_out.walk) == (0, 0, result.held_out.present_walk)


@pytest.mark.parametrize("pattern", ["popular", "families"])
def test_a_real_saving_is_kept_on_fresh_orders(pattern):
    shop, fresh = store_of(pattern), store_of(pattern, seed=2, orders=4000)
    result, _ = solved(shop)
    pinned = [Item(name, bin=place, fixed=True) for name, place in result.placement.items()]
    walk = timeway.solve(evolve(fresh, store=evolve(fresh.store, items=pinned)), work_limit=0).walk
    assert result.held_out.walk < 0.85 * result.held_out.present_walk
    assert walk == pytest.approx(result.held_out.walk, rel=0.1)
    assert "held out from the search" in kind_of(shop).show(shop, result)
    assert timeway.from_json(timeway.to_json([result]))[0] == result
    for figure in ("orders", "cost", "present", "saving", "walk", "present_walk"):
        damaged = evolve(result, held_out=evolve(result.held_out, **{figure: 1}))
        assert [violation.code for violation in timeway.verify(shop, damaged)] == ["held-out"]


def test_the_reported_orders_have_no_say_in_the_moves():
    from timeway.engine.workshop.store.history import shares

    shop = store_of("popular")
    orders = [["I79"] if held else order for order, held in zip(shop.store.orders, shares(shop.store)[2])]
    other = evolve(shop, store=evolve(shop.store, orders=orders))
    assert solved(other)[0].placement == solved(shop)[0].placement


def test_a_limit_on_moves_is_kept_and_spent_well():
    shop = store_of("popular", moves=10)
    result, moves = solved(shop)
    free, _ = solved(store_of("popular"))
    assert moves <= 10
    assert result.held_out.saving > 0.4 * free.held_out.saving
    assert "moves" in {violation.code for violation in timeway.verify(shop, free)}
    assert timeway.parse(timeway.dumps(shop))[0] == shop


def test_moves_that_the_rules_force_are_made_though_they_do_not_pay():
    rules = {"heavy": [Heavy(20, 0)], "apart": [Apart(["I20"], ["I21", "I22", "I23"], 6)]}
    result, moves = solved(store_of("none", **rules))
    assert result.status == "feasible"
    assert 0 < moves <= 24
    assert timeway.solve(store_of("none", moves=0, **rules)).status == "infeasible"


@pytest.mark.parametrize("most", range(5))
def test_a_small_store_with_a_limit_has_the_optimum_of_a_brute_force(most):
    draw, rack = random.Random(most), Rack("R", 0, 3, 1, 2, 1)
    items = [Item(f"I{n}", bin=spot.name) for n, spot in enumerate(draw.sample(rack.bins(), 5))]
    orders = [[item.name for item in draw.sample(items, 2)] for _ in range(6)]
    shop = Workshop("S", store=Store(racks=[rack], items=items, orders=orders, moves=most))
    near = (p for p in permutations(rack.bins(), 5) if sum(i.bin != spot.name for i, spot in zip(items, p)) <= most)
    least = min(cost(shop, {item.name: spot for item, spot in zip(items, spots)}) for spots in near)
    result = timeway.solve(shop, workers=1)
    assert (result.status, result.objective, result.held_out) == ("optimal", pytest.approx(least), None)


def test_plain_orders_come_on_top_of_a_files_limits(monkeypatch):
    for name, value in (("STATEMENTS", 20), ("FILE_BYTES", 500), ("ORDERS", 200)):
        monkeypatch.setattr(limits, name, value)
    text = 'workshop S {\r\nstore {\r\nbin B at 0 m; items A "B 2"\r\n%s}}'
    assert timeway.parse(text % ('order A, "B 2" # 7\r\n' * 200))[0].store.orders[199].items == ("A", "B 2")
    for filling in ("order A\n" * 201, "x\n" * 21, "order A; x\n" * 21, "order A\n" * 100 + " " * 500):
        with pytest.raises(timeway.InputError) as caught:
            timeway.parse(text % filling)
        assert caught.value.faults[0].code == "limit"
