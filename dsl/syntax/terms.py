"""The values of the common terms: names, numbers, durations, windows, lengths and speeds."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from lark import Token

from timeway.dsl.faults import InputError, Span, error
from timeway.dsl.syntax.statement import Node
from timeway.dsl.syntax.tree import Statement
from timeway.dsl.window import Window

_SECONDS = {"s": 1, "m": 60, "h": 3600}
_METRES = {"mm": 0.001, "cm": 0.01, "m": 1, "inch": 0.0254, "inches": 0.0254, "ft": 0.3048}


class Terms:
    """Reads the parsed pieces of one statement. Durations come out in seconds and lengths in metres."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement

    def value(self, piece: Any) -> Any:
        if isinstance(piece, Token):
            return self.number(piece) if piece.type == "NUMBER" else self.name(piece)
        read: Callable[..., Any] = getattr(self, f"_{piece.data}")
        return read(piece, *piece.children)

    def options(self, nodes: Iterable[Any]) -> dict[str, Any]:
        """Options by their rule's name. One without a value is True; one with several is a tuple."""
        found: dict[str, Any] = {}
        for node in nodes:
            if node.data in found:
                raise self._error("duplicate", f"`{node.data.replace('_', ' ')}` is given twice", node)
            values = tuple(self.value(child) for child in node.children)
            found[str(node.data)] = True if not values else values[0] if len(values) == 1 else values
        return found

    def name(self, token: Any) -> str:
        if token[0] not in '"“”„':
            return str(token)
        return re.sub(r'\\(["\\])', r"\1", token[1:-1]) if token[0] == '"' else str(token[1:-1])

    def number(self, token: Token) -> float:
        return _whole(float(token))

    def durations(self, nodes: list[Node]) -> list[float]:
        """A list in which `0 1 2 min` cannot pass for two times in seconds."""
        longer = next((node for node in nodes if (_unit(node) or "s")[0].casefold() != "s"), None)
        for node in nodes:
            if longer is not None and self.value(node) != 0:
                self._needs_own_unit(node, beside=longer)
        return [self.value(node) for node in nodes]

    def span(self, piece: Any) -> Span:
        tokens = [piece] if isinstance(piece, Token) else list(piece.scan_values(lambda v: v is not None))
        if not tokens:
            return self.statement.span
        return self.statement.part(tokens[0].start_pos or 0, tokens[-1].end_pos or 0)

    def _error(self, code: str, message: str, piece: Any) -> InputError:
        return error(code, message, self.span(piece))

    def _names(self, _: Node, *tokens: Token) -> tuple[str, ...]:
        return tuple(map(self.name, tokens))

    def _duration(self, _: Node, number: Token, unit: Token | None) -> float:
        return scaled(self.number(number), _SECONDS[unit[0].casefold() if unit else "s"])

    def _clock(self, node: Node, token: Token) -> float:
        parts = token.split(":")
        if len(parts) == 2:
            message = f"{token} could be minutes and seconds, or hours and minutes; write 00:{token} or {token}:00"
            raise self._error("ambiguous-time", message, node)
        if len(parts) > 3 or any(float(part) >= 60 for part in parts[1:]):
            raise self._error("range", f"{token} is not a time of the form hh:mm:ss", node)
        return _tidy(float(parts[0]) * 3600 + float(parts[1]) * 60 + float(parts[2]))

    def _exactly(self, node: Node, duration: Node) -> Window:
        return Window(self.value(duration), self.value(duration), span=self.span(node))

    def _up_to(self, node: Node, high: Node) -> Window:
        return Window(0, self.value(high), span=self.span(node))

    def _between(self, node: Node, low: Node, high: Node | None) -> Window:
        if high is None:
            return Window(self.value(low), None, span=self.span(node))
        self._needs_own_unit(high, beside=low)
        shares_unit = _unit(low) is None and high.data == "duration"
        low_pieces: Any = [low.children[0], high.children[1]] if shares_unit else low.children
        minimum = self.value(Node(low.data, low_pieces))
        maximum = self.value(high)
        if shares_unit and self.value(low) <= maximum < minimum:
            written = low.children[0]
            message = f"the window is reversed, since its unit applies to both ends; for seconds, write {written} s"
            raise self._error("reversed-window", message, node)
        return Window(minimum, maximum, span=self.span(node))

    def _around(self, node: Node, middle: Node, _: Token, spread: Node) -> Window:
        self._needs_own_unit(spread, beside=middle)
        self._needs_own_unit(middle, beside=spread)
        nominal, tolerance = self.value(middle), self.value(spread)
        if not 0 <= tolerance <= nominal:
            raise self._error("range", "the tolerance must lie between 0 and the time itself", spread)
        return Window(_tidy(nominal - tolerance), _tidy(nominal + tolerance), span=self.span(node))

    def _around_percent(self, node: Node, middle: Node, _: Token, percent: Token) -> Window:
        return Window.around(self.value(middle), self.number(percent), span=self.span(node))

    def _needs_own_unit(self, duration: Node, beside: Node) -> None:
        other = _unit(beside)
        if _unit(duration) is None and other is not None and other[0].casefold() != "s":
            number = duration.children[0]
            message = f"{number} needs a unit here: it could be {number} s or {number} {other}"
            raise self._error("ambiguous-unit", message, duration)

    def _length(self, node: Node, number: Token, unit: Token | None) -> float:
        return self._in_metres(node, number, unit, "a length needs a unit: mm, cm, m, inch or ft")

    def _stretch(self, _: Node, left: Node, right: Node) -> tuple[float, float]:
        """As in a window, a unit at the end applies to both ends."""
        pieces: list[Any] = [left.children[0], left.children[1] or right.children[1]]
        return self._length(left, *pieces), self.value(right)

    def _speed(self, node: Node, number: Token, unit: Token | None, per: Token | None) -> float:
        metres = self._in_metres(node, number, unit, "a speed needs a unit, such as m/s or m/min")
        return metres / _SECONDS[per[0].casefold()] if per and per[0].casefold() != "s" else metres

    def _acceleration(self, node: Node, number: Token, unit: Token | None, _: Token | None) -> float:
        return self._in_metres(node, number, unit, "an acceleration needs a unit, such as m/s2")

    def _in_metres(self, node: Node, number: Token, unit: Token | None, complaint: str) -> float:
        if unit is None:
            raise self._error("missing-unit", complaint, node)
        return scaled(self.number(number), _METRES.get(unit.casefold(), _METRES["inch"]))


def _unit(duration: Node) -> str | None:
    if duration.data == "clock":
        return "min"
    unit = duration.children[1]
    return None if unit is None else str(unit)


def scaled(number: float, factor: float) -> float:
    """A number in its base unit keeps every digit."""
    return number if factor == 1 else _tidy(float(number) * factor)


def _tidy(number: float) -> float:
    """Drops the float noise of a unit conversion."""
    return _whole(round(float(number), 9))


def _whole(number: float) -> float:
    return int(number) if number.is_integer() else number
