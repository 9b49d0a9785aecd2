"""Between the parser's places and an editor's.

The parser counts characters from 1 in tidied text: accents composed, invisible marks dropped, and three more line ends.
An editor counts code units from 0 in the text as typed.
"""

import re
from bisect import bisect_left, bisect_right

from timeway.dsl.faults import Span
from timeway.dsl.listing import LINE_END
from timeway.dsl.lookalikes import tidy

Position = tuple[int, int]

_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self._codec, self._unit = _UNITS[encoding]
        self._lines: list[str] = []
        self._starts: list[Position] = []
        for number, typed in enumerate(re.split("\r\n|[\n\r]", text)):
            start = 0
            for line in LINE_END.split(typed):
                self._lines.append(line)
                self._starts.append((number, self._units(typed[:start])))
                start += len(line) + 1

    @property
    def end(self) -> Position:
        number, start = self._starts[-1]
        return number, start + self._units(self._lines[-1])

    def in_editor(self, span: Span) -> tuple[Position, Position]:
        return self._in_editor(span.line, span.column), self._in_editor(span.line, span.end_column)

    def cursor(self, position: Position) -> Span:
        """An empty span at an editor's position. One past the end of its line counts as the end."""
        index = max(0, bisect_right(self._starts, position) - 1)
        line, wanted = self._lines[index], position[1] - self._starts[index][1]
        count = bisect_left(range(len(line)), wanted, key=lambda count: self._units(line[:count]))
        column = len(tidy(line[:count])) + 1
        return Span("", index + 1, column, column, tidy(line))

    def _in_editor(self, number: int, column: int) -> Position:
        index = min(number, len(self._lines)) - 1
        line, (row, start) = self._lines[index], self._starts[index]
        if line.isascii() and "\x1a" not in line:
            return row, start + min(column - 1, len(line))
        count = bisect_right(range(len(line) + 1), column - 1, key=lambda count: len(tidy(line[:count]))) - 1
        return row, start + self._units(line[:count])

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit
