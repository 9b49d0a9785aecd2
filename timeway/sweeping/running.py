"""Running a sweep, and the public function that does."""

import contextlib
import os
import threading
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence

from attrs import evolve, field, frozen

from timeway.dsl.fields import in_range, is_name, optional
from timeway.dsl.parameters import Value
from timeway.dsl.source import read_text
from timeway.engine.control import Options
from timeway.sweeping import cluster, local
from timeway.sweeping.cases import Case, Job, Point
from timeway.sweeping.directions import Choice, Direction
from timeway.sweeping.dominance import Measure, compared
from timeway.sweeping.journal import Journal
from timeway.sweeping.study import Study, planned

_FIGURES = {
    "line": ("Cycle time", "s"),
    "conveyor": ("Trips", ""),
    "flowrack": ("Retrieval cycles", ""),
    "warehouse": ("Dual cycle", "s"),
    "workshop": ("Cost", ""),
}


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
            return cluster.solved(job, points, self.scheduler, cancel)
        processes = self.processes or max(1, Options().threads // job.options["workers"])
        return local.solved(job, points, processes, cancel)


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
