"""Past a limit a file is refused by a count, with none of its statements parsed; at the limit the count lets it by."""

import io
import sys
from unittest import mock

import pytest
from line_texts import faults, line_text

import timeway
from timeway.cli import main
from timeway.dsl import limits, reading
from timeway.dsl.faults import did_you_mean
from timeway.dsl.syntax.tree import SyntaxTree
from timeway.io.json import VALUES
from timeway.kinds import KINDS


def rows(pattern, count, between="\n"):
    return between.join(pattern.replace("@", str(number)) for number in range(count))


def corners(count):
    return "outline " + rows("(@, 1) m", count, ", ")


# The kind, its limit, and a body with so many of the thing.
COUNTED = {
    "tanks and stations": ("line", 500, lambda n: rows("TANK T@", n)),
    "baths": ("line", 100, lambda n: 'group "G: 1": ' + rows('"Cu, @"', n, ",")),
    "times in one row": ("line", 500, lambda n: f"travel {{ A: {rows('@ s', n, ' ')} }}"),
    "in its batch": ("line", 30_000, lambda n: f"recipe P {{ A; B; C }}; batch {{ J: {n} x p due 5 }}"),
    "pallets": ("conveyor", 5_000, lambda n: f'grip 1; pallets "Le Mans" {{ {rows("A", n - 1, ",")} }}'),
    "lanes": ("flowrack", 10_000, lambda n: rows("lane", n)),
    "items in one lane": ("flowrack", 1_000, lambda n: "lane " + rows("A Expires 2027-01-01", n, ",")),
    "items;": ("flowrack", 100_000, lambda n: f"lane {'A ' * 1000}\n" * 99 + f"lane A\nlane {'A ' * (n - 99_001)}"),
    "entries": (
        "flowrack",
        100_000,
        lambda n: f"demand 1 of A\nproducts {'A ' * 50_000}; products {'A ' * (n - 50_001)}",
    ),
    "machines;": ("workshop", 1_000, lambda n: f"machines {rows('M@', n, ' ')}\n{rows('machine M@', n)}"),
    "sites": ("workshop", 1_000, lambda n: rows("site S@ at (1, 2) m", n)),
    "numbers in one row": ("workshop", 1_000, lambda n: f"flows {{ A: {rows('@', n, ', ')} }}"),
    "steps": ("workshop", 200_000, lambda n: f"part P: A{' -> B' * 9_999}\n" * 19 + f"part Q: {'A ' * (n - 190_000)}"),
    "parts": ("workshop", 10_000, lambda n: "cells\n" + rows("part P@:", n)),
    "on its floor": ("workshop", 500, lambda n: "floor\n" + rows("machine M@", n)),
    "machine's outline": ("workshop", 24, lambda n: f"floor; machine M {{ {corners(n)} input (1, 1) m }}"),
    "one outline": ("workshop", 200, lambda n: f"floor {{ zone Z(1) {corners(n)} }}"),
    "areas": ("workshop", 1_000, lambda n: f"floor {{ {rows('pillar P@', n)} }}"),
    "items; the": ("workshop", 10_000, lambda n: f"store {{ item A; items {rows('I@', n - 1, ' ')} }}"),
    "aisles": ("workshop", 500, lambda n: f"store {{ {rows('aisle at @ m', n)} }}"),
}


@pytest.mark.parametrize("what", COUNTED)
def test_a_count_refuses_only_past_the_limit(what):
    kind, limit, body = COUNTED[what]
    KINDS[kind].screen("B", *SyntaxTree(f"{kind} B {{ {body(limit)} }}", "").statements)
    with mock.patch.object(reading, "parse_statement", side_effect=AssertionError):
        (fault,) = faults(f"{line_text()}{kind} B {{ {body(limit + 1)} }}")
    assert (fault.code, what in fault.message) == ("limit", True)


@pytest.mark.parametrize(("groups", "baths", "what"), [(2, 32, "1,024 ways"), (12, 31, "10,571 ways")])
def test_ways_between_groups(groups, baths, what):
    declared = rows("tank B@", baths) + "\n" + rows(f"group G@: {rows('B@', baths, ' ')}", groups)
    (fault,) = faults(line_text(rows("g@", groups), declared))
    assert (fault.code, what in fault.message) == ("limit", True)


class Endless(io.RawIOBase):
    def readable(self):
        return True

    def readinto(self, buffer):
        buffer[:] = b"#" * len(buffer)
        return len(buffer)


def test_an_endless_stream_is_refused(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(Endless())))
    assert main(["check", "-"]) == 2
    assert "limit of 8 MB" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text",
    [
        "line L " + "{ a " * 9,
        "line L" + "\u0301\u0323" * 150_000,
        line_text(f"T {'9' * 5_000}"),
        line_text(f"T {'9' * 400}:00:00"),
        line_text(f"T 5 +- {'9' * 400}%"),
        f"conveyor C {{ pallets A; window 1; grip {'9' * 5_000} }}",
    ],
    ids=["braces", "accents", "number", "clock", "percentage", "count"],
)
def test_one_thing_that_is_too_large(text):
    assert [fault.code for fault in faults(text)] == ["limit"]


@pytest.mark.parametrize("text", ["[" * 100_000, "," * (VALUES + 1), "9" * 5_000], ids=["deep", "many", "long"])
def test_a_result_that_is_too_large(text):
    with pytest.raises(timeway.InputError) as raised:
        timeway.from_json(text)
    assert [fault.code for fault in raised.value.faults] == ["limit"]


def test_faults_stop_at_their_limits():
    found = faults(line_text(rows("Rinze@", 900), rows("tank Rinse@", 400)))
    assert len(found) == limits.FAULTS
    assert found[17].message == "unknown tank Rinze17; did you mean Rinse17?"
    assert len(faults("conveyor C {" + f"grip {'x' * 60_000}\n" * 5 + "}")) == 2


def test_a_suggestion_among_many_names():
    known = [f"{stem}{number}" for stem in ("Rinse", "Degrease", "Cu") for number in range(100)]
    assert [did_you_mean(word, known) for word in ("rnise42", "Degreas7", "Unload")] == [
        "; did you mean Rinse42?",
        "; did you mean Degrease7?",
        "",
    ]


FUZZED = {"a batch on a line with no places": "line L { travel empty 2 loaded 9; recipe R { A; B }; batch { J: R } }"}


@pytest.mark.parametrize("name", FUZZED)
def test_what_fuzzing_found_gets_a_message(name):
    assert all(fault.span for fault in faults(FUZZED[name]))
