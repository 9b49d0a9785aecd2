import random

import pytest
from attrs import evolve
from hypothesis import given

import timeway
from timeway.engine.workshop.cells.solve import CellSearch
from timeway.testing import workshops
from timeway.workshop import Cells, Flow, NamedCell, Part, Workshop

SHOP = """workshop Shop {
  machines Saw Lathe Mill Drill
  part Shaft: Saw Lathe
  part Cover: Mill Drill
  cells size ..2
  %s
}"""


def partitions(names):
    if not names:
        yield []
        return
    for rest in partitions(names[1:]):
        yield [[names[0]], *rest]
        yield from ([*rest[:n], [names[0], *cell], *rest[n + 1 :]] for n, cell in enumerate(rest))


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_is_that_of_a_brute_force(seed, monkeypatch):
    if seed % 2:  # the proof alone
        monkeypatch.setattr(CellSearch, "_annealing", lambda *_: iter(lambda: 10**9, None))
    draw, names = random.Random(seed), list("ABCDEFG")
    flows = [Flow(*draw.sample(names, 2), draw.randint(1, 9)) for _ in range(12)]
    named = [NamedCell(f"C{n}", [name]) for n, name in enumerate(draw.sample(names, draw.randint(0, 3)))]
    together = [draw.sample(names, 2) for _ in range(draw.randint(1, 3))]
    cells = Cells(most=draw.randint(2, 4), smallest=draw.randint(1, 2), largest=draw.randint(3, 5))
    costs = []
    for split in partitions(names):
        home = {name: n for n, cell in enumerate(split) for name in cell}
        fits = len(split) <= cells.most and all(cells.smallest <= len(cell) <= cells.largest for cell in split)
        apart = len({home[cell.machines[0]] for cell in named}) == len(named)
        if fits and apart and all(home[a] == home[b] for a, b in together):
            costs.append(sum(flow.amount for flow in flows if home[flow.source] != home[flow.target]))
    shop = Workshop("S", names, single_flows=flows, cells=evolve(cells, named=named, together=together))
    result = timeway.solve(shop, workers=1)
    assert (result.status, result.objective) == (("optimal", min(costs)) if costs else ("infeasible", None))
    assert timeway.parse(timeway.dumps(shop))[0] == shop


def test_a_large_shop_keeps_its_groups_and_finds_its_families():
    names = [f"M{n}" for n in range(60)]
    parts = [Part(f"P{n}", names[n % 10 :: 10]) for n in range(40)]
    cells = Cells(named=[NamedCell("Turning", ["M0", "M10"]), NamedCell("C1", ["M1"])], together=[["M2", "M52"]])
    result = timeway.solve(Workshop("S", names, parts=parts, cells=cells), work_limit=0.2)
    assert (result.efficacy, [cell.name for cell in result.cells[:3]]) == (1, ["Turning", "C1", "C2"])


def test_the_verifier_holds_a_result_to_them():
    free = timeway.solve(timeway.parse(SHOP % "")[0])
    (shop,) = timeway.parse(SHOP % "cell Cutting: saw; together Saw mill")
    assert {violation.code for violation in timeway.verify(shop, free)} == {"named-cell", "together"}
    cell = timeway.solve(shop).cells[0]
    assert (cell.name, cell.machines) == ("Cutting", ("Saw", "Mill"))


def test_cells_on_a_floor_have_their_names():
    machines = "; ".join(f"machine {name} size 1 x 1 m" for name in ("Saw", "Lathe", "Mill", "Drill"))
    (shop,) = timeway.parse(SHOP % f"floor 6 x 6 m; {machines}; cell Cutting: Saw Mill")
    assert set(timeway.solve(shop, work_limit=0.05).grounds) == {"Cutting", "C1"}


@pytest.mark.parametrize(
    ("more", "complaint"),
    [
        ("together Saw Mil", "unknown machine Mil"),
        ("together Saw saw", "two machines or more"),
        ("cell A: Sow", "unknown machine Sow"),
        ("cell A: Saw; cell A: Mill", "declared twice"),
        ("cell A: Saw; cell B: Saw", "both cell A and cell B"),
    ],
)
def test_a_slip_is_told_at_its_line(more, complaint):
    with pytest.raises(timeway.InputError, match=complaint) as caught:
        timeway.parse(SHOP % more)
    assert [fault.span.line for fault in caught.value.faults] == [6]


@given(workshops(questions=["cells", "store"], always=["groups", "moves", "today"]))
def test_generated_groups_and_limits_are_written_and_solved(shop):
    assert timeway.parse(timeway.dumps(shop))[0] == shop
    assert timeway.solve(shop, workers=1).status in ("optimal", "infeasible")
