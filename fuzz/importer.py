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
    from timeway.importing import workbook  # noqa: F401
    from timeway.importing.choices import Choices
    from timeway.importing.conversion import convert

TABLES = common.ROOT / "examples" / "tables"
SHEET = "xl/worksheets/sheet1.xml"
CHOICES = [
    Choices(speed=0.5),
    Choices(),
    Choices(speed=0.5, pitch=1, time_unit="s", tolerance="10%", repeats="parallel"),
    Choices(speed=0.5, hoists=2, clock="mm:ss", decimal=",", length_unit="m", load="Load", repeats="series"),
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
        convert([(f"table{number}", content) for number, content in enumerate(files)], CHOICES[mode % 4])
    except InputError as refusal:
        assert refusal.faults
        # A fault of these kinds would mean that the importer wrote something that the language cannot read.
        assert not {fault.code for fault in refusal.faults} & {"unknown-block", "decimal-comma"}, refusal


def seeds() -> list[bytes]:
    plant = b"\f".join((TABLES / f"{name}.csv").read_bytes() for name in ("stations", "hoists", "recipes"))
    return [b"\1" + plant, b"\0" + (TABLES / "anodising.csv").read_bytes(), b"\x1c" + PARTS[SHEET]]


if __name__ == "__main__":
    common.run(import_one, seeds)
