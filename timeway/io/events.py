"""What a running plant reports: lines of JSON, read one at a time, and checked key by key."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import IO, Any

from timeway.dsl import limits
from timeway.dsl.faults import Fault, InputError, did_you_mean, error, printable
from timeway.dsl.line.block import Line
from timeway.dsl.names import as_name, folded

Event = dict[str, Any]

LINE_BYTES = 1_000_000
CLOCK_SECONDS = 1_000_000_000  # beyond this a float no longer holds a microsecond safely

# The keys that each event needs, and those that it may have, in the order of the shift's arguments.
KEYS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "tick": ((), ()),
    "job": (("name", "recipe"), ("priority", "release", "due")),
    "cancel": (("name",), ()),
    "started": (("carrier", "step"), ("hoist", "to")),
    "ended": (("carrier", "step"), ()),
    "down": (("name",), ()),
    "up": (("name",), ()),
    "moved": (("carrier", "to"), ("step",)),
}
_DEFAULTS = {"priority": 1, "release": 0.0}
_TIMES = ("at", "release", "due")
_WHOLE = {"step": (0, limits.COUNT), "priority": (1, 1000)}
_BOM = b"\xef\xbb\xbf"


def lines_of(stream: IO[bytes]) -> Iterator[bytes]:
    """Each line as soon as it is whole. Of one that is too long, only enough is kept to tell so."""
    while line := stream.readline(LINE_BYTES + 3):
        rest = line
        while rest and not rest.endswith(b"\n") and len(line) == LINE_BYTES + 3:
            rest = stream.readline(1 << 16)
        yield line


def decoded(line: bytes) -> object:
    line = line.removesuffix(b"\n").removesuffix(b"\r")
    if len(line) > LINE_BYTES:
        raise error("limit", f"the line is longer than the limit of {LINE_BYTES:,} bytes")
    try:
        return json.loads(line.removeprefix(_BOM).decode(), object_pairs_hook=_object, parse_int=_integer)
    except UnicodeDecodeError as cause:
        raise error("encoding", f"the line is not UTF-8, at byte {cause.start + 1}") from None
    except json.JSONDecodeError as cause:
        raise error("syntax", f"the line is not JSON, at column {cause.pos + 1}: {cause.msg}") from None
    except RecursionError:
        raise error("limit", "the line is nested too deeply; an event is one flat object") from None


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 20 else float(digits)  # Python refuses very long integers


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise error("duplicate", f"the key {_shown(key)} is given twice")
        found[key] = value
    return found


def checked(given: object) -> Event:
    """The event with all its keys, in order and of plain types. An optional key that is null counts as left out."""
    if not isinstance(given, Mapping):
        raise error("type", f'an event is an object such as {{"at": 0, "event": "tick"}}, not {_shown(given)}')
    word = given.get("event")
    if not isinstance(word, str):
        raise error("type" if "event" in given else "missing", f"`event` must be one of {', '.join(KEYS)}")
    if (kind := word.lower()) not in KEYS:
        hint = did_you_mean(word, KEYS) or f"; the events are {', '.join(KEYS)}"
        raise error("unknown-event", f"unknown event {_shown(word)}{hint}")
    needed, optional = KEYS[kind]
    keys, faults = ("at", *needed, *optional), []
    for key in [key for key in given if key != "event" and key not in keys][:10]:
        hint = (isinstance(key, str) and did_you_mean(key, keys)) or f"; its keys are {', '.join(keys)}"
        faults.append(Fault("unknown-key", f"`{kind}` has no key {_shown(key)}{hint}"))
    event: Event = {"event": kind}
    for key in keys:
        if key not in given and key not in optional:
            faults.append(Fault("missing", f"`{kind}` needs the key `{key}`"))
        elif given.get(key) is None and (key in optional or key == "to"):
            event[key] = _DEFAULTS.get(key)
        else:
            try:
                event[key] = _value(key, given[key])
            except InputError as cause:
                faults += cause.faults
    if faults:
        raise InputError(faults)
    return event


def _value(key: str, value: Any) -> float | str:
    if key not in _TIMES and key not in _WHOLE:
        if not isinstance(value, str):
            raise error("type", f"`{key}` must be a name in quotes, not {_shown(value)}")
        if len(value) > limits.NAME_CHARACTERS:
            raise error("limit", f"`{key}` is longer than {limits.NAME_CHARACTERS} characters")
        if not (name := as_name(str(value))).strip() or any(map(_is_control, name)):
            raise error("bad-name", f"`{key}` must not be blank, or hold control characters")
        return name
    low, high = _WHOLE.get(key, (0, CLOCK_SECONDS))
    wanted = f"`{key}` must be a {'whole number' if key in _WHOLE else 'number of seconds'} from {low} to {high:,}"
    if isinstance(number := value, bool) or not isinstance(number, Real):
        raise error("type", f"{wanted}, not {_shown(value)}")
    if not low <= value <= high or (key in _WHOLE and value % 1):
        raise error("range", f"{wanted}, not {_shown(value)}")
    return int(value) if key in _WHOLE else abs(float(value))


def _is_control(character: str) -> bool:
    return character < " " or "\x7f" <= character <= "\x9f" or "\ud800" <= character <= "\udfff"


def _shown(value: object) -> str:
    if isinstance(value, str):
        return f'"{printable(value[:40])}"'
    if isinstance(value, int) and abs(value) > 1e18:
        return "so large a number"
    if value is None or isinstance(value, int | float):
        return json.dumps(value)
    return "an object" if isinstance(value, Mapping) else "a list" if isinstance(value, list) else type(value).__name__


class Spelling:
    """Names in events. As in a description, case is ignored where only one name fits."""

    def __init__(self, line: Line) -> None:
        equipment: Iterable[Any] = (*line.places, *line.groups, *line.hoists, *line.resources)
        sorts: dict[str, Any] = {"recipe": line.recipes, "hoist": line.hoists, "to": line.places, "name": equipment}
        self._names: dict[str, dict[str, set[str]]] = {}
        for key, parts in sorts.items():
            self._names[key] = {}
            for part in parts:
                self._names[key].setdefault(folded(part.name), set()).add(part.name)

    def applied(self, event: Event, carriers: Sequence[Collection[str]]) -> Event:
        """With names as they were declared. An unknown one is left for the shift to refuse."""
        event, kind = dict(event), event["event"]
        for key in ("recipe", "hoist", "to", "name", "carrier"):
            if not (name := event.get(key)) or (key, kind) == ("name", "job"):
                continue
            if key != "carrier" and kind != "cancel":
                fits = self._names[key].get(folded(name), set())
            elif any(name in own for own in carriers):
                continue
            else:
                plain = folded(name)
                fits = {known for own in carriers for known in own if folded(known) == plain}
            if name not in fits and len(fits) > 1:
                raise error("ambiguous-name", f"{name} could be {' or '.join(sorted(fits)[:10])}")
            event[key] = name if name in fits else min(fits, default=name)
        return event
