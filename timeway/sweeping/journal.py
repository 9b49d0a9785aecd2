"""The file of finished cases, a line each, from which a sweep resumes."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import asdict, define, field

from timeway import outputs
from timeway.stored.shapes import Mismatch, structure
from timeway.sweeping.cases import Case, Job, Point

_FIRST_LINE = b'{"journal": "timeway sweep", "format": 1}\n'
_LONGEST_LINE = 1_000_000
_LIMITS = ("time_limit", "work_limit")


@define
class Journal:
    """Lines are only ever added. One that is torn, edited or from another description is passed over."""

    path: str
    job: Job
    _text: str = field(init=False)

    def __attrs_post_init__(self) -> None:
        self._text = _digest(self.job.text)

    def saved(self, points: Sequence[Point]) -> Iterator[Case]:
        """Raises InputError unless the file is a journal, or can become one."""
        outputs.check_place(self.path)
        try:
            records = dict(self._records()) if os.path.exists(self.path) else {}
        except OSError as cause:
            raise outputs.unwritable(self.path, cause.strerror) from None
        for point in points:
            record = records.get(self._key(point, proved=True)) or records.get(self._key(point, proved=False))
            try:
                yield from [structure(record | {"parameters": point}, Case)] if record else ()
            except Mismatch:
                continue

    def add(self, case: Case) -> None:
        """Raises OSError. A failed case is left to be tried again."""
        if case.status == "failed":
            return
        entry = [self._key(case.parameters, proved=case.status in ("optimal", "infeasible")), asdict(case)]
        line = json.dumps({"key": entry[0], "case": entry[1], "check": _digest(entry)}).encode() + b"\n"
        with open(self.path, "a+b") as stream:
            size = stream.seek(0, os.SEEK_END)
            stream.seek(max(0, size - 1))
            torn = size and stream.read(1) != b"\n"
            stream.write(_FIRST_LINE[size:] + line if size < len(_FIRST_LINE) else b"\n" * torn + line)
            stream.flush()
            os.fsync(stream.fileno())

    def _records(self) -> Iterator[tuple[str, dict[str, Any]]]:
        with open(self.path, "rb") as stream:
            if not _FIRST_LINE.startswith(stream.readline(_LONGEST_LINE).replace(b"\r\n", b"\n")):
                raise outputs.unwritable(self.path, "it is not the journal of a sweep")
            while line := stream.readline(_LONGEST_LINE):
                try:
                    record = json.loads(line)
                    if record["check"] == _digest([record["key"], record["case"]]):
                        yield str(record["key"]), dict(record["case"])
                except (ValueError, LookupError, TypeError, RecursionError):
                    continue

    def _key(self, point: Point, proved: bool) -> str:
        """A proof holds whatever the limits were, so a longer limit solves only the open cases again."""
        options = {name: value for name, value in self.job.options.items() if not (proved and name in _LIMITS)}
        return _digest([self.job.version, self._text, self.job.block, self.job.parameters | point, options])


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]
