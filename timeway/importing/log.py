"""What an import assumed, and the faults it found."""

import contextlib
from collections.abc import Iterator

from timeway.dsl.faults import Fault, InputError, printable
from timeway.importing import limits
from timeway.importing.cells import Cell, Source

_CELLS_NAMED = 6


class Log:
    def __init__(self) -> None:
        self._assumed: dict[tuple[Source | None, str], dict[str, None]] = {}
        self._faults: dict[Fault, None] = {}

    def assume(self, what: str, where: Cell | Source | None = None) -> None:
        """The same assumption about several cells of a sheet is told once."""
        if isinstance(where, Cell):
            self._assumed.setdefault((where.source, what), {})[where.name] = None
        else:
            self._assumed.setdefault((where, what), {})

    def assumptions(self) -> tuple[str, ...]:
        return tuple(
            printable(f"{source}{_listed(list(cells))}: {what}" if source else what)
            for (source, what), cells in self._assumed.items()
        )

    @contextlib.contextmanager
    def going_on(self) -> Iterator[None]:
        """Keeps a fault for later, so that one run reports many."""
        try:
            yield
        except InputError as cause:
            self._faults.update(dict.fromkeys(cause.faults))
            if len(self._faults) >= limits.FAULTS:
                self.stop_if_faulty()

    def stop_if_faulty(self) -> None:
        if self._faults:
            raise InputError(list(self._faults)[: limits.FAULTS]) from None


def _listed(cells: list[str]) -> str:
    more = f" and {len(cells) - _CELLS_NAMED} more" if len(cells) > _CELLS_NAMED else ""
    return f", {' '.join(cells[:_CELLS_NAMED])}{more}" if cells else ""
