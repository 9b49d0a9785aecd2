"""Looking names up as users type them."""

from collections.abc import Iterable, Iterator

from timeway.dsl.faults import Fault, Span, did_you_mean
from timeway.dsl.lookalikes import folded


class Names:
    """Declared names of one sort. Case and look-alike punctuation are ignored where only one name fits."""

    def __init__(self, sort: str, declared: Iterable[tuple[str, Span | None]], faults: list[Fault]) -> None:
        self._sort = sort
        self._faults = faults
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
        span = span and span.narrowed(name)
        if matches:
            self._faults.append(Fault("ambiguous-name", f"{name} could be {' or '.join(matches)}", span))
        else:
            # Suggestions are slow, and nobody reads past the first screens of faults.
            hint = did_you_mean(name, self._spans) if len(self._faults) < 50 else ""
            self._faults.append(Fault("unknown-name", f"unknown {self._sort} {name}{hint}", span))
        return name
