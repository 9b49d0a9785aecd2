"""How a new plan for a batch differs from the stored one."""

from collections import Counter

from attrs import frozen

from timeway.engine.line.result import LineResult, Move, Overstay

_SAME_SECONDS = 1e-6


@frozen
class CompletionChange:
    """`before` is None for a job that was added, and `after` for one that was removed."""

    job: str
    before: float | None
    after: float | None


@frozen(kw_only=True)
class MoveChanges:
    """Each move counts once: another bath before another hoist, and that before other times."""

    kept: int = 0
    retimed: int = 0
    other_hoist: int = 0
    other_bath: int = 0
    added: int = 0
    removed: int = 0


@frozen(kw_only=True)
class Changes:
    """`new_overstays` are those that the stored plan lacks, or in which the carrier now stays longer."""

    finish_before: float | None
    jobs_added: tuple[str, ...]
    jobs_removed: tuple[str, ...]
    completions: tuple[CompletionChange, ...]
    moves: MoveChanges
    new_overstays: tuple[Overstay, ...]


def changes_between(old: LineResult, new: LineResult) -> Changes:
    before, after = ({done.job: done.end for done in plan.completions} for plan in (old, new))
    known = {(stay.carrier, stay.step): stay.seconds for stay in old.overstays}
    stored = {(move.carrier, move.step): move for move in old.moves}
    fates = Counter(_fate(stored.pop((move.carrier, move.step), None), move) for move in new.moves)
    return Changes(
        finish_before=old.objective,
        jobs_added=tuple(job for job in after if job not in before),
        jobs_removed=tuple(job for job in before if job not in after),
        completions=tuple(CompletionChange(job, before.get(job), after.get(job)) for job in after | before),
        moves=MoveChanges(**fates, removed=len(stored)),
        new_overstays=tuple(s for s in new.overstays if s.seconds > known.get((s.carrier, s.step), 0) + _SAME_SECONDS),
    )


def _fate(old: Move | None, new: Move) -> str:
    if old is None:
        return "added"
    if (old.source, old.target) != (new.source, new.target):
        return "other_bath"
    if old.hoist != new.hoist:
        return "other_hoist"
    return "retimed" if max(abs(old.start - new.start), abs(old.end - new.end)) > _SAME_SECONDS else "kept"
