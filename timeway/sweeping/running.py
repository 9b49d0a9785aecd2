"""Running a sweep and marking the cases that no other beats, and the public function that does both."""

import contextlib
import hashlib
import json
import math
import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

import numpy as np
from attrs import asdict, define, evolve, field, frozen

from timeway.dsl.fields import in_range, is_name, optional
from timeway.dsl.source import read_text
from timeway.dsl.syntax.parameters import Value
from timeway.engine.control import Options
from timeway.io.json.reading import Mismatch, structure
from timeway.output.files import check_place, unwritable
from timeway.sweeping import pools
from timeway.sweeping.cases import Case, Job, Point
from timeway.sweeping.study import Choice, Direction, Study, costs_of, planned

Measure = Literal["objective", "per_carrier", "lateness"]
_DECIMALS = 9
_FIRST_LINE = b'{"journal": "timeway sweep", "format": 1}\n'
_LONGEST_LINE = 1_000_000
_LIMITS = ("time_limit", "work_limit")
_FIGURES = {
    "line": ("Cycle time", "s"),
    "conveyor": ("Trips", ""),
    "flowrack": ("Retrieval cycles", ""),
    "warehouse": ("Dual cycle", "s"),
    "workshop": ("Cost", ""),
}


def compared(cases: Sequence[Case], directions: Mapping[str, Direction], measure: Measure) -> tuple[Case, ...]:
    """The cases with their scores and marks. A mark is `certain` if no longer search could change it."""
    costs = _costs(cases, directions)
    mixes = _proportions(cases) if "mix" in directions.values() else np.zeros(len(cases))
    scores, floors = np.array([(_score(case, measure), floor_of(case, measure)) for case in cases]).T
    marked = []
    for index, case in enumerate(cases):
        if scores[index] == math.inf:
            marked.append(evolve(case, certain=bool(floors[index] == math.inf)))
            continue
        rivals = (costs <= costs[:, [index]]).all(axis=0) & ((mixes == mixes[index]) | (mixes < 0))
        rivals[index] = False
        cheaper = np.asarray((costs < costs[:, [index]]).any(axis=0))
        winners = np.flatnonzero(rivals & _beats(scores, scores[index], cheaper))
        if winners.size:  # even at its best, it must lose
            certain = (rivals & _beats(scores, floors[index], cheaper)).any()
            # The best of them, and the cheapest of equals, is itself not dominated.
            winner = int(winners[np.lexsort((*costs[:, winners], scores[winners]))[0]])
        else:  # even at their best, the others must not win
            certain, winner = not (rivals & _beats(floors, scores[index], cheaper)).any(), None
        score = float(scores[index])
        marked.append(
            evolve(case, score=score, non_dominated=winner is None, dominated_by=winner, certain=bool(certain))
        )
    return tuple(marked)


def floor_of(case: Case, measure: Measure) -> float:
    """No search of this case can score less."""
    if case.status in ("infeasible", "invalid"):
        return math.inf
    if case.status == "optimal":
        return _score(case, measure)
    return 0 if case.bound is None or case.overstays or measure == "lateness" else _scaled(case.bound, case, measure)


def _score(case: Case, measure: Measure) -> float:
    """A plan that spoils a carrier is no choice at all."""
    figure = case.lateness if measure == "lateness" else case.objective
    return math.inf if figure is None or case.overstays else _scaled(figure, case, measure)


def _scaled(figure: float, case: Case, measure: Measure) -> float:
    return round(figure / max(1, case.carriers) if measure == "per_carrier" else figure, _DECIMALS)


def _beats(others: np.ndarray, score: float, cheaper: np.ndarray) -> np.ndarray:
    return np.asarray((others < score) | (cheaper & (others == score)))


def _costs(cases: Sequence[Case], directions: Mapping[str, Direction]) -> np.ndarray:
    """Two rows for each parameter, and a column for each case."""
    rows: list[Sequence[float]] = []
    for name, direction in directions.items():
        values = [case.parameters[name] for case in cases]
        costs = costs_of(direction, list(dict.fromkeys(values)))
        rows += zip(*(costs[value] for value in values))
    return np.array(rows, dtype=float)


def _proportions(cases: Sequence[Case]) -> np.ndarray:
    """The same number for mixes in the same proportions, and -1 where the mix is not known."""
    numbers: dict[frozenset[tuple[str, int]], int] = {frozenset(): -1}
    found = []
    for case in cases:
        divisor = math.gcd(*case.mix.values())
        shares = frozenset((recipe, count // divisor) for recipe, count in case.mix.items())
        found.append(numbers.setdefault(shares, len(numbers)))
    return np.array(found)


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
        check_place(self.path)
        try:
            records = dict(self._records()) if os.path.exists(self.path) else {}
        except OSError as cause:
            raise unwritable(self.path, cause.strerror) from None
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
                raise unwritable(self.path, "it is not the journal of a sweep")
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


@frozen(kw_only=True)
class Sweep:
    """Every case, in order. `measure` says what a case's `score` is; `figure` and `unit` describe its `objective`."""

    name: str
    kind: str
    figure: str
    unit: str
    measure: Measure
    parameters: dict[str, str] = field(hash=False)  # set for all cases
    cheaper: dict[str, Direction] = field(hash=False)  # for each varied parameter
    resumed: int = field(default=0, eq=False)  # how many cases came from the journal
    notes: tuple[str, ...] = ()
    cases: tuple[Case, ...] = field(repr=False)


@frozen
class Pool:
    """Where cases run: on so many local processes, or on the cluster of a Dask scheduler."""

    processes: int | None = field(default=None, validator=optional(in_range(1, 256, whole=True)))
    scheduler: str | None = field(default=None, validator=optional(is_name))

    def solved(self, job: Job, points: Sequence[Point], cancel: threading.Event) -> Generator[Case, None, None]:
        if self.scheduler:
            return pools.on_cluster(job, points, self.scheduler, cancel)
        processes = self.processes or max(1, Options().threads // job.options["workers"])
        return pools.on_processes(job, points, processes, cancel)


def sweep(
    path: str | os.PathLike[str],
    vary: Mapping[str, str | Iterable[Value]],
    *,
    parameters: Mapping[str, Value] | None = None,
    block: str | None = None,
    cheaper: Mapping[str, Choice] | None = None,
    time_limit: float = 60,
    solver: str = "auto",
    workers: int = 1,
    seed: int = 0,
    work_limit: float | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    journal: str | os.PathLike[str] | None = None,
    progress: Callable[[Case], object] | None = None,
    cancel: threading.Event | None = None,
) -> Sweep:
    """Solves a file's block for every combination of the values in `vary`, and marks the non-dominated cases.

    Beside parameters, `vary` takes "hoists.RAIL", "baths.GROUP" and "resources.NAME": how many a line has in use.
    `progress` is called on this thread with each case, once the `journal` has it. Setting `cancel`, from any thread,
    ends the sweep and leaves the other cases `pending`.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"sweep takes a path, not {type(path).__name__}")
    if not all(isinstance(given, Mapping) for given in (vary, parameters or {}, cheaper or {})):
        raise TypeError('vary, parameters and cheaper map names to values, as in {"hoists": "1..3"}')
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function of one argument, not {type(progress).__name__}")
    Options(cancel=cancel)
    options = {"time_limit": time_limit, "solver": solver, "workers": workers, "seed": seed, "work_limit": work_limit}
    study = planned(read_text(path), os.fspath(path), vary, parameters or {}, block, cheaper or {}, options)
    saved = None if journal is None else os.fspath(journal)
    return run(study, Pool(processes, scheduler), saved, progress or (lambda _: None), cancel or threading.Event())


def run(
    study: Study, pool: Pool, path: str | None, progress: Callable[[Case], object], cancel: threading.Event
) -> Sweep:
    journal = None if path is None else Journal(path, study.job)
    cases = {_key(case.parameters): case for case in (journal.saved(study.points) if journal else ())}
    resumed, notes = len(cases), []
    for case in cases.values():
        progress(case)
    if left := [point for point in study.points if _key(point) not in cases]:
        with contextlib.closing(pool.solved(study.job, left, cancel)) as arriving:
            for case in arriving:
                cases[_key(case.parameters)] = case
                try:
                    if journal:
                        journal.add(case)
                except OSError as cause:  # the answers are worth more than the means to resume
                    notes.append(f"not every case could be saved in {path}: {cause.strerror}")
                    journal = None
                progress(case)
    listed = [cases.get(_key(point)) or Case(parameters=point, status="pending") for point in study.points]
    return evolve(_summed_up(study, listed), resumed=resumed, notes=tuple(notes))


def _key(point: Point) -> tuple[str, ...]:
    return tuple(point.values())


def _summed_up(study: Study, cases: Sequence[Case]) -> Sweep:
    mixes = {frozenset(case.mix.items()) for case in cases if case.mix}
    by_carrier = len(mixes) > 1 or "mix" in study.directions.values()
    measure: Measure = "lateness" if study.aims_at_lateness else "per_carrier" if by_carrier else "objective"
    figure, unit = ("Finish", "s") if study.is_batch else _FIGURES.get(study.block.kind, ("Objective", ""))
    return Sweep(
        name=study.block.name,
        kind=study.block.kind,
        figure=figure,
        unit=unit,
        measure=measure,
        parameters=study.job.parameters,
        cheaper=study.directions,
        cases=compared(cases, study.directions, measure),
    )
