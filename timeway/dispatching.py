"""The public way to run a line live: events in, orders out, and a journal to come back from."""

import copy
import hashlib
import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any, Self

from attrs import field, frozen

from timeway import __version__
from timeway.dsl.faults import Fault, InputError, error
from timeway.dsl.fields import is_duration, plain
from timeway.dsl.line.block import Line
from timeway.engine.line.live.answers import Data, answer_of, restored, state_of
from timeway.engine.line.live.shift import Shift
from timeway.engine.line.result import LineResult
from timeway.engine.line.verify.shift import Replay
from timeway.formatting import dumps
from timeway.io import events
from timeway.io.journal import Journal
from timeway.kinds import kind_of

_SNAPSHOT_EVENTS = 200  # the most that a restart has to replay
_WITHHELD = 1.0  # seconds by which a rejected order is shown ahead of the clock, as any that has to wait


@frozen
class _Dispatch:
    delay: float = field(converter=plain, validator=is_duration)


class Dispatcher:
    """Runs a line live. Its `batch` is the state at time 0; its `cycle` is the mix to expect, on an empty line.

    Any move may end up to `delay` seconds late. With a `journal` each event is on disk before it is answered, and a
    new dispatcher with the same path goes on where the last one stopped. `start` is a stored cycle to begin from.
    Raises InputError for a journal that is of another line or delay, damaged, or in use.
    """

    def __init__(
        self,
        line: Line,
        *,
        delay: float = 0,
        journal: str | os.PathLike[str] | None = None,
        start: LineResult | None = None,
    ) -> None:
        kind_of(line)
        if not isinstance(line, Line):
            raise TypeError(f"only a line can be dispatched, not a {line.kind}")
        if not isinstance(start, LineResult | None):
            raise TypeError(f"start must be one LineResult, not {type(start).__name__}")
        if start is not None and (start.completions or not start.moves):
            raise error("not-a-cycle", f"the stored result of line {start.name} holds no cycle to begin from")
        if not isinstance(journal, str | os.PathLike | None):
            raise TypeError(f"a journal is given by its path, not as {type(journal).__name__}")
        self._line, self._delay = line, float(_Dispatch(delay).delay)
        self._spelling, self._turn = events.Spelling(line), threading.Lock()
        self._closed, self._unsaved = False, 0
        self._journal = None if journal is None else Journal(os.fspath(journal))
        try:
            self._open(start)
        except BaseException:
            self.close()
            raise

    def send(self, event: Mapping[str, Any]) -> dict[str, Any]:
        """The answer to one event: `at`, `next`, `alarms`, `hoists` and `uses`.

        An event that cannot be used gets `at` and `faults`, and changes nothing.
        """
        with self._turn:
            if self._closed:
                raise ValueError("the dispatcher is closed")
            try:
                shift = self._shift
                carriers = shift.plan.racks, shift.finished, [carrier.name for carrier in shift.gate.waiting]
                return self._take(self._spelling.applied(events.checked(event), carriers))
            except InputError as cause:
                return self._refusal(cause.faults)
            except Exception as cause:
                told = f"internal error in Timeway ({type(cause).__name__}: {cause}); the event was not taken"
                return self._refusal([Fault("internal", f"{told}; please report it with the journal")])

    def send_line(self, line: bytes) -> dict[str, Any]:
        """As `send`, for one line of JSON in UTF-8."""
        try:
            event: Any = events.decoded(line)
        except InputError as cause:
            return self._refusal(cause.faults)
        return self.send(event)

    def close(self) -> None:
        """Frees the journal. A `with` block does so at its end."""
        with self._turn:
            self._closed = True
            if self._journal:
                self._journal.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self, start: LineResult | None) -> None:
        journal = self._journal
        heading = journal.heading() if journal else None
        if journal and heading:
            self._check(journal.path, heading)
            self._resume(journal, journal.skip_to_snapshot() or heading["state"])
            return
        self._shift, self._replay = Shift(self._line, self._delay, start), Replay(self._line)
        self._good = self._state(None)
        if journal:
            journal.begin(self._identity() | {"state": self._good})

    def _identity(self) -> Data:
        digest = hashlib.sha256(dumps(self._line).encode()).hexdigest()
        return {"version": __version__, "line": self._line.name, "description": digest, "delay": self._delay}

    def _check(self, path: str, heading: Data) -> None:
        causes = {
            "version": f"by Timeway {heading['version']}, whose plans may differ",
            "description": f"for another description, of line {heading['line']}",
            "delay": f"with a delay of {heading['delay']:g} s, not {self._delay:g} s",
        }
        own = self._identity()
        for key, cause in causes.items():
            if heading[key] != own[key]:
                raise error("journal-mismatch", f"the journal {path} was written {cause}; it was left as it is")

    def _resume(self, journal: Journal, state: Data) -> None:
        self._restore(state)
        last = state["last"]
        for last in journal.records():
            try:
                self._apply(last)
            except InputError as cause:
                told = f"the journal {journal.path} has an event at {last['at']:.10g} s that cannot be replayed"
                raise error("journal-damaged", f"{told}: {cause.faults[0].message}") from None
            self._unsaved += 1
        self._good = self._state(last)

    def _take(self, event: events.Event) -> Data:
        if event == self._good["last"]:  # a host that missed the answer gets the same one
            return self._vetted(answer_of(self._shift))
        try:
            answer, state = self._vetted(self._apply(event)), self._state(event)
            if self._journal:
                self._journal.append(event)
        except BaseException as cause:
            if not isinstance(cause, InputError) or self._state(self._good["last"]) != self._good:
                self._restore(self._good)
            raise
        self._good, self._unsaved = state, self._unsaved + 1
        if self._journal and self._unsaved >= _SNAPSHOT_EVENTS:
            self._journal.save(state)
            self._unsaved = 0
        return answer

    def _apply(self, event: events.Event) -> Data:
        needed, optional = events.KEYS[event["event"]]
        getattr(self._shift, event["event"])(event["at"], *(event[key] for key in (*needed, *optional)))
        self._replay.feed(event, answer := answer_of(self._shift))
        return answer

    def _vetted(self, answer: Data) -> Data:
        """No order to start now goes out unless the verifier's own account of the shift allows it."""
        for move in answer["next"]:
            if move["start"] <= answer["at"] and (violations := self._replay.judge(move)):
                move["start"], move["end"] = answer["at"] + _WITHHELD, round(move["end"] + _WITHHELD, 9)
                message = f"an order is withheld, as the verifier rejects it: {violations[0].message}"
                about = {key: move[key] for key in ("carrier", "step", "hoist")}
                answer["alarms"].append({"code": "unsafe", "message": message, **about})
        answer["next"].sort(key=lambda move: move["start"])
        return answer

    def _state(self, last: events.Event | None) -> Data:
        return {"shift": state_of(self._shift), "replay": self._replay.saved(), "last": last}

    def _restore(self, state: Data) -> None:
        self._shift = restored(Shift(self._line, self._delay, idle=True), copy.deepcopy(state["shift"]))
        self._replay = Replay(self._line, state["replay"])

    def _refusal(self, faults: Iterable[Fault]) -> Data:
        records = [{"code": f.code, "severity": f.severity, "message": f.message, "span": None} for f in faults]
        return {"at": self._good["shift"]["now"], "faults": records}
