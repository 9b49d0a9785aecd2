"""A small sound line, with places to put the text under test."""

import pytest

import timeway
from timeway.dsl.faults import InputError

MOTION = "hoist H { speed 1 m/s; lift 2 s }"


def line_text(step="T 60..90", extra="", travel="travel empty 1 loaded 2", cycle="cycle A"):
    return (
        f"line L {{\n station In\n tank T\n {extra}\n station Out\n {travel}\n"
        f" recipe A {{\n  In\n  {step}\n  Out\n }}\n {cycle}\n}}\n"
    )


def rail_text(hoists=MOTION, step="T 60..90", tank="tank T at 2 m"):
    places = f"station In at 0 m\n {tank}\n station Out at 4 m"
    return f"line L {{\n {places}\n {hoists}\n recipe A {{ In; {step}; Out }}\n cycle A\n}}\n"


def read(text):
    (line,) = timeway.parse(text)
    return line


def faults(text):
    with pytest.raises(InputError) as raised:
        timeway.parse(text)
    return raised.value.faults
