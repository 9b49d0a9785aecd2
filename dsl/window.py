"""A least and a greatest duration."""

import math

from attrs import field, frozen

from timeway.dsl.faults import Span, error
from timeway.dsl.fields import in_range, is_duration, optional, plain


def _to_maximum(value: float | None) -> float | None:
    maximum: float | None = plain(value)
    return None if isinstance(maximum, float) and maximum == math.inf else maximum


@frozen
class Window:
    """From `minimum` to `maximum` seconds, both included. No maximum is None."""

    minimum: float = field(default=0, converter=plain, validator=is_duration)
    maximum: float | None = field(default=None, converter=_to_maximum, validator=optional(is_duration))
    # Set for `5 min +- 10%`: the ends were computed, not written, so they do not set the resolution.
    nominal: float | None = field(default=None, kw_only=True, converter=plain, validator=optional(is_duration))
    span: Span | None = field(default=None, eq=False, repr=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.maximum is not None and self.maximum < self.minimum:
            low, high = f"{self.minimum:.10g} s", f"{self.maximum:.10g} s"
            message = f"the window is reversed: its minimum, {low}, is above its maximum, {high}"
            raise error("reversed-window", message, self.span)

    @classmethod
    def around(cls, nominal: float, percent: float, *, span: Span | None = None) -> "Window":
        """`nominal` seconds, plus or minus a percentage."""
        given = _Tolerance(nominal, percent, span)
        nominal, spread = given.nominal, given.nominal * given.percentage / 100
        return cls(round(nominal - spread, 9), round(nominal + spread, 9), nominal=nominal, span=span)

    def __str__(self) -> str:
        if self.minimum == self.maximum:
            return f"{self.minimum:.10g}"
        return f"{self.minimum:.10g}.." + ("" if self.maximum is None else f"{self.maximum:.10g}")


@frozen
class _Tolerance:
    nominal: float = field(converter=plain, validator=is_duration)
    percentage: float = field(converter=plain, validator=in_range(0, 100, "%"))
    span: Span | None


WindowLike = Window | tuple[float, float | None] | float


def to_window(value: WindowLike) -> Window:
    """A pair is (minimum, maximum); one number means exactly that."""
    if isinstance(value, Window):
        return value
    if isinstance(value, tuple | list) and len(value) == 2:
        return Window(*value)
    if value is None:
        raise error("type", "expected a window, a pair or a number, not None")
    return Window(value, value)


def to_optional_window(value: WindowLike | None) -> Window | None:
    return None if value is None else to_window(value)
