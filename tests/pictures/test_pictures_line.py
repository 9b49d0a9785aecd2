"""A line's picture tells the truth about its schedule."""

from itertools import combinations, pairwise

import pytest
from attrs import evolve
from browsing import texts_of
from cli_support import BATCH, DIP, ROOT
from drawn import AWKWARD, Page, solved, written
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import timeway
from timeway.engine.line.schedule.schedule import Schedule
from timeway.output.line import scene as scenes
from timeway.output.line.layout import y_on
from timeway.output.line.scene import Critical, Scene, critical_of
from timeway.output.page import as_page, as_svg
from timeway.testing import batches, lines


def scene_of(line, result):
    return Scene(Schedule(line, result), Critical())


def assert_true_to_the_schedule(line, result):
    scene = scene_of(line, result)
    period, rows = scene.schedule.period, scene.rows.by_name
    for row in scene.schedule.timetable:
        move, track = row.move, scene.tracks[row.move.hoist]
        for time, place in ((row.start, move.source), (row.end, move.target)):
            # A hoist may be at two rows in one instant, where places share a position.
            ys = [y for each in track for at, y in each.points if abs((at - time + 1e-4) % period) < 2e-4]
            assert not 0 < time < period or any(y == pytest.approx(rows[place].y) for y in ys)
    starts, wet = {(m.carrier, m.step): m.start for m in result.moves}, {p.name: p.wet for p in line.places}
    for row in scene.schedule.timetable:
        leaves = starts.get((row.move.carrier, row.move.step + 1))
        soak = None if leaves is None else pytest.approx(leaves - row.move.end + wet[row.move.target], abs=1e-5)
        assert (row.soak and row.soak.seconds) == soak
    for one, other in combinations(scene.bars, 2):
        if (one.stay.place, one.lane) == (other.stay.place, other.lane):
            assert min(one.end, other.end) - max(one.start, other.start) < 1e-5
    for track in scene.tracks.values():
        assert all(a.step.end == pytest.approx(b.step.start, abs=1e-5) for a, b in pairwise(track))
    if not line.batch:
        drawn = sum(min(period, bar.end) - max(0, bar.start) for bar in scene.bars)
        assert drawn == pytest.approx(sum(stay.end - stay.start for stay in scene.schedule.stays))


@pytest.mark.parametrize("text", ["zinc", "two-hoists", AWKWARD], ids=["slots", "groups", "live"])
def test_bars_and_tracks_follow_the_schedule(text):
    assert_true_to_the_schedule(*solved(text))


@settings(max_examples=settings.default.max_examples // 4)
@given(st.one_of(lines(max_hoists=2), batches(lines(max_hoists=1))))
def test_any_schedule_is_drawn(line):
    result = timeway.solve(line, workers=1, work_limit=0.2)
    assume(result.objective)
    assert_true_to_the_schedule(line, result)
    assert line.name in texts_of(as_svg([(line, result)]))
    assert "Time-way diagram" in Page(as_page([(line, result)]).decode()).words


def test_hoists_never_seem_to_cross_where_rows_are_not_to_scale():
    scene = scene_of(*solved(AWKWARD))
    left, right = scene.tracks.values()
    assert all(y_on(left, time) < y_on(right, time) for time in range(int(scene.until)))


def test_the_chain_of_a_plain_dip_is_its_whole_cycle():
    critical = critical_of(Schedule(*solved(DIP)))
    assert critical.marks == {("move", "1", 0), ("stay", "1", 1), ("move", "1", 1), ("empty", "1", 0)}


@pytest.mark.parametrize("first", ["1", "2", "3"])
def test_the_chain_names_the_results_own_carriers_wherever_the_cycle_starts(first):
    line, result = solved("zinc")
    shift = next(move.start for move in result.moves if move.carrier == first)
    moves = [evolve(m, carrier=f"c{m.carrier}", start=m.start - shift, end=m.end - shift) for m in result.moves]
    schedule = Schedule(line, evolve(result, moves=tuple(moves)))
    critical, soaks = critical_of(schedule), schedule.soaks
    tight = [link for link in critical.chain.links if link.kind == "minimum"]
    assert tight and critical.chain.cycle_time == result.objective
    for link in tight:
        soak = soaks[link.carrier, link.step]
        assert (soak.seconds, soak.recipe) == (link.seconds, link.recipe) and f"#{link.carrier} " in link.text


def test_the_chain_is_marked_in_every_cycle_of_a_pattern():
    critical = critical_of(Schedule(*solved("two-hoists")))
    assert {carrier for _, carrier, _ in critical.marks} == {"1", "2"}


def test_no_chain_is_claimed_for_a_cycle_with_slack(tmp_path):
    line, result = solved(DIP)
    assert critical_of(Schedule(line, evolve(result, objective=60))).chain is None
    page = Page(written(tmp_path, DIP.replace("cycle Part", "cycle Part every 60 s"), "html").read_text("utf-8"))
    assert "Required cycle" in page.words and not any(each.get("class") == "critical" for _, each in page.tags)


def test_an_overstay_that_ends_as_the_plan_starts_is_shown(tmp_path):
    text = BATCH.replace("Stock: 2 x Part due 100", "Old: Part in Bath for 55 s")
    words = texts_of(written(tmp_path, text, "svg").read_bytes())
    assert {"Overstay: Old in Bath, by 15 s. Check the parts.", "! Old overstays by 15 s"} <= set(words)


def test_names_and_outages_in_an_svg_file(tmp_path):
    words = texts_of(written(tmp_path, AWKWARD, "svg").read_bytes())
    assert {"</script><b>", "<img src=x>", "]]>&amp;'", "Tank out of service", "Hoist out of service"} <= set(words)
    assert any(each.startswith("<img src=x> is out of service\n150 to ") for each in words)


def test_a_batch_with_nothing_left_to_move_has_a_page(tmp_path):
    text = BATCH.replace("Stock: 2 x Part due 100", "Done: Part in Unload for 5 s")
    assert "Finishing time" in Page(written(tmp_path, text, "html").read_text("utf-8")).words
    assert "Day" in texts_of(written(tmp_path, text, "svg").read_bytes())


def test_a_long_batch_is_cut_into_strips_and_a_huge_one_says_what_is_left_out(monkeypatch):
    line, result = solved(BATCH.replace("2 x Part due 100", "40 cycles of Part").replace("Stock: ", ""))
    strips = scene_of(line, result).strips
    assert len(strips) > 1 and (strips[0][0], strips[-1][1]) == (0, result.objective)
    assert all(one[1] == other[0] for one, other in pairwise(strips))
    monkeypatch.setattr(scenes, "MOST_MOVES", 10)
    assert any(words.startswith("This shows 0 to 270 s") for words in texts_of(as_svg([(line, result)])))


def test_the_diagram_of_the_readme_is_sound():
    words = texts_of((ROOT / "docs/images/timeway-diagram.svg").read_bytes())
    line, result = solved("zinc")
    assert {place.name for place in line.places} <= set(words)
    assert any(each.startswith(f"Cycle time {result.objective:g} s") for each in words)


@pytest.mark.parametrize(
    ("every", "badge"),
    [("every 120", "Runs at the required"), ("every 120..", "Runs at the"), ("every ..120", "Optimal")],
)
@pytest.mark.parametrize("ending", ["html", "svg"])
def test_a_cycle_time_that_the_user_set_is_not_called_optimal(tmp_path, every, badge, ending):
    text = f"""line L {{ station In; tank A; station Out; travel empty 2 s loaded 10 s
        recipe R {{ In; A 60..90; Out }}; cycle R {every} }}"""
    drawn = written(tmp_path, text, ending).read_text()
    assert badge in drawn
    assert ("Optimal" in drawn) == (badge == "Optimal")
