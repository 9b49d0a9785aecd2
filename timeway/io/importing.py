"""From files of tables to a checked block of whichever kind they describe."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict, Unpack

from attrs import evolve, fields_dict

from timeway.dsl.faults import InputError
from timeway.io.lists import conversion as lists
from timeway.io.lists.tables import Options
from timeway.io.plant import conversion as plant
from timeway.io.plant.choices import Choices, refusal
from timeway.io.plant.conversion import Imported
from timeway.io.sheets import files
from timeway.io.sheets.cells import LONG_BYTES


class _Options(TypedDict, total=False):
    name: str
    columns: Mapping[str, str]
    encoding: str
    decimal: str
    clock: str
    time_unit: str
    length_unit: str
    tolerance: str | float
    repeats: str
    load: str
    unload: str
    pitch: str | float
    hoists: int
    speed: str | float
    loaded_speed: str | float
    lift: str | float
    lower: str | float
    clearance: str | float
    cycle: str
    recipes: Sequence[str]
    ranges: str
    untimed: str
    travel_unit: str
    layout: str
    shuttles: Sequence[str]
    cross_speed: str | float
    lids: str
    kind: str
    add: Sequence[str]
    front: str


def import_tables(*paths: str | os.PathLike[str], **options: Unpack[_Options]) -> Imported:
    """The block that the tables describe. Raises InputError with the cell and cause of each fault."""
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise TypeError("import_tables takes one or more paths, each as an argument of its own")
    if unknown := options.keys() - _Options.__annotations__.keys():
        raise TypeError(f"import_tables got an unexpected keyword argument {min(unknown)!r}")
    return convert([(os.fspath(path), files.content_of(os.fspath(path), LONG_BYTES)) for path in paths], options)


def convert(contents: Sequence[tuple[str, bytes]], options: Mapping[str, Any]) -> Imported:
    """Tables that make a line are a line's."""
    given = {key: value for key, value in options.items() if value not in (None, (), [], {})}
    kind = given.get("kind")
    if kind not in (None, "line", *lists.KINDS):
        raise refusal("kind", f"write one of line, {', '.join(lists.KINDS)}")
    of_lines = [key for key in given if key not in fields_dict(Options)]
    of_others = [key for key in given if key not in (*fields_dict(Choices), "kind")]
    if kind in lists.KINDS or (of_others and not kind and not of_lines):
        if of_lines:
            raise refusal({"recipes": "recipe", "shuttles": "shuttle"}.get(of_lines[0], of_lines[0]), "it is for lines")
        return lists.convert(contents, Options(**given))
    if of_others:
        raise refusal(of_others[0], "it is not for a line, nor does it go with a line's options")
    try:
        return plant.convert(contents, Choices(**{key: value for key, value in given.items() if key != "kind"}))
    except InputError as cause:
        if kind or of_lines:
            raise
        likely, is_certain = lists.told(contents, given)
        if likely and not is_certain:
            first, *rest = cause.faults
            hint = f"; or, if these tables are no line's, give --kind {likely}"
            raise InputError([evolve(first, message=first.message + hint), *rest]) from None
        if not likely:
            raise
    return lists.convert(contents, Options(**given))
