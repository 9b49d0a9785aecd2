"""The gain from mixing and the best multiple, against solving each line outright."""

import pytest
from analysed import THESIS, dip, line_of
from cli_support import IMPOSSIBLE, run
from hypothesis import assume, given

import timeway
from timeway.analyses import best_multiple, mixing_gain
from timeway.engine.line.analysis.mixing import most_times, multiplied
from timeway.testing import lines


def test_the_gain_is_the_share_of_time_saved():
    answer = mixing_gain(line_of(THESIS))
    for product in answer.alone:
        alone = line_of(THESIS.replace("cycle A, B", f"cycle {product.recipe}"))
        assert product.cycle_time == timeway.solve(alone).objective
    assert (answer.status, answer.mixed, answer.separate) == ("optimal", 257, 272)
    assert answer.gain == pytest.approx(15 / 272, abs=1e-6)


def test_each_product_counts_as_often_as_it_runs():
    assert mixing_gain(line_of(THESIS.replace("cycle A, B", "cycle A, B, A in order"))).separate == 2 * 166 + 106


def test_a_required_pace_does_not_hide_the_gain():
    answer = mixing_gain(line_of(THESIS.replace("cycle A, B", "cycle A, B every 400")))
    assert answer.mixed == 257
    assert "without `every 400`" in answer.notes[-1]


def test_twice_the_mix_can_be_quicker():
    line = line_of(THESIS)
    answer = best_multiple(line)
    assert (answer.status, answer.times, answer.per_carrier) == ("optimal", 2, 122)
    assert [(row.cycle_time, row.copies_of) for row in answer.multiples][1::2] == [(488, None), (976, 2)]
    assert timeway.verify(answer.applied_to(line), answer.result) == []


def test_an_order_of_entry_is_repeated_and_a_pace_is_kept():
    cycle = multiplied(line_of(THESIS.replace("cycle A, B", "cycle A, B in order every 250..300")), 2).cycle
    assert (cycle.carriers, cycle.in_order, str(cycle.every)) == (("A", "B", "A", "B"), True, "500..600")


def test_a_multiple_can_keep_a_pace_that_the_mix_cannot():
    answer = best_multiple(line_of(THESIS.replace("cycle A, B", "cycle A, B every ..245")), 2)
    assert [row.status for row in answer.multiples] == ["infeasible", "optimal"]
    assert (answer.status, answer.times) == ("optimal", 2)


def test_with_no_time_to_search_copies_still_bound_each_multiple():
    answer = best_multiple(line_of(THESIS), time_limit=0)
    assert [row.cycle_time for row in answer.multiples] == [answer.result.objective * n for n in (1, 2, 3, 4)]
    assert {answer.status, *(row.status for row in answer.multiples)} == {"feasible"}


def test_the_move_limit():
    assert most_times(dip(cycle="200 Part"), None) == 2
    for bad in (501, 0, 1.5):
        with pytest.raises(timeway.InputError):
            best_multiple(dip(), bad)


@given(lines(max_moves=4, max_hoists=2))
def test_multiples_agree_with_solving_them_outright(line):
    answer = best_multiple(line, 2, time_limit=0.5, workers=1)
    single, double = answer.multiples
    outright = timeway.solve(multiplied(line, 2), time_limit=0.3, workers=1)
    assume(outright.moves or double.cycle_time)
    if single.cycle_time:
        assert double.per_carrier <= single.per_carrier
    if outright.moves:
        assert double.status != "infeasible"
        assert (double.bound or 0) <= outright.objective
    if double.cycle_time:
        assert outright.status != "infeasible"
        assert (outright.bound or 0) <= double.cycle_time
        assert timeway.verify(answer.applied_to(line), answer.result) == []


def test_the_command():
    ran = run("mix", "-", "--up-to", 2, stdin=THESIS + IMPOSSIBLE)
    assert ran.status == 1
    assert all(words in ran.out for words in ("saves 5.5%", "cycle 2 x A, 2 x B", "timeway explain"))
    (answer,) = run("mix", "-", "--json", "--up-to", 2, stdin=THESIS).json["results"]
    assert (answer["mixing_gain"]["separate"], answer["best_multiple"]["result"]["objective"]) == (272, 488)
