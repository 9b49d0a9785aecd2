"""Looking names up as users type them."""

from collections.abc import Iterable, Iterator

from timeway.dsl import limits
from timeway.dsl.faults import Fault, Span, did_you_mean
from timeway.dsl.lookalikes import folded

_MOST_EFFORT = 1_000_000


class Names:
    """Declared names of one sort. Case and look-alike punctuation are ignored where only one name fits."""

    def __init__(self, sort: str, declared: Iterable[tuple[str, Span | None]], faults: list[Fault]) -> None:
        self._sort = sort
        self._faults = faults
        self._misses = self._effort = 0
        self._spans: dict[str, Span | None] = {}
        self._folded: dict[str, list[str]] = {}
        for name, span in declared:
            if name in self._spans:
                first = self._spans[name]
                where = f", first on line {first.line}" if first else ""
                faults.append(Fault("duplicate", f"{name} is declared twice{where}", span and span.narrowed(name)))
            else:
                self._spans[name] = span
                self._folded.setdefault(folded(name), []).append(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._spans)

    def __contains__(self, name: str) -> bool:
        return name in self._spans

    def resolve(self, name: str, span: Span | None) -> str:
        """The declared spelling. An unknown or ambiguous name is reported and comes back unchanged."""
        if name in self._spans:
            return name
        matches = self._folded.get(folded(name), [])
        if len(matches) == 1:
            return matches[0]
        self._misses += 1
        if self._misses <= limits.FAULTS:
            self._faults.append(self._fault(name, matches, span and span.narrowed(name)))
        return name

    def _fault(self, name: str, matches: list[str], span: Span | None) -> Fault:
        if matches:
            return Fault("ambiguous-name", f"{name} could be {' or '.join(matches[:10])}", span)
        hint = ""
        # Suggestions are slow among many long names, and nobody reads past the first screens of faults.
        if self._effort < _MOST_EFFORT:
            self._effort += (len(self._spans) + 20 * len(name)) * (len(name) + 10)
            hint = did_you_mean(name, self._spans)
        return Fault("unknown-name", f"unknown {self._sort} {name[: limits.NAME_CHARACTERS]}{hint}", span)
