"""A dispatcher's journal: a file of records that only grows, and beside it a snapshot that spares most of a replay.

A record is one line: a checksum, a space, and JSON. Each checksum runs on from the one before, so a record that is
missing, repeated or out of place is noticed as well as one that is changed.
"""

import contextlib
import json
import os
import sys
import zlib
from collections.abc import Iterator
from typing import Any

from timeway.dsl.faults import InputError, error
from timeway.output import files

Record = dict[str, Any]

_FORMAT = 1
_OPENING = b' {"journal":"timeway"'
_RECORD_BYTES = 64_000_000
_SUM = 8  # hexadecimal digits


class Journal:
    """It is locked until it is closed. Nothing in it is changed before all of it has been found sound."""

    def __init__(self, path: str) -> None:
        self.path, self.snapshot_path = path, f"{os.path.realpath(path)}.snapshot"
        self._end = self._sum = 0
        self._id = os.urandom(8).hex()  # ties a snapshot to its journal
        files.check_place(path)
        try:
            self._file = open(path, "a+b", buffering=0)  # noqa: SIM115
        except OSError as cause:
            raise files.unwritable(path, cause.strerror) from None
        try:
            _lock(self._file.fileno())
        except OSError as cause:
            self.close()
            if isinstance(cause, BlockingIOError | PermissionError):
                raise error("journal-in-use", f"the journal {path} is in use by another dispatcher") from None
            raise files.unwritable(path, f"it cannot be locked: {cause.strerror}") from None

    def close(self) -> None:
        self._file.close()

    def heading(self) -> Record | None:
        """The first record; None if it is new, or was cut short within that record."""
        self._file.seek(0)
        opening = self._file.read(_SUM + len(_OPENING))
        if opening[:_SUM].strip(b"0123456789abcdef") or not _OPENING.startswith(opening[_SUM:]):
            raise error("journal-damaged", f"{self.path} is not a Timeway journal; it was left as it is")
        found = next(self.records(), None)
        if found and found.get("format") != _FORMAT:
            raise error("journal-mismatch", f"the journal {self.path} is of another version of Timeway")
        self._id = found["id"] if found else self._id
        return found

    def begin(self, heading: Record) -> None:
        self.append({"journal": "timeway", "format": _FORMAT, "id": self._id, **heading})
        with contextlib.suppress(OSError):  # Windows cannot open a folder, and has no need to
            folder = os.open(os.path.dirname(self.snapshot_path), os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def skip_to_snapshot(self) -> Record | None:
        """The state in the snapshot, if that is sound and of this journal. `records` then go on from there."""
        try:
            with open(self.snapshot_path, "rb") as stream:
                line = stream.readline(_RECORD_BYTES)
        except OSError:
            return None
        if _sum_of(line, 0) is None or (snapshot := json.loads(line[_SUM:])).get("id") != self._id:
            return None
        if os.fstat(self._file.fileno()).st_size < snapshot["end"]:
            raise self._damaged(f"it ends before the events that {self.snapshot_path} has seen")
        for _ in self._lines(snapshot["end"]):
            pass
        if (self._end, self._sum) != (snapshot["end"], snapshot["sum"]):
            raise self._damaged(f"it does not have the events that {self.snapshot_path} has seen")
        state: Record = snapshot["state"]
        return state

    def records(self) -> Iterator[Record]:
        """Those not yet read. A torn last one was never answered, and is passed over."""
        return (json.loads(line[_SUM:]) for line in self._lines())

    def _lines(self, until: float = float("inf")) -> Iterator[bytes]:
        with open(self._file.fileno(), "rb", closefd=False) as stream:
            stream.seek(self._end)
            while self._end < until and (line := stream.readline(_RECORD_BYTES)):
                is_cut = not line.endswith(b"\n") and len(line) < _RECORD_BYTES
                # A whole record with another character in place of its line end is damaged, not torn.
                if is_cut and (line[-1] == 0 or _sum_of(line[:-1] + b"\n", self._sum) is None):
                    return
                if (checksum := _sum_of(line, self._sum)) is None:
                    raise self._damaged(f"the record at byte {self._end:,} fails its checksum")
                self._end, self._sum = self._end + len(line), checksum
                yield line

    def append(self, record: Record) -> None:
        """It is on disk when this returns. Otherwise it counts as not written."""
        line, checksum = _line(record, self._sum)
        try:
            if os.fstat(self._file.fileno()).st_size > self._end:
                self._file.truncate(self._end)
            left = memoryview(line)
            while left:
                left = left[self._file.write(left) :]
            os.fsync(self._file.fileno())
        except OSError as cause:
            with contextlib.suppress(OSError):
                self._file.truncate(self._end)
            raise files.unwritable(self.path, cause.strerror) from None
        self._end, self._sum = self._end + len(line), checksum

    def save(self, state: Record) -> None:
        """A snapshot only saves time, so a failure to write it stops nothing."""
        snapshot = {"id": self._id, "end": self._end, "sum": self._sum, "state": state}
        with contextlib.suppress(InputError):
            files.replace(self.snapshot_path, _line(snapshot, 0)[0])

    def _damaged(self, why: str) -> InputError:
        return error("journal-damaged", f"the journal {self.path} is damaged: {why}; it was left as it is")


def _line(record: Record, before: int) -> tuple[bytes, int]:
    body = f" {json.dumps(record, separators=(',', ':'))}\n".encode()
    checksum = zlib.crc32(body, before)
    return b"%08x%b" % (checksum, body), checksum


def _sum_of(line: bytes, before: int) -> int | None:
    checksum = zlib.crc32(line[_SUM:], before)
    return checksum if line[:_SUM] == b"%08x" % checksum and line.endswith(b"}\n") else None


def _lock(descriptor: int) -> None:
    """The system frees it when the process ends, however that comes about."""
    if sys.platform == "win32":
        import msvcrt

        os.lseek(descriptor, 0, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
