"""The customer's sheet for a quote, as a page that prints and as a workbook. Both hold the same tables."""

from collections.abc import Iterator, Sequence

from timeway import __version__
from timeway.api import verify
from timeway.dsl.faults import InputError
from timeway.dsl.line.block import Line
from timeway.engine.line.analysis.designs import Quote, declared
from timeway.engine.line.schedule.schedule import Schedule
from timeway.output import files
from timeway.output.drawing import Headline, Section
from timeway.output.line import quote_figures as figures
from timeway.output.line import quote_words as words
from timeway.output.line.plan_view import Plan
from timeway.output.line.scene import Critical, Scene
from timeway.output.markup import Content, Markup, join, tag
from timeway.output.page import document, headlines, section
from timeway.output.parts import table, tabulated
from timeway.output.tables import Cell, Table
from timeway.output.text import number

Quoted = Sequence[tuple[Line, Quote]]

_ABREAST = 4  # the designs that fit across a sheet of paper


def check(path: str) -> None:
    if files.ending(path) not in (".html", ".xlsx"):
        raise files.unwritable(path, "a quote is written as .html or .xlsx")


def rendered(path: str, quoted: Quoted) -> bytes:
    """Raises InputError unless each design's schedule passes the verifier."""
    check(path)
    sheets = [_Sheet(line, quote, _schedules(path, line, quote)) for line, quote in quoted]
    if files.ending(path) == ".html":
        return document([line.name for line, _ in quoted], join(s.article() for s in sheets), ["quote.css"]).encode()
    from timeway.output.spreadsheets import of_blocks, workbook_of

    try:
        return workbook_of(of_blocks([(sheet.line.name, sheet.tables()) for sheet in sheets]))
    except OSError as cause:  # a workbook is put together in temporary files
        raise files.unwritable(path, cause.strerror) from None


def _schedules(path: str, line: Line, quote: Quote) -> dict[str, Schedule]:
    def misfit(why: object) -> InputError:
        return files.unwritable(path, f"the quote does not fit {line.kind} {line.name}: {why}")

    if not isinstance(line, Line) or not line.cycle or (line.name, declared(line)) != (quote.name, quote.declared):
        raise misfit("it was made for another line")
    found = {}
    for name, design in words.headed(quote).items():
        try:
            built = quote.applied_to(line, design)
        except InputError as cause:
            raise misfit(cause.faults[0].message) from None
        if violations := verify(built, design.result):
            raise misfit(violations[0])
        found[name] = Schedule(built, design.result)
    return found


class _Sheet:
    def __init__(self, line: Line, quote: Quote, schedules: dict[str, Schedule]) -> None:
        self.line, self.quote, self.schedules = line, quote, schedules
        self.built = {name: schedule.line for name, schedule in schedules.items()}

    def tables(self) -> Iterator[Table]:
        line, quote = self.line, self.quote
        summary: list[tuple[Cell, Cell]] = [
            ("Target (carriers/h)", quote.throughput),
            ("Longest cycle time (s)", quote.cycle_time),
            ("Margin on soaks (s)", quote.margin),
            ("Designs", len(quote.designs)),
            ("Standing", words.STANDINGS[quote.status]),
        ]
        yield Table("Summary", ("Figure", "Value"), summary)
        yield words.designs(line, quote, self.schedules)
        yield words.shortfalls(quote)
        if self.schedules:
            yield from (figures.loads(self.schedules), figures.slack(line, self.schedules))
        yield words.assumptions(line, quote)
        yield from self._equipment()

    def _equipment(self) -> tuple[Table, Table]:
        return figures.hoists(self.built or {"": self.line}), figures.places(self.line, self.built)

    def article(self) -> Markup:
        status = tag("p", words.STANDINGS[self.quote.status], class_=f"status {self.quote.status}")
        return tag(
            "article",
            tag("header", tag("div", tag("p", "Quote", class_="kind"), tag("h1", self.line.name)), status),
            headlines(list(self._headlines())),
            map(section, self._sections()),
            tag("footer", f"Timeway {__version__}"),
            class_="quote",
        )

    def _headlines(self) -> Iterator[Headline]:
        quote = self.quote
        yield Headline(
            "Target", number(quote.throughput, 2), "carriers/h", f"a cycle of {number(quote.cycle_time, 1)} s"
        )
        yield Headline("Designs that reach it", str(len(quote.designs)))
        if quote.designs and (price := quote.designs[0].price) is not None:
            yield Headline("Lowest price", _price(price), "", "Design 1")
        yield Headline("Margin on soaks", number(quote.margin), "s")

    def _sections(self) -> Iterator[Section]:
        line, quote, named = self.line, self.quote, list(self.schedules.items())
        parts = [dict(named[start : start + _ABREAST]) for start in range(0, len(named), _ABREAST)]
        lead = (
            "Each reaches the target. “At most” is the whole plant, as described."
            if named
            else "The plant as described."
        )
        yield Section("The designs" if named else "The plant", lead, join(self._designs()))
        if named and not line.travel:  # which has no positions to draw
            lead = "Seen from above, to scale along the rails. A grey tank is left out."
            yield Section("The plant as built", lead, join(map(self._plan, self.schedules)))
        if (smaller := words.shortfalls(quote)).rows:
            proved = {"optimal": "Why less will not do", "infeasible": "Why the plant falls short"}
            yield Section(proved.get(quote.status, "What else was tried"), "", _prose(smaller))
        yield Section("Assumptions", "", _prose(words.assumptions(line, quote)))
        if named:
            lead = "The share of the time for which a hoist works or travels, a slot is taken, or a unit is held."
            yield Section("Loads", lead, join(_loads(figures.loads(part)) for part in parts))
        if named and named[0][1].slacks:
            lead = "How far each step's soaks stay above its minimum and below its maximum."
            yield Section("Slack of the soaks", lead, join(tabulated(figures.slack(line, part)) for part in parts))
        yield from (Section(each.name, "", tabulated(each)) for each in self._equipment())

    def _designs(self) -> Iterator[Markup]:
        whole = words.designs(self.line, self.quote, self.schedules)
        for start in range(2, max(3, len(whole.columns)), _ABREAST):
            rows = [[*row[:2], *row[start : start + _ABREAST]] for row in whole.rows]
            if self.quote.designs and self.quote.designs[0].price is not None:
                rows[0][2:] = [_price(float(price or 0)) for price in rows[0][2:]]
            columns = [*whole.columns[:2], *whole.columns[start : start + _ABREAST]]
            yield tag("div", table(columns, rows), class_="designs")

    def _plan(self, name: str) -> Markup:
        design = words.headed(self.quote)[name]
        drawing = Plan(Scene(self.schedules[name], Critical())).drawing()
        return tag("figure", tag("figcaption", tag("b", f"{name}: "), words.in_words(design)), drawing.inline())


def _price(price: float) -> str:
    return f"{price:,.2f}".removesuffix(".00")


def _prose(source: Table) -> Markup:
    return tag("div", tabulated(source), class_="prose")


def _loads(loads: Table) -> Markup:
    def bar(cell: Cell) -> Content:
        if cell is None or isinstance(cell, str):
            return cell
        return join(tag("span", tag("i", style=f"width:{min(100, cell)}%"), class_="bar"), tag("b", f"{cell}%"))

    return table([column.removesuffix(" (%)") for column in loads.columns], (list(map(bar, row)) for row in loads.rows))
