"""What every kind of block answers with."""

from typing import Literal

from attrs import field, frozen

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class _Displayed:
    """The front door lends a result the function that draws it. That is no field, so no copy or pickle has it."""

    __slots__ = ("_display",)

    def _repr_html_(self) -> str | None:
        display = getattr(self, "_display", None)
        return display(self) if display else None


@frozen(kw_only=True)
class Result(_Displayed):
    """The answer for one block: its `status` and `objective`, and in each kind's subclass the solution.

    `optimal` and `infeasible` are proved; `bound` is a proved lower bound on `objective`, or None.
    """

    name: str
    kind: str
    status: Status
    objective: float | None = None
    bound: float | None = None
    solver: str = ""
    seconds: float = field(default=0.0, eq=False)
    # What a reader should know before trusting the figures: warnings, restrictions, an early stop.
    notes: tuple[str, ...] = ()
    # The description's parameters that were set from outside its file, with their values as written.
    parameters: dict[str, str] = field(factory=dict, eq=False)

    @property
    def gap(self) -> float | None:
        """How far the objective may be above the best possible, as a share of itself."""
        if self.objective is None or self.bound is None:
            return None
        return (self.objective - self.bound) / self.objective if self.objective else 0.0


@frozen
class Violation:
    """One way in which a result breaks its description. `amount` is by how much, in seconds, metres or carriers."""

    code: str
    message: str
    place: str | None = field(default=None, kw_only=True)
    carrier: str | None = field(default=None, kw_only=True)
    hoist: str | None = field(default=None, kw_only=True)
    time: float | None = field(default=None, kw_only=True)
    amount: float | None = field(default=None, kw_only=True)

    def __str__(self) -> str:
        return self.message


class EngineError(RuntimeError):
    """A fault in Timeway itself, such as a schedule that its own verifier rejects."""
