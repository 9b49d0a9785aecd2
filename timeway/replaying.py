"""The public way to judge a shift that has been run: from its events, a log of them, or a dispatcher's journal."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, pairwise
from typing import IO, Any

from timeway import __version__
from timeway.dsl.faults import InputError, error
from timeway.dsl.line.block import Line
from timeway.engine.line.verify.shift import Replay
from timeway.engine.result import Violation
from timeway.formatting import dumps
from timeway.io import events as reading
from timeway.io.journal import Journal
from timeway.kinds import kind_of

# Where it stands, and an event, an answer, or a line that could not be read.
Entry = tuple[str, object]


def verify_shift(line: Line, events: Iterable[Mapping[str, Any]]) -> list[Violation]:
    """All that went wrong in a shift, in actual times. Each event may be followed by the dispatcher's answer.

    Without answers, a `started` event must name its `hoist` and `to` where there is a choice; what depends on them
    is otherwise not checked. Raises InputError for an event that is malformed, unless its answer has `faults`.
    """
    kind_of(line)
    if not isinstance(line, Line):
        raise TypeError(f"only a line has shifts, not a {line.kind}")
    if isinstance(events, str | bytes | Mapping) or not isinstance(events, Iterable):
        raise TypeError(f"events must be a list of events, not {type(events).__name__}")
    return replayed(line, ((f"entry {number}", each) for number, each in enumerate(events, 1)))[0]


def replayed(line: Line, entries: Iterable[Entry]) -> tuple[list[Violation], list[str]]:
    """The violations, and what could not be checked."""
    replay, spelling, found = Replay(line), reading.Spelling(line), []
    for (where, given), (_, after) in pairwise(chain(entries, [("", None)])):
        answer = _as_answer(after)
        if _as_answer(given) is not None or (answer and answer.get("faults")):
            continue
        try:
            if isinstance(given, InputError):
                raise given
            event = spelling.applied(reading.checked(given), (replay.racks, replay.jobs, replay.finished))
        except InputError as cause:
            raise error(cause.faults[0].code, f"{where}: {cause.faults[0].message}") from None
        found += replay.feed(event, answer)
    return found + replay.pending(), replay.open


def _as_answer(given: object) -> Mapping[str, Any] | None:
    is_answer = isinstance(given, Mapping) and "event" not in given and ("next" in given or "faults" in given)
    return given if is_answer and isinstance(given, Mapping) else None


def logged(name: str, stream: IO[bytes]) -> Iterator[Entry]:
    for number, text in enumerate(reading.lines_of(stream), 1):
        if text.strip():
            try:
                yield f"{name}, line {number}", reading.decoded(text)
            except InputError as cause:
                yield f"{name}, line {number}", cause


def journalled(line: Line, path: str) -> Iterator[Entry]:
    """A journal keeps no answers, so they are worked out again. The replay takes only their choices on trust."""
    from timeway.engine.line.live.answers import answer_of, restored
    from timeway.engine.line.live.shift import Shift

    journal = Journal(path)
    try:
        if not (heading := journal.heading()):
            return
        if heading["description"] != hashlib.sha256(dumps(line).encode()).hexdigest():
            raise error("journal-mismatch", f"{path} was written for another description, of line {heading['line']}")
        if heading["version"] != __version__:
            raise error("journal-mismatch", f"{path} was written by Timeway {heading['version']}; verify it with that")
        shift = restored(Shift(line, heading["delay"], idle=True), heading["state"]["shift"])
        for number, event in enumerate(journal.records(), 2):
            keys = chain(*reading.KEYS[event["event"]])
            getattr(shift, event["event"])(event["at"], *(event[key] for key in keys))
            yield f"{path}, line {number}", event
            yield "", answer_of(shift)
    finally:
        journal.close()
