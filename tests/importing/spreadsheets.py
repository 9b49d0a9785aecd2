"""Writing small tables, and importing them without a disk."""

import csv
import io

import openpyxl
import pytest

from timeway import InputError
from timeway.io.plant.choices import Choices
from timeway.io.plant.conversion import convert

STATIONS = """No;Name;Position (m)
1;Load;0
2;Clean;1
3;Rinse;2
4;Zinc;3
5;Zinc;4
6;Zinc;5
7;Rinse;6
8;Unload;7
"""
HOISTS = "Hoist;Speed (m/s);Lift (s);Lower (s)\nH1;0,5;5;5\n"
RECIPE = "Tank;Min (s);Max (s)\n2;60;90\n"


def imported(*extra, stations=STATIONS, hoists=HOISTS, part=RECIPE, **options):
    files = {"stations.csv": stations, "hoists.csv": hoists, "part.csv": part, **dict(extra)}
    contents = [(name, data if isinstance(data, bytes) else data.encode()) for name, data in files.items() if data]
    return convert(contents, Choices(**options))


def alone(table, **options):
    """One table that holds tanks and times together."""
    return imported(stations=None, part=table, **options)


def refused(read, *arguments, **options):
    """The first fault's code, and its text."""
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return caught.value.faults[0].code, str(caught.value.faults[0])


def routes(result):
    """Each recipe's steps between its ends: the positions of its baths, then its window."""
    line = result.line
    return {
        recipe.name: [
            ([bath.at for bath in line.baths(step.place)], step.window.minimum, step.window.maximum)
            for step in recipe.steps[1:-1]
        ]
        for recipe in line.recipes
    }


def told(result, words):
    return any(words in assumption for assumption in result.assumptions)


def as_csv(rows, separator=",", ending="\r\n", quoting=csv.QUOTE_MINIMAL):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    return stream.getvalue()


def as_workbook(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
