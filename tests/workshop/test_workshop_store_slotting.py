import pickle
import random

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st
from store_brute import cost, least_cost

import timeway
from timeway.engine.workshop.store.solve import SlottingSearch
from timeway.kinds import kind_of
from timeway.testing import FEATURES, workshops
from timeway.workshop import Apart, Frequent, Heavy, Item, Order, Rack, Store, Workshop, WorkshopResult

RICH = FEATURES["workshops"] - {"decimals"}
STORE = """workshop Picking {
  store {
    rack A at 0 m bays 3 x 2 m levels 2 x 1 m
    aisle at 1 m
    cost up 3
    item Soap in A-3-2
    item Cement weight 25 kg in A-2-1
    orders 2: Soap cement
    orders 2: Soap
    heavy 20 kg no higher than 0 m
    # more
  }
}"""


def shop_of(more=""):
    return timeway.parse(STORE.replace("# more", more))[0]


def large_store():
    draw = random.Random(1)
    items = [Item(f"I{n}", weight=draw.choice([1, 1, 30])) for n in range(60)]
    orders = [Order([f"I{draw.randrange(n % 10, 60, 10)}" for _ in range(3)], n % 7 + 1) for n in range(100)]
    racks = [Rack(f"R{n}", 2 * n, 6, 1, 3, 1) for n in range(4)]
    apart = [Apart(["I0", "I1", "I2"], ["I10", "I11", "I12"], 5, 6)]
    rules = {"heavy": [Heavy(20, 0)], "frequent": [Frequent(25, 3)], "apart": apart}
    return Workshop("Large", store=Store(racks=racks, aisles=[1, 5], items=items, orders=orders, **rules))


def test_a_store_worked_by_hand():
    """Soap counts 4/3 and Cement 2/3 for access, and their affinity is 2 x 2 / (4 x 2)."""
    result = timeway.solve(shop_of())
    assert (result.status, result.placement) == ("optimal", {"Soap": "A-1-1", "Cement": "A-2-1"})
    assert result.costs == pytest.approx({"access": 4 / 3 * 2 + 2 / 3 * 4, "affinity": 0.5 * 2})
    assert result.present == pytest.approx(4 / 3 * 9 + 2 / 3 * 4 + 0.5 * 5)
    assert result.saving == pytest.approx(result.present - result.objective)
    assert (result.walk, result.present_walk) == (6, 12)
    assert pickle.loads(pickle.dumps((shop_of(), result))) == (shop_of(), result)
    shown = kind_of(shop_of()).show(shop_of(), result)
    assert "6 m for the mean order (today 12 m)" in shown
    assert "2 items, 6 bins; 1 to move" in shown


@given(workshops(max_parts=5, questions=["store"], always=RICH), st.booleans())
@settings(max_examples=2 * settings().max_examples)
def test_the_optimum_is_that_of_a_brute_force(shop, unaided):
    with pytest.MonkeyPatch.context() as patch:
        if unaided:  # annealing usually gets there first, and would hide a bound that cuts too much
            patch.setattr(SlottingSearch, "_annealing", lambda *_: iter(lambda: 10**9, None))
        result = timeway.solve(shop, workers=1)
    least = least_cost(shop)
    if least is None:
        assert (result.status, len(result.notes)) == ("infeasible", 1)
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(least, abs=1e-6))


@given(workshops(max_parts=5, questions=["store"], always=RICH), st.data())
def test_the_verifier_accepts_just_the_legal_slottings(shop, data):
    spots = dict(zip((item.name for item in shop.store.items), data.draw(st.permutations(shop.store.places))))
    true, placement = cost(shop, spots), {item: spot.name for item, spot in spots.items()}
    result = WorkshopResult(name="Store", status="feasible", objective=true or 0, placement=placement)
    codes = {violation.code for violation in timeway.verify(shop, result)}
    assert codes - {"objective"} if true is None else not codes


def test_annealing_meets_the_rules_of_a_larger_store_and_repeats():
    shop = large_store()
    first, second = (timeway.solve(shop, workers=1, work_limit=0.05) for _ in range(2))
    assert first == second
    assert (first.status, first.present, first.bound) == ("feasible", None, None)
    assert timeway.solve(shop, workers=2, work_limit=0.1, start=first).objective <= first.objective


def test_no_slotting_is_given_while_items_are_too_close():
    shop = shop_of("apart 3 m: Soap from Cement")
    result = timeway.solve(shop, work_limit=0)
    assert (result.status, result.placement) == ("unknown", {})
    assert timeway.solve(shop).notes == ("today's slotting breaks the rules: it has 1 pair of items too close",)


def test_a_high_moving_cost_keeps_today():
    result = timeway.solve(evolve(shop_of(), moving_cost=100))
    assert (result.placement, result.saving) == ({"Soap": "A-3-2", "Cement": "A-2-1"}, 0)


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ("items B C D E F", "there are 7 items and only 6 bins"),
        ("frequent 3 orders no deeper than 50 cm", "Soap must be no deeper than 0.5 m, and no free bin is"),
        ("; ".join(f"item {n} weight 1 t" for n in "XYZ"), "4 items need such a bin, and the store has 3 free"),
        ("item Lead weight 50 lb in A-1-2 fixed", "Lead is fixed in bin A-1-2, but must be no higher than 0 m"),
        ("apart 5 m: Soap from Cement", "no two bins are that far"),
        ("item X in A-1-1 fixed; item Y in A-1-2 fixed; apart 2 m: X from Y", "are fixed closer than that"),
        ("items X; apart 4 m: X from Soap Cement; apart 4 m: Soap from Cement", "no slotting meets every `apart`"),
    ],
)
def test_rules_that_cannot_be_met_are_explained(more, reason):
    result = timeway.solve(shop_of(more))
    assert result.status == "infeasible"
    assert reason in result.notes[0]


@pytest.mark.parametrize(
    ("more", "complaint"),
    [
        ("order Saop", "unknown item Saop; did you mean Soap"),
        ("item Tar in A-4-1", "unknown bin A-4-1"),
        ("item Tar in a-2-1", "holds one item, not both Cement and Tar"),
        ("item Tar fixed", "needs its bin"),
        ("item Tar weight 3", "a weight needs a unit"),
        ("item Tar weight -3 kg", "cannot be negative"),
        ("items Soap", "declared twice"),
        ("rack A at 4 m bays 9 x 1 m", "A is declared twice"),
        ("rack B at 4 m bays 9 x 0 m", "need a size above 0"),
        ("rack B at 4 m bays 2.5 x 1 m", "must be a whole number"),
        ("orders 0: Soap", "must be at least 1"),
        ("cost along 2", "given twice"),
        ("apart 3 m: Soap Cement", "needs one `from`"),
        ("apart 3 m: Soap from", "items on both sides"),
        ("apart 3 m: Soap from soap", "named twice"),
        ("apart 5..3 m: Soap from Cement", "reversed"),
        ("apart 3 m weight 4: Soap from Cement", "needs a range"),
    ],
)
def test_a_slip_is_told_once_at_its_line(more, complaint):
    with pytest.raises(timeway.InputError, match=complaint) as caught:
        shop_of(more)
    assert [fault.span.line for fault in caught.value.faults] == [11]


@pytest.mark.parametrize("order", ["order Soap, Cement", "ORDERS 1 : soap  Cement", 'order "Soap",Cement'])
def test_orders_read_alike_however_they_are_typed(order):
    assert shop_of(order).store.orders[-1] == Order(["Soap", "Cement"])


def test_a_store_past_its_limits_is_refused_before_its_bins_are_made():
    with pytest.raises(timeway.InputError, match="the limit is 50,000"):
        shop_of("rack B at 4 m bays 1000000 x 1 mm levels 1000000 x 1 mm")


@pytest.mark.parametrize(
    ("damage", "code"),
    [
        ({"placement": {"Soap": "A-1-1"}}, "missing"),
        ({"placement": {"Soap": "A-1-1", "Cement": "A-1-1"}}, "shared-bin"),
        ({"placement": {"Soap": "A-1-1", "Cement": "Z"}}, "unknown-name"),
        ({"placement": {"Soap": "A-1-1", "Cement": "A-2-1", "Tar": "A-3-1"}}, "unknown-name"),
        ({"placement": {"Soap": "A-1-1", "Cement": "A-2-2"}}, "too-high"),
        ({"objective": 6, "bound": 6}, "objective"),
        ({"costs": {"access": 1}}, "costs"),
        ({"present": 1}, "present"),
        ({"saving": 1}, "saving"),
        ({"walk": 1}, "walk"),
        ({"present_walk": 1}, "present-walk"),
    ],
)
def test_the_verifier_names_the_damage(damage, code):
    damaged = evolve(timeway.solve(shop_of()), **damage)
    assert code in {violation.code for violation in timeway.verify(shop_of(), damaged)}
