"""Ranges, what is cheaper, and dominance: none of it needs a solve."""

import itertools

import pytest
from cli_support import BATCH, DIP, OTHER_KINDS
from hypothesis import given
from hypothesis import strategies as st

from timeway import InputError
from timeway.dsl.syntax.parameters import declared
from timeway.sweeping.cases import Case
from timeway.sweeping.running import compared
from timeway.sweeping.study import costs_of, directions_of, planned, values_of

SOAK = "param p = 30\n" + DIP.replace("30..40", "$p")


def parameter(value, use=""):
    return declared(f"param p = {value}\nline L {{ {use} }}", "f")["p"]


@pytest.mark.parametrize(
    ("usual", "wanted", "values"),
    [
        ("1", "1..3", "1|2|3"),
        ("1", "1, 2,4..8 step 2,2", "1|2|4|6|8"),
        ("1", "0.1..0.35 STEP 0.1", "0.1|0.2|0.3"),
        ("1 m/s", "0.4..0.6 m/s step 0.1", "0.4 m/s|0.5 m/s|0.6 m/s"),
        ("1 m/s", "0.4..0.5 step 0.1m/s", "0.4 m/s|0.5 m/s"),
        ("1 m/s", "0.4,1..2 m/s", "0.4 m/s|1 m/s|2 m/s"),
        ("1 min", "90 s..2.5 min step 30 s", "90 s|120 s|150 s"),
        ("1 min", "1..2 min step 30 s", "60 s|90 s|120 s"),
        ("1 m", "-1..0 m", "-1 m|0 m"),
        ("1", "30,00:01:00", "30|00:01:00"),
        ("10%", "5,10%", "5%|10%"),
        ("60..90", "60..90,60..120", "60..90|60..120"),
        ("3..5 min", "3..4,3..5 min", "3..4 min|3..5 min"),
        ("60..90", "60..80 step 10", "60|70|80"),
        ("60", "60..,1 min +- 10%", "60..|1 min +- 10%"),
        ("A", 'Step1,"B, step C",step', 'Step1|"B, step C"|step'),
        ("1", range(2), "0|1"),
        ("1", ["1..3", 0.5], "1..3|0.5"),
    ],
)
def test_values(usual, wanted, values):
    assert values_of(parameter(usual), wanted) == values.split("|")


@pytest.mark.parametrize(
    ("usual", "wanted", "words"),
    [
        ("1", " ,", "no values"),
        ("1", "3..1", "reversed"),
        ("1", "0.4..0.8", "needs a step"),
        ("1", "1..3 step 0", "above 0"),
        ("1", "1.. step 1", "not a range"),
        ("1", "1..3 step x", "not a range"),
        ("1", "1 m..3 s", "different kinds"),
        ("1", "90 s..3 min step 1", "units differ"),
        ("1", "1..99999999999999999999", "limit"),
        ("1", itertools.count(), "limit"),
        ("1", "1 2", "not one value"),
        ("1", "1-3", "two dots"),
        ("5 min", "4..6", "as in 4 min"),
    ],
)
def test_refused_values(usual, wanted, words):
    with pytest.raises(InputError, match=words):
        values_of(parameter(usual), wanted)


@pytest.mark.parametrize(
    ("use", "value", "direction"),
    [
        ("hoists $p", "1", "lower"),
        ("tank T at 1 m SLOTS $P", "1", "lower"),
        ("hoist H { loaded speed $p m/s }", "1", "lower"),
        ("hoist H { lift $p }", "1", "higher"),
        ("travel empty 2 loaded $p", "1", "higher"),
        ("T $p..90", "1", "higher"),
        ("T $p min..9 min", "1", "higher"),
        ("T 1..$p", "1", "lower"),
        ("T 5 min +- $p%", "1", "lower"),
        ("T $p", "1..2", "narrower"),
        ("T $p", "1", "apart"),
        ("cycle $p A, B", "1", "mix"),
        ("cycle A, $p x $r", "1", "mix"),
        ("cycle A, $p in order", "301", "apart"),
        ("3 cycles of $p A", "1", "mix"),
        ("J: $p Bolt", "1", "mix"),
        ("Dock: $p min 3 min", "1", "apart"),
        ("cycle A every ..$p", "1", "apart"),
        ("T down $p", "1..2", "apart"),
        ("tank T at $p", "1 m", "apart"),
        ("hoists $p; hold $p..", "1", "apart"),
        ("carriers $p", "A", "apart"),
        ("resource Power count $p", "1", "lower"),
        ("shuttle X { ride $p; return $p }", "9 s", "higher"),
    ],
)
def test_what_is_cheaper_follows_from_the_use(use, value, direction):
    assert directions_of("line", [(parameter(value, use), [value])], {}) == {"p": direction}


def test_choosing_for_one_count_of_a_mix_sets_the_others_apart():
    found = declared("param a = 1; param b = 1; line L { cycle $a A, $b B }", "f")
    varied = [(each, ["1", "2"]) for each in found.values()]
    assert directions_of("line", varied, {"A": "Any"}) == {"a": "any", "b": "apart"}


def test_windows_cost_by_their_ends_in_any_unit():
    costs = costs_of("narrower", ["1..2 min", "60..120", "90 s +- 30 s", "100 +- 20%", "60.."])
    assert list(costs.values()) == [(-60, 120)] * 3 + [(-80, 120), (-60, float("inf"))]


@st.composite
def studies(draw):
    """Cases on a small grid, each with its true optimum, of which it may know less."""
    directions = {name: draw(st.sampled_from(["lower", "higher", "any", "apart"])) for name in "ab"}
    cases, truths = [], []
    for a, b in itertools.product("123", "12"):
        truth = draw(st.none() | st.integers(2, 5))
        proved = {"status": "optimal", "objective": truth, "bound": truth} if truth else {"status": "infeasible"}
        options = [proved, proved, {"status": "pending"}, {"status": "unknown", "bound": (truth or 4) - 1}]
        if truth:
            options.append({"status": "feasible", "objective": truth + draw(st.integers(0, 2)), "bound": truth - 1})
        cases.append(Case(parameters={"a": a, "b": b}, **draw(st.sampled_from(options))))
        truths.append(truth)
    return directions, cases, truths


def dominates(directions, one, its_score, other, other_score):
    if its_score is None:
        return False
    signs = [its_score - other_score]
    for name, direction in directions.items():
        more = int(one.parameters[name]) - int(other.parameters[name])
        signs.append({"lower": more, "higher": -more, "any": 0, "apart": abs(more)}[direction])
    return max(signs) <= 0 and min(signs) < 0


@given(studies())
def test_marks_follow_the_definition_and_certain_ones_hold_for_the_true_optima(study):
    directions, cases, truths = study
    marked = compared(cases, directions, "objective")
    for case, truth in zip(marked, truths):
        if case.objective is None:
            assert (case.non_dominated, case.dominated_by, case.certain) == (False, None, case.status == "infeasible")
            continue
        beaten = [dominates(directions, other, other.objective, case, case.objective) for other in marked]
        assert case.non_dominated == (not any(beaten)) == (case.dominated_by is None)
        if any(beaten):
            assert beaten[case.dominated_by] and marked[case.dominated_by].non_dominated
        if case.certain:
            assert any(beaten) == any(
                dominates(directions, other, its, case, truth) for other, its in zip(cases, truths)
            )
        else:
            assert not all(other.status in ("optimal", "infeasible") for other in cases)


def test_mixes_compare_by_time_per_carrier_and_in_the_same_proportions():
    cases = [
        Case(parameters={"a": str(a), "b": str(b)}, status="optimal", objective=time, mix={"A": a, "B": b})
        for a, b, time in [(1, 1, 100), (2, 2, 200), (3, 3, 270), (1, 2, 900)]
    ]
    marked = compared(cases, {"a": "mix", "b": "mix"}, "per_carrier")
    assert [(case.score, case.dominated_by) for case in marked] == [(50, None), (50, 0), (45, None), (300, None)]


def test_lateness_is_compared_where_it_is_the_aim_and_an_overstay_is_no_choice():
    cases = [
        Case(parameters={"n": str(n)}, status="optimal", objective=finish, lateness=late, overstays=overstays)
        for n, finish, late, overstays in [(1, 10, 0, 1), (2, 90, 5, 0), (3, 50, 5, 0)]
    ]
    assert [case.non_dominated for case in compared(cases, {"n": "lower"}, "lateness")] == [False, True, False]


def plan(text, vary, parameters=None, block=None, cheaper=None, solver="auto"):
    return planned(text, "f.hsp", vary, parameters or {}, block, cheaper or {}, {"solver": solver})


def test_the_block_is_the_one_that_uses_the_parameters():
    assert plan(OTHER_KINDS["conveyor"] + SOAK, {"P": "1,2"}).job.block == 1
    assert plan(SOAK + BATCH.replace("30..40", "$p"), {"p": "1,2"}, block="day").block.name == "Day"


@pytest.mark.parametrize(
    ("text", "asked", "words"),
    [
        (SOAK.replace("Bath $p", "Bathe $p"), {}, "f.hsp:7:23"),
        (SOAK.replace("param p", "param pp").replace("$p", "$pp"), {}, "did you mean pp"),
        ("param p = 1\n" + DIP, {}, "no block uses it"),
        (SOAK + BATCH.replace("30..40", "$p"), {}, "one of Dip, Day"),
        (SOAK + BATCH, {"block": "Day"}, "line Day does not use it"),
        (SOAK, {"block": "Dipp"}, "did you mean Dip"),
        (SOAK, {"parameters": {"P": 3}}, "both set and varied"),
        (SOAK, {"cheaper": {"q": "lower"}}, "q is not varied"),
        (SOAK, {"cheaper": {"p": "less"}}, "one of lower, higher"),
        (SOAK, {"solver": "kernal"}, "did you mean kernel"),
    ],
)
def test_refused_studies(text, asked, words):
    with pytest.raises(InputError, match=words):
        plan(text, {"p": "1,2"}, **asked)


def test_too_many_cases():
    with pytest.raises(InputError, match="1,000,000 cases"):
        plan("param q = 99\n" + SOAK.replace("$p", "$p..$q"), {"p": "1..1000", "q": "1..1000"})
