"""Fuzzes `timeway import`: any bytes give a line or an InputError, and nothing else.

    pip install atheris
    mkdir -p /tmp/importer && python fuzz/importer.py /tmp/importer -max_total_time=600

An empty corpus folder is first seeded with the example tables. The first byte of an input picks options, and whether
the rest is CSV files, parted by form feeds, or the XML of a workbook's sheet.
"""

import io
import zipfile

import atheris
import common
import openpyxl

with atheris.instrument_imports(include=["timeway"]):
    from timeway.dsl.faults import InputError
    from timeway.io.plant.choices import Choices
    from timeway.io.plant.conversion import convert
    from timeway.io.sheets import workbook  # noqa: F401

TABLES = common.ROOT / "examples" / "tables"
FIELD = common.ROOT / "tests" / "importing" / "field"
SHEET = "xl/worksheets/sheet1.xml"
CHOICES = [
    Choices(speed=0.5),
    Choices(),
    Choices(speed=0.5, pitch=1, time_unit="s", tolerance="10%", repeats="parallel"),
    Choices(speed=0.5, hoists=2, clock="mm:ss", decimal=",", length_unit="m", load="Load", repeats="series"),
    Choices(speed=0.5, lift=5, lower=5, ranges="alike", untimed="skip", travel_unit="s", recipes=["Bolt"]),
    Choices(speed=0.5, pitch=1, load="1", columns={"1": "recipe", "2": "tank", "3": "min (s)", "4": "max (s)"}),
]


def example_workbook() -> dict[str, bytes]:
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in (TABLES / "anodising.csv").read_text("utf-8").splitlines():
        book.active.append([cell or None for cell in row.split(",")])
    book.active.merge_cells("C2:D2")
    book.active["D5"] = 0.2
    book.active["D5"].number_format = "0%"
    book.save(stream)
    with zipfile.ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS = example_workbook()


def with_sheet(xml: bytes) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, part in (PARTS | {SHEET: xml}).items():
            archive.writestr(name, part)
    return stream.getvalue()


def import_one(data: bytes) -> None:
    mode, rest = data[0] if data else 0, data[1:]
    files = [with_sheet(rest)] if mode % 32 >= 28 else rest.split(b"\f")
    try:
        convert([(f"table{number}", content) for number, content in enumerate(files)], CHOICES[mode % len(CHOICES)])
    except InputError as refusal:
        assert refusal.faults
        # A fault of these kinds would mean that the importer wrote something that the language cannot read.
        assert not {fault.code for fault in refusal.faults} & {"unknown-block", "decimal-comma"}, refusal


def seeds() -> list[bytes]:
    plant = b"\f".join((TABLES / f"{name}.csv").read_bytes() for name in ("stations", "hoists", "recipes"))
    field = {path.stem: path.read_bytes() for path in sorted(FIELD.iterdir())}
    matrix = b",11,12,13,14\n11,0,4,7,9\n12,4,0,5,8\n13,7,5,0,4\n14,9,8,4,0"
    beside = [b"\0" + field["base"] + b"\f" + table for table in (*field.values(), matrix)]
    return [*beside, b"\1" + plant, b"\0" + (TABLES / "anodising.csv").read_bytes(), b"\x1c" + PARTS[SHEET]]


if __name__ == "__main__":
    common.run(import_one, seeds)
