"""The customer's sheet for a quote, as a page and as a workbook."""

from pathlib import Path

import openpyxl
import pytest
from attrs import evolve
from built_plant import PLANT
from cli_support import DIP, folder, run  # noqa: F401

import timeway
from timeway.engine.line.analysis.designs import Design, Quote, Shortfall, built, declared, required

ODD = "=1+1<b>"


def quoted(text=PLANT, group="Zn"):
    """Made by hand, so that it has every verdict whatever a search would find."""
    (line,) = timeway.parse(text)
    designs = []
    for hoists, baths, price in ((("B1",), ("Zn1", "Zn2"), 91_000), (("B1", "B2"), ("Zn1", "Zn2", "Zn3"), 140_500.5)):
        kept = {"kept_hoists": {"Front": ("A1",), "Back": hoists}, "kept_baths": {group: baths}}
        counts = {"hoists": {"Front": 1, "Back": len(hoists)}, "baths": {group: len(baths)}}
        counts["resources"] = {"Rectifier": len(baths)}
        result = timeway.solve(built(required(line, 100, 2), *kept.values(), counts["resources"]), workers=1)
        verdict = "impossible" if len(hoists) == 1 else "not_found"
        less = counts | {"baths": {group: len(baths) - 1}}
        smaller = (Shortfall(**less, verdict=verdict, reason="the reason", fewer=group, kind="baths"),)
        figures = {"objective": result.objective, "throughput": 3600 / result.objective, "price": price}
        designs.append(Design(**counts, **kept, **figures, smaller=smaller, result=result))
    asked = {"throughput": 36, "cycle_time": 100, "margin": 2, "prices": {group: 8000}}
    return line, Quote(name=line.name, status="feasible", **asked, declared=declared(line), designs=tuple(designs))


@pytest.fixture(scope="module")
def pair():
    return quoted(PLANT.replace("group Zn:", f'group "{ODD}":').replace("; Zn 150", f'; "{ODD}" 150'), ODD)


def sheets(path):
    return {sheet.title: [row[1:] for row in sheet.values] for sheet in openpyxl.load_workbook(path)}


def test_the_page(pair, tmp_path):
    timeway.write(tmp_path / "q.html", *pair)
    page = (tmp_path / "q.html").read_text("utf-8")
    for words in ("140,500.50", "Proved impossible", "Not found", "at least 2 s inside", "is not ruled out", "Cross"):
        assert words in page
    assert page.count("<figure>") == 2
    assert ODD not in page
    assert "=1+1&lt;b&gt;" in page


def test_the_workbook(pair, tmp_path):
    timeway.write(tmp_path / "q.xlsx", *pair)
    book = sheets(tmp_path / "q.xlsx")
    designs = {row[0]: row[1:] for row in book["Designs"]}
    assert designs["Price"] == (None, 91_000, 140_500.5)
    assert designs["Hoists on Back"] == (2, 1, 2)
    assert designs["Proved to spare nothing"] == (None, "yes", "no")
    assert {row[0] for row in book["Loads"][1:]} >= {"Hoist", "Shuttle", "Resource", "Group", "Tank"}
    assert next(row for row in book["Loads"] if row[1] == "B2")[2] is None
    assert min(slack for row in book["Slack"][1:] for slack in row[4:]) >= 2
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "q.xlsx") for row in sheet for cell in row]
    assert any(cell.value == ODD for cell in cells)
    assert all(cell.data_type != "f" for cell in cells)


@pytest.mark.parametrize("ending", ["html", "xlsx"])
@pytest.mark.parametrize("times", [0, 3])
def test_no_design_or_many(pair, tmp_path, ending, times):
    line, quote = pair
    quote = evolve(quote, designs=quote.designs * times, status="feasible" if times else "unknown")
    timeway.write(path := tmp_path / f"q.{ending}", [line, line], [quote, quote])
    text = path.read_text("utf-8") if ending == "html" else str(sheets(path))
    assert ("Design 6" in text) == ("verifier has checked" in text) == bool(times)


def test_a_quote_that_does_not_hold_is_not_written(pair, tmp_path):
    line, quote = pair
    for other, told in ((evolve(quote, margin=20), "does not fit"), (evolve(quote, name="X"), "another line")):
        with pytest.raises(timeway.InputError, match=told):
            timeway.write(tmp_path / "q.html", line, other)
    with pytest.raises(timeway.InputError, match=r"as \.html or \.xlsx"):
        timeway.write(tmp_path / "q.svg", line, quote)
    assert not list(tmp_path.glob("q.*"))


@pytest.mark.parametrize("text", [PLANT, DIP], ids=["positions", "travel times"])
def test_the_command_writes_both_and_keeps_them_when_nothing_is_found(text):
    Path("line.hsp").write_text(text)
    size = ("size", "line.hsp", "--workers", "1", "--out", "q.html", "--out", "q.xlsx", "--throughput")
    assert run(*size, "10").status == 0
    assert "Design 1" in sheets("q.xlsx")["Designs"][0]
    assert "Design 1" in (page := Path("q.html").read_text("utf-8"))
    assert "is left as it is" in run(*size, "3000").err
    assert Path("q.html").read_text("utf-8") == page


def test_the_command_refuses_what_it_cannot_write():
    Path("line.hsp").write_text(DIP)
    assert "as .html or .xlsx" in run("size", "line.hsp", "--throughput", "10", "--out", "q.csv").err
    assert "--out needs --throughput" in run("size", "line.hsp", "--cycle-time", "99", "--out", "q.html").err
