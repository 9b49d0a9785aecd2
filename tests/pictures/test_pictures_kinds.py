"""The pictures of conveyors, flow racks, warehouses and workshops. The drawings are measured against the results."""

import random
import re
from itertools import combinations, product
from xml.etree import ElementTree

import pytest
from attrs import evolve
from browsing import HOSTILE, SVG, browser, chromium, texts_of  # noqa: F401
from drawn import Page
from hypothesis import given, settings
from hypothesis import strategies as st

import timeway
from timeway.conveyor import Conveyor
from timeway.engine.workshop.verify.floor import extent, holds
from timeway.flowrack import FlowRack
from timeway.output.page import as_page, as_svg
from timeway.output.workshop.sites import on_a_grid
from timeway.testing import conveyors, flowracks, warehouses, workshops
from timeway.workshop import Area, Bin, Cells, Floor, Flow, Machine, Part, Rack, Site, Store, Supply, Workshop

NAMES = (*HOSTILE, "A very long name that goes on and on " * 3 + "1")
FLOWS = [Flow(a, b, 1) for a, b in combinations(NAMES, 2)]
BAY = """workshop Bay {
  floor 12 x 8 m {
    aisle Main size 12 x 1 m at (0, 0) m
    pillar P1 size 0.5 x 0.5 m at (6, 7) m
    supply Air at (12, 8) m
  }
  machine Stock size 2 x 3 m at (0, 2) m fixed
  machine Saw size 4 x 1 m input (0, 0.5) m output (4, 0.5) m at (3, 2) m turned 90 fixed
  machine Press outline (0, 0) (3, 0) (3, 1) (1, 1) (1, 2) (0, 2) m operator (2, 1.5) m at (6, 2) m fixed
  machine Tiny-inspection-bench size 0.3 x 0.3 m at (11, 2) m fixed
  flow Stock to Saw 40; flow Saw to Press 10; flow Press to Stock 20; flow Stock to Press 20
  rate Stock and Saw A; rate Stock and Press O
}"""


def solved(block):
    (block,) = timeway.parse(block) if isinstance(block, str) else [block]
    return block, timeway.solve(block, workers=1, work_limit=0.02, time_limit=20)


def shapes(*pair):
    """Each shape that has details on hover, with their lines."""
    root = ElementTree.fromstring(as_svg([pair]))
    return [(title.text.split("\n"), each) for each in root.iter() for title in each.findall(f"{SVG}title")]


def corners(polygon):
    return [tuple(map(float, corner.split(","))) for corner in polygon.get("points").split()]


def words(*pair):
    return " ".join(texts_of(as_svg([pair])))


@settings(max_examples=6)
@pytest.mark.parametrize("blocks", [conveyors, flowracks, warehouses, workshops])
@given(data=st.data())
def test_any_block_is_drawn_with_real_sizes(blocks, data):
    pair = solved(data.draw(blocks()))
    assert pair[0].name in words(*pair)
    assert not re.search(r'\b(nan|inf)\b|(width|height)="-', as_page([pair]).decode().split("<main>")[1])


@pytest.mark.parametrize(
    "block",
    [
        Conveyor("C", NAMES, grip=2, window=3),
        FlowRack("F", [NAMES], {NAMES[-1]: 2}),
        Workshop("Sites", NAMES, single_flows=FLOWS, sites=[Site(name, at=(n, 0)) for n, name in enumerate(NAMES)]),
        Workshop("Cells", NAMES, parts=[Part(name, [name]) for name in NAMES], cells=Cells()),
        Workshop("Flows", NAMES, single_flows=FLOWS, cells=Cells(fewest=2)),
        Workshop(
            "Store", store=Store(bins=[Bin(name, n) for n, name in enumerate(NAMES)], items=NAMES, orders=[NAMES])
        ),
        Workshop(
            "Floor",
            [Machine(name, size=(1, 1), at=(n, 0), fixed=True) for n, name in enumerate(NAMES)],
            single_flows=FLOWS,
            floor=Floor(
                (40, 9), areas=[Area("zone", NAMES[0], size=(9, 9), at=(0, 0))], supplies=[Supply(NAMES[1], (0, 0))]
            ),
        ),
    ],
    ids=lambda block: block.name,
)
def test_names_stay_text(block):
    pair = solved(block)
    ((_, frame),) = Page(pair[1]._repr_html_()).tags
    page, drawn = Page(frame["srcdoc"]), words(*pair)
    assert all(name in drawn and name in " ".join(page.words) for name in NAMES)
    assert [name for name, _ in page.tags if name in ("img", "script")] == ["script"]


@pytest.mark.parametrize(
    "text",
    [
        "conveyor W { pallets A; grip 1000000; window 1000000 }",
        "flowrack W { lane }",
        "warehouse W { aisles 1; columns 1; levels 1; handling 5 s }",
        "warehouse W { across 5 s; along 0; up 0 }",
        "workshop W { store { bin B at 0 m; items A; order A } }",
    ],
)
def test_the_smallest_blocks_are_drawn(text):
    assert "Optimal" in words(*(pair := solved(text))) and b"viewBox=" in as_page([pair])


def test_each_bracket_hangs_from_the_pallets_of_its_trip():
    conveyor, result = solved(Conveyor("Dock", list("ABBCABBCACCBBACACBBA"), grip=3, window=6))
    drawn = shapes(conveyor, result)
    boxes = [each.find(f"{SVG}rect") for lines, each in drawn if lines[1].startswith("place")][:20]
    middles = [float(box.get("x")) + float(box.get("width")) / 2 for box in boxes]
    ways = {lines[0]: each.find(f"{SVG}path").get("d") for lines, each in drawn if lines[0].startswith("Trip")}
    assert result.trips
    for number, trip in enumerate(result.trips, 1):
        stems = [float(x) for x in re.findall(r"M([\d.]+) \d+V", ways[f"Trip {number}"])]
        assert stems == pytest.approx([middles[place] for place in trip], abs=0.05)


def test_a_long_conveyor_shows_every_pallet():
    pair = solved(Conveyor("Long", random.Random(0).choices("ABCD", k=1000), grip=2, window=3))
    places = {lines[1].split(",")[0] for lines, _ in shapes(*pair) if lines[1].startswith("place")}
    assert len(places) == 1000 and len(as_svg([pair])) < 1_000_000


def test_a_rack_shows_what_becomes_of_each_item():
    rack, result = solved("flowrack R { today 2027-03-10; lane A expires 2027-03-08, A, B; order Cafe: 2 of A }")
    fates = [lines[2:] for lines, _ in shapes(rack, result)]
    assert fates == [["restocked at step 1", "expired 2027-03-08"], ["delivered at step 2 to Cafe"], ["stays"]]
    assert "Shortage: 1 of the 2" in words(rack, result)
    assert [lines[2] for lines, _ in shapes(rack, evolve(result, steps=()))] == ["taken", "taken", "stays"]


def test_a_large_rack_keeps_every_item_that_is_taken_and_says_what_it_leaves_out():
    pair = solved(FlowRack("R", [["A"] * 10] * 300 + [["A"] * 99 + ["B"] + ["A"] * 90], {"B": 1}))
    assert sum("at step" in lines[2] for lines, _ in shapes(*pair)) == 100
    assert "not touched are left out" in words(*pair)


def test_each_cell_of_the_map_lies_in_the_band_of_its_cycle():
    axes = "aisles 3 pitch 7 m speed 1 m/s; columns 9 pitch 2.3 m speed 1 m/s; levels 5 pitch 3.1 m speed 0.5 m/s"
    root = ElementTree.fromstring(as_svg([solved(f"warehouse W {{ {axes}; handling 2 s }}")]))
    panels = [bands for each in root.iter() if (bands := each.findall(f"{SVG}polygon"))]
    _, _, width, height = extent(corners(panels[0][0]))
    for aisle, column, level in product(range(3), range(9), range(5)):
        cycle = 2 * max(7 * (aisle + 0.5) + 2.3 * (column + 0.5), 6.2 * (level + 0.5)) + 4
        views = [(panels[1 + aisle], (level + 0.5) / 5)] + [(panels[0], (aisle + 0.5) / 3)] * (level == 0)
        for bands, up in views:
            *_, top = (band for band in bands if holds(corners(band), width * (column + 0.5) / 9, height * (1 - up)))
            least, most = map(float, re.findall(r"[\d.]+", top.find(f"{SVG}title").text))
            assert least <= cycle <= most


def test_the_plan_names_its_bands_however_many_aisles_it_has():
    axes = "aisles 90 pitch 1 m speed 1 m/s; columns 50 pitch 1 m speed 1 m/s; levels 1"
    drawn = texts_of(as_svg([solved(f"warehouse W {{ {axes} }}")]))
    assert "100–150" in drawn[: drawn.index("Aisle 1, from the side")]


def test_a_sized_warehouse_shows_its_runners_up():
    free = "pitch 1 m speed 1 m/s"
    (warehouse,) = timeway.parse(f"warehouse W {{ cells 60; aisles {free}; columns {free}; levels {free} }}")
    result = timeway.solve(warehouse)
    drawn = words(warehouse, result)
    assert all(f"{rack.dual_cycle / result.dual_cycle - 1:.3%}" in drawn for rack in result.alternatives)
    assert result.alternatives and " × ".join(map(str, result.rack.counts)) in drawn


def test_a_floor_is_to_scale_with_y_up():
    outlines = {lines[0]: corners(each) for lines, each in shapes(*solved(BAY)) if each.tag == f"{SVG}polygon"}
    left, _, right, foot = extent(outlines["aisle Main"])
    metre = (right - left) / 12
    in_metres = {
        name: {(round((x - left) / metre, 2), round((foot - y) / metre, 2)) for x, y in outline}
        for name, outline in outlines.items()
    }
    assert in_metres["Saw"] == {(3, 2), (4, 2), (4, 6), (3, 6)}
    assert in_metres["Press"] == {(6, 2), (9, 2), (9, 3), (7, 3), (7, 4), (6, 4)}


def test_arrows_are_as_thick_as_their_flow_and_point_at_the_input():
    drawn = shapes(*solved(BAY))
    arrows = {lines[0]: each for lines, each in drawn if lines[-1].startswith("flow")}
    widths = {name: float(each.find(f"{SVG}path").get("stroke-width")) for name, each in arrows.items()}
    assert widths == {"Stock → Saw": 10, "Stock ↔ Press": 5, "Saw → Press": 2.5}
    left, _, right, foot = next(extent(corners(e)) for lines, e in drawn if lines[0] == "Saw" and e.get("points"))
    assert corners(arrows["Stock → Saw"].find(f"{SVG}polygon"))[0] == pytest.approx(((left + right) / 2, foot), abs=12)


def test_a_floor_has_its_ratings_its_symbols_and_a_key_for_names_that_do_not_fit():
    drawn = texts_of(as_svg([solved(BAY)]))
    assert {"Fixed machine", "Pillar", "Material in", "Operator", "Supply", "#4", "Tiny-inspection-bench"} <= set(drawn)
    assert "Stock and Press\n6.52 m apart\nO: 2 to 5 m" in drawn and "1 of 2." in " ".join(drawn)


def test_sites_in_a_grid_are_sketched_as_that_grid():
    spots = random.Random(0).sample(list(product(range(5), range(4))), 20)
    table = [[abs(a - c) + abs(b - d) for c, d in spots] for a, b in spots]
    grid = on_a_grid(table)
    assert [[abs(a - c) + abs(b - d) for c, d in grid] for a, b in grid] == table


@pytest.mark.parametrize("count", [1, 2, 3, 7])
def test_sites_that_coincide_are_drawn_apart(count):
    names = [f"M{n}" for n in range(count)]
    pair = solved(Workshop("W", names, parts=[Part("P", ["M0"])], sites=[Site(name, at=(1, 1)) for name in names]))
    assert len({(each.get("x"), each.get("y")) for _, each in shapes(*pair)}) == count


def test_a_dense_table_of_flows_says_how_much_is_drawn():
    names = [f"M{n}" for n in range(11)]
    sites = [Site(name, at=(n, 0)) for n, name in enumerate(names)]
    shop = Workshop("W", names, single_flows=[Flow(a, b, 1) for a, b in combinations(names, 2)], sites=sites)
    assert "The heaviest 48 of 55 flows are drawn; they carry 87.3% of the total." in words(*solved(shop))


def test_only_operations_between_cells_lie_outside_the_blocks():
    parts = [Part("P", ["A", "C"]), Part("Q", ["B", "D"]), Part("R", ["A", "C", "D"]), Part("S", ["B", "D"])]
    drawn = shapes(*solved(Workshop("W", list("ABCD"), parts=parts, cells=Cells())))
    blocks = [[float(each.get(key)) for key in ("x", "y", "width", "height")] for _, each in drawn if each.get("x")]
    marks = {
        lines[0]: [*map(float, re.findall(r"[\d.]+", each.get("d"))[:2])] for lines, each in drawn if each.get("d")
    }
    inside = {name for name, (x, y) in marks.items() for a, b, w, h in blocks if a < x < a + w and b < y < b + h}
    assert len(marks) == 9 and set(marks) - inside == {"D and R"}


def test_a_store_shows_each_item_in_its_bin_and_all_the_picks():
    items = [f"Item-{n}" for n in range(50)]
    racks = [Rack("A", at=0, bays=40, bay_width=1, levels=2, level_height=1)]
    shop, result = solved(Workshop("W", store=Store(racks=racks, items=items, orders=[items[:9], items[:4]])))
    drawn = [lines for lines, _ in shapes(shop, result)]
    assert {lines[0]: lines[1].removeprefix("in ") for lines in drawn if lines[0] in items} == result.placement
    assert sum(int(lines[0].split()[0]) for lines in drawn if "pick" in lines[0]) == 13


def test_pointing_at_a_machine_singles_out_its_flows(browser, tmp_path):  # noqa: F811
    timeway.write(path := tmp_path / "plan.html", *solved(BAY))
    browser.open(path)
    assert "0.3 × 0.3 m at (11, 2)" in browser.hover(browser.one("[data-machine='3']"))
    browser.hover(browser.one("[data-machine='1']"))
    assert [each.get_attribute("data-joins") for each in browser.all(".singled .own")] == ["0 1", "1 2"]
    browser.hover(browser.one("h1"))
    assert browser.all(".singled") == []
    browser.assert_quiet()
