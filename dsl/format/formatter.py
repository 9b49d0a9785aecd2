"""Text in the standard style. The writer's line breaks, order and comments stay; spaces and case are set."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from attrs import Factory, define
from lark import Token
from rich.cells import cell_len

from timeway.dsl.faults import error
from timeway.dsl.syntax.tree import LINE_END, Statement, SyntaxTree, walk

_COUNTS = ("HOW_MANY", "QUANTITY")
_NUMBERS = ("NUMBER", "CLOCK")
_AXES = ("aisles", "columns", "levels")


def spaced(entry: Statement) -> list[str]:
    """A piece of text for each token, with the space that goes before it. Joined, they are the statement."""
    if entry.scope is None and entry.declaration:
        name, value = (span.text for span in entry.declaration)
        return [f"param {name} = " + (value if value[:1] in '"“”„' else " ".join(value.split()))]
    words = [_spelt(entry, token) for token in entry.tokens]
    gaps = ["", *(_gap(left, right) for left, right in pairwise(entry.tokens))]
    for index, token in enumerate(entry.tokens[:-1]):
        if token == ".." and entry.tokens[index - 1].type == "LENGTH_UNIT":
            gaps[index + 1] = " "
    pieces = [gap + word for gap, word in zip(gaps, words)]
    if (text := "".join(pieces)) == entry.span.text or _reads_as(entry, text, words):
        return pieces
    # Here the spaces matter, as between `..` and `.5`.
    ends = [(token.start_pos or 0) + len(token) for token in entry.tokens]
    return [re.sub(r"^\s+", " ", entry.span.text[start:end]) for start, end in pairwise([0, *ends])]


def columns(entry: Statement) -> tuple[str, list[str]]:
    """The statement's family and cells. Neighbours of one family line up, cell by cell."""
    pieces = spaced(entry)
    family, cuts = _cuts(entry)
    return family, ["".join(pieces[start:end]).strip() for start, end in pairwise([0, *cuts, len(pieces)])]


def _cuts(entry: Statement) -> tuple[str, list[int]]:
    if entry.scope is None:
        return "", []
    tokens, rule = entry.tokens, entry.scope.rule
    keywords = [index for index, token in enumerate(tokens) if token.type in entry.scope.keywords]
    later = [*keywords[1:], len(tokens), len(tokens)]
    if rule in ("line_statement", "rail_statement") and entry.keyword in ("tank", "station"):
        return "place", [2, later[1] if len(tokens) > 2 and tokens[2].lower() == "at" else 2]
    if rule == "recipe_statement":
        return "step", [1, min([*keywords, len(tokens)])]
    if rule == "warehouse_statement" and entry.keyword in _AXES:
        return "axis", [1, *(index for index in keywords[1:] if tokens[index].lower() != "most")]
    if rule in ("row_statement", "travel_statement") and len(tokens) > 1 and tokens[1] == ":":
        return "row", [index for index, token in enumerate(tokens) if index > 1 and token.type in _NUMBERS]
    return "", []


def _spelt(entry: Statement, token: Token) -> str:
    if entry.scope is None or "$" in token:
        return str(token)
    if token.type in _COUNTS:
        return re.sub(r"\s*([x×*])", r" \1", token.lower())
    if entry.scope.rule == "header" and token is entry.tokens[0]:
        return entry.keyword
    is_term = token.type in entry.scope.keywords or token.type.endswith(("_UNIT", "_SQUARED"))
    return "".join(token.lower().split()) if is_term else str(token)


def _gap(left: Token, right: Token) -> str:
    if right == "..":
        return "" if left.type in (*_NUMBERS, "TIME_UNIT") else " "
    if left == "..":
        return "" if right.type in _NUMBERS else " "
    return "" if left in ("(", "/") or right in (",", ":", ")", "%") or right[0] == "/" else " "


def _reads_as(entry: Statement, text: str, words: list[str]) -> bool:
    tokens, is_whole = entry.read(text)
    return is_whole and [(t.type, str(t)) for t in tokens] == [(t.type, w) for t, w in zip(entry.tokens, words)]


_INDENT = "  "


@define
class _Line:
    """A line of output, from line `source` of the input. A blank one has neither cells nor a comment."""

    depth: int = 0
    cells: list[str] = Factory(list)
    family: str = ""
    source: int = 0
    comment: str = ""
    takes_more: bool = False

    @property
    def is_blank(self) -> bool:
        return not self.cells and not self.comment

    @property
    def code(self) -> str:
        return _INDENT * self.depth + " ".join(filter(None, self.cells))


def laid_out(tree: SyntaxTree) -> str:
    """Raises InputError at a statement that is not understood. The braces must pair up."""
    for entry in walk(tree.statements):
        if not entry.is_whole or (entry.opening and not entry.closing):
            raise error("syntax", f"`{entry.span.text[:60]}` is not understood", entry.span)
    lines = _Page(tree).lines
    for (family, _), run in groupby((x for x in lines if x.cells or x.is_blank), lambda x: (x.family, x.depth)):
        if family:
            _align(list(run), family)
    paragraphs = (list(run) for is_blank, run in groupby(lines, lambda line: line.is_blank) if not is_blank)
    return "\n".join("".join(_commented(paragraph)) for paragraph in paragraphs)


class _Page:
    def __init__(self, tree: SyntaxTree) -> None:
        self.source, self.comments = LINE_END.split(tree.text), tree.comments
        self.lines: list[_Line] = []
        self.next_line = 1
        self._body(tree.statements, 0)
        self._catch_up(len(self.source) + 1, 0)

    def _body(self, entries: list[Statement], depth: int) -> None:
        for entry in entries:
            self._catch_up(entry.span.line, depth)
            if entry.opening and entry.closing and entry.opening.line < entry.closing.line:
                self._add(_Line(depth, ["".join(spaced(entry)), "{"], source=entry.span.line))
                self._body(entry.body or [], depth + 1)
                self._catch_up(entry.closing.line, depth + 1)
                if self.lines[-1].is_blank:
                    self.lines.pop()
                self._add(_Line(depth, ["}"], source=entry.closing.line))
            elif self.lines and (last := self.lines[-1]).takes_more and last.source == entry.span.line:
                last.cells, last.family = [f"{last.code.strip()}; {_in_line(entry)}"], ""
            else:
                family, cells = (f"{entry.keyword} {{", _halves(entry)) if entry.opening else columns(entry)
                self._add(_Line(depth, cells, family, entry.span.line, takes_more=depth > 0))

    def _catch_up(self, until: int, depth: int) -> None:
        """Takes over the comments and blank lines before a line of the input."""
        for number in range(self.next_line, until):
            if number not in self.comments:
                if not self.source[number - 1].strip() and self.lines and self.lines[-1].cells[-1:] != ["{"]:
                    self._add(_Line())
            elif self.lines and self.lines[-1].source == number:
                self.lines[-1].comment = self.comments[number]
            else:
                self._add(_Line(depth, comment=self.comments[number]))
        self.next_line = max(self.next_line, until)

    def _add(self, line: _Line) -> None:
        last = self.lines[-1] if self.lines else _Line()
        if last.cells == ["}"] and last.depth == 0 and not line.is_blank:
            self.lines.append(_Line())
        if not (line.is_blank and last.is_blank):
            self.lines.append(line)


def _halves(entry: Statement) -> list[str]:
    return ["".join(spaced(entry)), f"{{ {'; '.join(map(_in_line, entry.body))} }}" if entry.body else "{}"]


def _in_line(entry: Statement) -> str:
    return " ".join(_halves(entry)) if entry.opening else "".join(spaced(entry))


def _align(lines: list[_Line], family: str) -> None:
    """Numbers line up on the right, and all else on the left. A line's last words take no part in that."""
    for line in lines:
        while not line.cells[-1]:
            line.cells.pop()
    for index in range(max(len(line.cells) for line in lines)):
        is_numbers = (family == "row" and index > 0) or (family == "axis" and index == 1)
        sharing = [line for line in lines if len(line.cells) > index + (not is_numbers)]
        width = max((cell_len(line.cells[index]) for line in sharing), default=0)
        for line in sharing:
            padding = " " * (width - cell_len(cell := line.cells[index]))
            line.cells[index] = padding + cell if is_numbers else cell + padding


def _commented(paragraph: list[_Line]) -> Iterator[str]:
    """The comments beside the statements of a paragraph start in one column."""
    column = 2 + max((cell_len(line.code) for line in paragraph if line.cells and line.comment), default=0)
    for line in paragraph:
        code = line.code
        yield code + " " * (column - cell_len(code) if line.cells and line.comment else 0) + line.comment + "\n"
