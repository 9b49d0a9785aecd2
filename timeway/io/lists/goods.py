"""The statements of a conveyor, a flow rack, a store and a warehouse, from lists of goods."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date

from timeway.dsl.reading import spelt
from timeway.dsl.writing import number, quoted, words
from timeway.io.lists.tables import Options, Spellings, Table, is_blank, key, only
from timeway.io.plant.choices import refusal
from timeway.io.plant.writing import Statement
from timeway.io.sheets.cells import Cell, Row, clipped, folded


def _the(tables: list[Table], sort: str, columns: str) -> Table:
    found = only(tables, sort)
    if not found:
        raise tables[0].header.first.error("missing", f"no table lists the {sort}; add one with {columns}")
    if len(found) > 1:
        raise found[1].header.first.error("duplicate", f"this is a second table of {sort}; make one of them")
    return found[0]


def _step(table: Table, options: Options) -> int:
    """1 if the list starts at the end that is picked from, and otherwise -1."""
    heads = [table.cell(table.header, field) for field in ("position", "1") if field in table.columns]
    if options.front:
        return 1 if options.front == "first" else -1
    if heads and re.search(r"from( the)? (front|face)|arrival|\((front|face)\)", folded(heads[0].text)):
        return 1
    first = "the lowest position" if heads else "the first row"
    message = f"{first} could be the front, where goods are taken, or the back; give --front first or --front last"
    raise (heads or [table.header.first])[0].error("ambiguous-order", message)


def _counted(count: int, name: str, misread: str) -> str:
    return f"{count} of {quoted(name, misread)}" if count > 1 else spelt([name, "A"], misread)[0]


def conveyor(tables: list[Table], options: Options) -> Iterator[Statement]:
    table, names = _the(tables, "pallets", "a column Destination"), Spellings()
    for example in ("grip 3", "window 6"):
        with table.log.going_on():
            options.require(example, example.split()[0])
    for row in table.in_order(list(table), "position")[:: _step(table, options)]:
        if count := table.count(row):
            name = names.of(table.name(row, "destination"), table)
            yield Statement(f"pallets {_counted(count, name, 'grip|window')}", row.first)


def flowrack(tables: list[Table], options: Options) -> Iterator[Statement]:
    stock, names, products = _the(tables, "stock", "the columns Lane and Product"), Spellings(), Spellings()
    lanes: dict[str, list[Row]] = {}
    for name, row in stock.keyed("lane"):
        lanes.setdefault(names.of(name, stock), []).append(row)
    step = _step(stock, options)
    for name, rows in lanes.items():
        items = ", ".join(_lane(stock, rows, products, options)[::step])
        yield Statement(words(f"lane {quoted(name, 'expires')}:", items), rows[0].first)
    held = len(products)
    orders: dict[str, tuple[Counter[str], Cell]] = {}
    for table in only(tables, "demand", "order lines"):
        field = next((field for field in ("customer", "order") if field in table.columns), None)
        if "quantity" not in table.columns:
            table.log.assume("each order line is for one item", table.header.source)
        for customer, row in table.keyed(field) if field else (("", row) for row in table):
            if count := table.count(row):
                wants = orders.setdefault(customer, (Counter(), row.first))[0]
                wants[products.of(table.name(row, "item"), table)] += count
    if not orders and not options.says("demand", "order", "simulation"):
        raise refusal("add", 'no table gives the demand; add one of Product and Quantity, or --add "demand 3 of A"')
    for product in list(products.values())[held:]:
        stock.log.assume(f"{product} is ordered but in no lane, so it is short")
        yield Statement(f"products {quoted(product, '.*')}")
    for customer, (wants, cell) in orders.items():
        listed = ", ".join(f"{count} of {quoted(product)}" for product, count in wants.items())
        yield Statement(f"order {quoted(customer)}: {listed}" if customer else f"demand {listed}", cell)


def _lane(stock: Table, rows: list[Row], products: Spellings, options: Options) -> list[str]:
    if "item" not in stock.columns:
        if len(rows) > 1:
            raise rows[1].first.error("duplicate", f"this lane is in row {rows[0].number} already")
        return [_counted(1, products.of(cell.text, stock), "expires") for cell in stock.numbered(rows[0])]
    filled = [row for row in rows if not all(is_blank(stock.cell(row, field)) for field in ("item", "expires"))]
    if len(filled) < len(rows):
        stock.log.assume("a row with no product is an empty slot", stock.header.source)
    items = []
    for row in stock.in_order(filled, "position"):
        if count := stock.count(row):
            items.append(_counted(count, products.of(stock.name(row, "item"), stock), "expires"))
            if (cell := stock.cell(row, "expires")).kind == "broken" or not is_blank(cell):
                options.require("today 2027-03-10", "today")
                items[-1] += f" expires {_day(cell)}"
    return items


def _day(cell: Cell) -> date:
    """A workbook's date counts as broken elsewhere, and its text then names the day."""
    readings = set()
    if found := re.match(r"(?:it holds the date )?(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)", cell.text):
        readings = {(int(found[1]), int(found[2]), int(found[3]))}
    elif found := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})", cell.value):
        a, b, year = int(found[1]), int(found[3]), int(found[4])
        readings = (
            {(year, b, a)} if found[2] == "." else {each for each in ((year, b, a), (year, a, b)) if each[1] <= 12}
        )
    if len(readings) > 1:
        raise cell.error(
            "ambiguous-date", f'"{cell.text}" could have its day or its month first; write it as 2027-03-10'
        )
    try:
        (reading,) = readings
        return date(*reading)
    except ValueError:
        raise cell.error("type", f'"{clipped(cell.text)}" is not a date such as 2027-03-10') from None


def store(tables: list[Table], options: Options) -> Iterator[Statement]:
    options.require("rack A at 0 m bays 10 x 1.2 m levels 4 x 0.5 m", "rack", "bin")
    if not only(tables, "order lines"):
        _the(tables, "order lines", "the columns Order and Item")
    items = Spellings()
    for table in only(tables, "items"):
        for row in table:
            said = [quoted(items.of(table.name(row, "item"), table))]
            if not is_blank(cell := table.cell(row, "weight")):
                weight, unit = table.with_unit(cell, "weight", "kg")
                if unit not in ("g", "kg", "t", "lb"):
                    raise cell.error("type", f"a weight is in g, kg, t or lb, not {unit}")
                said.append(f"weight {number(weight)} {unit}")
            elif "weight" in table.columns:
                table.log.assume("an item with no weight is never heavy", cell)
            if not is_blank(cell := table.cell(row, "bin")):
                said.append(f"in {quoted(cell.text)}")
            yield Statement(words("item", *said, "fixed" * table.is_fixed(row)), row.first)
    known = len(items)
    orders: dict[str, list[str]] = {}
    for table in only(tables, "order lines"):
        table.log.assume("an item counts once in an order, whatever its quantity", table.header.source)
        for order, row in table.keyed("order"):
            with table.log.going_on():
                item = items.of(table.name(row, "item"), table)
                if known and len(items) > known:
                    items.popitem()
                    raise table.cell(row, "item").error("unknown-name", f"{item} is not in the list of items")
                orders.setdefault(order, []).append(item)
    written = {name: quoted(name) for name in items.values()}
    yield from (Statement(f"item {name}") for name in list(written.values())[known:])
    for basket, times in Counter(tuple(sorted(set(basket))) for basket in orders.values()).items():
        yield Statement(words("order" if times == 1 else f"orders {times}:", *map(written.__getitem__, basket)))


def warehouse(tables: list[Table], options: Options) -> Iterator[Statement]:
    """The usual ABC classes. An item is in the class in which its first cell falls."""
    table = _the(tables, "items", "the columns Item and Picks")
    if "picks" not in table.columns:
        raise table.header.first.error("missing", 'no column gives picks; name it as in --column "HEADER=picks"')
    head = table.cell(table.header, "quantity")
    if not head.text:
        table.log.assume("each item takes as many cells as any other; a column Cells says otherwise", head.source)
    elif not re.search("pallets|cells", folded(head.text)) and folded(head.text) not in options.columns:
        advice = f'give --column "{head.text}=cells" or --column "{head.text}=ignore"'
        raise head.error("ambiguous-column", f'"{head.text}" may count the cells that an item takes; {advice}')
    for axis, example in (("aisles", "6 pitch 4.2 m"), ("columns", "40 pitch 1.1 m"), ("levels", "10 pitch 1.6 m")):
        with table.log.going_on():
            options.require(f"{axis} {example} speed 1 m/s", axis)
    items: dict[str, tuple[float, int]] = {}
    for row in table:
        name, cells = table.name(row, "item"), table.count(row)
        table.name(row, "picks")
        if key(name) in items:
            raise row.first.error("duplicate", f"{name} is listed twice")
        items[key(name)] = picks, _ = table.number(table.cell(row, "picks")), cells
        if picks and not cells:
            raise table.cell(row, "quantity").error("range", f"{name} is picked, so it takes a cell at least")
    all_picks, all_cells = sum(picks for picks, _ in items.values()), sum(cells for _, cells in items.values())
    if not all_picks:
        raise table.header.first.error("missing", "no item has any picks")
    table.log.assume(
        "a pick is one move of the machine; by picks a cell, A is the first 20% of the cells, B the next 30%"
    )
    classes: dict[str, tuple[float, int]] = {}
    taken = 0
    for picks, cells in sorted((item for item in items.values() if item[1]), key=lambda item: -item[0] / item[1]):
        name = "A" if 5 * taken < all_cells else "B" if 2 * taken < all_cells else "C"
        so_far = classes.get(name, (0, 0))
        classes[name] = so_far[0] + picks, so_far[1] + cells
        taken += cells
    for name, (picks, cells) in classes.items():
        # The least share that a class may have is 0.001%.
        shares = [number(max(0.001, round(100 * share, 3))) for share in (cells / all_cells, picks / all_picks)]
        yield Statement(f"class {name} cells {shares[0]}% moves {shares[1]}%", table.header.first)
