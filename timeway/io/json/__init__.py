"""Results as JSON, both ways."""

from pathlib import Path
from typing import Any

from attrs import Attribute

FORMAT = 1
FILE_BYTES = 50_000_000
SCHEMA = Path(__file__).with_name("results.schema.json")
VALUES = 4_000_000


def key_of(field: "Attribute[Any]") -> str:
    """A field's name in JSON."""
    return str(field.metadata.get("json", field.name))
