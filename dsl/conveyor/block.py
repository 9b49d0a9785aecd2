"""A gravity conveyor and the truck that empties it."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import ClassVar

from attrs import field, frozen

from timeway.dsl.faults import Fault, Span, error, warning
from timeway.dsl.fields import each, in_range, is_count, is_name, optional, plain, text, texts
from timeway.dsl.limits import COUNT
from timeway.dsl.names import folded

PALLETS = 5_000
TOO_MANY = f"a conveyor may have {PALLETS:,} pallets at most"


@frozen
class Conveyor:
    """`pallets` gives each pallet's destination, front first. Building one raises InputError unless it is sound.

    A trip takes up to `grip` adjacent pallets of one destination, all among the first `window`. A pallet that has
    come into the window is passed over by `wait` trips at most.
    """

    kind: ClassVar[str] = "conveyor"

    name: str = field(converter=text, validator=is_name)
    pallets: tuple[str, ...] = field(converter=texts, validator=each(is_name))
    grip: int = field(converter=plain, validator=is_count)
    window: int = field(converter=plain, validator=is_count)
    wait: int | None = field(
        default=None, kw_only=True, converter=plain, validator=optional(in_range(0, COUNT, whole=True))
    )
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)
    spans: Mapping[str, Span] = field(factory=dict, eq=False, repr=False, kw_only=True)
    warnings: tuple[Fault, ...] = field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        span = self.spans.get("pallets", self.span)
        if not self.pallets:
            raise error("missing", f"conveyor {self.name} has no pallets; list them as in `pallets A B B A`", span)
        if len(self.pallets) > PALLETS:
            raise error("limit", TOO_MANY, span)
        reach = min(self.window, len(self.pallets))
        if self.wait is not None and self.wait < reach - 1:
            message = f"with {reach:,} pallets in the window, `wait` must allow {reach - 1:,} trips or more"
            cause = "the last waits that long if they all differ"
            raise error("range", f"conveyor {self.name}: {message}; {cause}", self.spans.get("wait", self.span))
        object.__setattr__(self, "warnings", tuple(self._doubts(span)))

    def _doubts(self, span: Span | None) -> Iterator[Fault]:
        """Destinations are not declared, so nothing says whether `a` is a slip for `A`."""
        spellings: dict[str, str] = {}
        for name in dict.fromkeys(self.pallets):
            if (first := spellings.setdefault(folded(name), name)) != name:
                yield warning("similar-names", f"{first} and {name} count as different destinations", span)
                break
        if count := next((a for a, b in pairwise(self.pallets) if a.isdecimal() and b.isalpha()), None):
            yield warning("not-a-count", f"{count} is read as a destination; a count is written `2 of A`", span)
        only, *others = self.pallets
        if not others and len(only) > 2 and only.isalpha() and not only.istitle():
            yield warning("one-pallet", "this is one pallet; put a space between destinations", span)
