"""What a user sees of a whole plant: its loads, programs, tables and page."""

import io
import json

import pytest
from attrs import evolve
from browsing import browser, chromium, texts_of  # noqa: F401
from click import unstyle
from drawn import BRIDGE, PLANT, PLANT_BATCH, Page, solved, written
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

import timeway
from timeway.engine.line.schedule.schedule import Schedule
from timeway.output.line.plan_view import Plan
from timeway.output.line.report import report
from timeway.output.line.scene import Critical, Scene
from timeway.output.page import as_page, as_svg
from timeway.output.parts import standing
from timeway.output.spreadsheets import as_workbook
from timeway.testing import PLANT_FEATURES, batches, lines

BOTH = pytest.mark.parametrize("text", [PLANT, PLANT_BATCH], ids=["cycle", "batch"])


@BOTH
def test_a_load_covers_the_period_and_counts_every_use(text):
    line, result = solved(text)
    schedule = Schedule(line, result)
    for load in schedule.loads:
        assert [0, *(level.end for level in load.levels)] == [*(level.start for level in load.levels), schedule.period]
        assert 0 < load.peak <= load.resource.count
        ends = schedule.period if line.batch else float("inf")
        uses = [use for use in result.uses if use.resource == load.resource.name]
        assert load.mean * schedule.period == pytest.approx(sum(max(0, min(ends, u.end) - u.start) for u in uses))


@BOTH
def test_a_carrier_has_its_slot_for_as_long_as_it_has_a_resource(text):
    line, result = solved(text)
    stays = {(stay.carrier, stay.step): stay for stay in Schedule(line, result).stays}
    for use in result.uses:
        stay = stays[use.carrier, use.step]
        assert stay.start <= use.start < use.end <= stay.end


@pytest.mark.parametrize("text", [PLANT, PLANT_BATCH, BRIDGE], ids=["cycle", "batch", "bridge"])
def test_hoists_and_shuttles_are_drawn_at_the_places_of_each_move(text):
    line, result = solved(text)
    scene = Scene(Schedule(line, result), Critical())
    plan = Plan(scene)
    movers = dict(zip((part.name for part in (*line.hoists, *line.shuttles)), plan.steps))

    def where(name, time):
        return [point[1:] for _, _, path in movers[name] for point in path if point[0] <= time + 1e-3][-1]

    for row in scene.schedule.timetable:
        rail = next(hoist.rail for hoist in line.hoists if hoist.name == row.move.hoist)
        for time, place in ((row.start, row.move.source), (row.end, row.move.target)):
            if 0 < time < scene.until:
                spot, y = plan.bays[rail].spots[place], scene.rows.rails[rail].by_name[place].y
                assert any(
                    point == pytest.approx((time, y)) for s in scene.tracks[row.move.hoist] for point in s.points
                )
                for name in {row.move.hoist, place} & movers.keys():
                    assert where(name, time) == pytest.approx((spot.x, spot.y), abs=0.2)


@BOTH
def test_rides_and_uses_have_tables_of_their_own(text):
    line, result = solved(text)
    book = load_workbook(io.BytesIO(as_workbook([(line, result)])))
    assert book["Shuttle rides"].max_row - 1 == len(result.rides)
    assert book["Resource uses"].max_row - 1 == len(result.uses)
    assert {"Shuttles", "Resources"} <= set(book.sheetnames)
    words = unstyle(report(line, result, whole=True))
    assert "Returning empty" in words and "Operator" in words
    assert {"Rail Front", "Rail <b>Back", "Resources", "Power"} <= set(texts_of(as_svg([(line, result)])))


@settings(max_examples=settings.default.max_examples // 4)
@given(st.one_of(lines(max_hoists=2, features=PLANT_FEATURES), batches(lines(features=PLANT_FEATURES))))
def test_any_plant_is_shown(line):
    result = timeway.solve(line, workers=1, work_limit=0.05)
    assume(result.objective)
    assert all(load.peak <= load.resource.count for load in Schedule(line, result).loads)
    assert texts_of(as_svg([(line, result)]))
    assert as_page([(line, result)]) and report(line, result, whole=True)


def test_a_line_without_them_has_no_such_tables():
    names = load_workbook(io.BytesIO(as_workbook([solved("zinc")]))).sheetnames
    assert names == ["Transports", "Summary", "Programs", "Moves and soaks", "Hoists"]


@pytest.mark.parametrize(("short", "best"), [(0, True), (5, False)])
def test_a_restricted_bound_is_told_in_plain_words(short, best):
    line, result = solved("zinc")
    bounds = {"bound": result.objective - 10, "restricted_bound": result.objective - short}
    result = evolve(result, status="feasible", notes=("proved the best one-cycle program",) * best, **bounds)
    page = " ".join(Page(as_page([(line, result)]).decode()).words)
    assert standing(line, evolve(result, notes=()))[1].startswith("Proved the best under") == best
    for words in (unstyle(report(line, result, whole=False)).lower(), page.lower()):
        assert words.count("proved the best one-cycle program") == 2 * best
        assert ("not proved best" in words) != best
        assert words.count("gap ") == (0 if best else 2)


@BOTH
def test_the_shuttle_crosses_on_the_page(browser, tmp_path, text):  # noqa: F811
    browser.open(written(tmp_path, text, "html"))
    ride = next(ride for ride in Schedule(*solved(text)).rides if ride.carrier)
    until = json.loads(browser.one(".diagram").get_attribute("data-facts"))["until"]
    seen = set()
    for share in (0.1, 0.5, 0.9):
        time = (ride.start + share * (ride.end - ride.start)) % until
        browser.run("arguments[0].value = arguments[1]; arguments[0].oninput()", browser.one("[name=time]"), time)
        seen.add(browser.one(".shuttle").get_attribute("transform"))
        assert "Front → <b>Back" in browser.one(".doings").text
    assert len(seen) == 3
    assert " of 2 in use" in browser.one(".doings").text
    browser.assert_quiet()
