"""The words of a statement as its grammar sees them, whether or not the statement is complete."""

import contextlib
import functools
import re

from attrs import frozen
from lark import Token, UnexpectedInput

from timeway.dsl.syntax.statement import parser_of

# The pattern of a keyword is its letters, then at most a condition on what follows.
_KEYWORD = re.compile(r"([a-z]+)(?:\\b$|\(\?[!=]|$)")
_ROW_OF_NUMBERS = re.compile(r'(\w[^\s{};:,#"“”„$]*+):((?:\s++[0-9]++(?:\.[0-9]++)?+)++)')


@frozen
class Scope:
    """What may stand in one pair of braces: the statements of a grammar's rule."""

    grammar: str
    rule: str

    @property
    def keywords(self) -> dict[str, str]:
        return keywords_of(self.grammar)

    def within(self, keyword: str) -> "Scope":
        """The scope of the body of the statement that starts with this keyword."""
        starts = parser_of(self.grammar).options.start
        rule = f"{self.grammar if self.rule == 'header' else keyword}_statement"
        likely = (rule, rule.replace("s_", "_"), "row_statement", self.rule)  # `hoists` has the body of a `hoist`
        return Scope(self.grammar, next(name for name in likely if name in starts))

    def tokens(self, text: str) -> tuple[list[Token], bool]:
        """The tokens before the first mistake, and whether they make a whole statement."""
        if self.rule in ("row_statement", "travel_statement") and (row := self._row_of_numbers(text)):
            return row, True
        state = parser_of(self.grammar).parse_interactive(text, start=self.rule)
        found = []
        try:
            for token in state.lexer_thread.lex(state.parser_state):  # type: ignore[no-untyped-call]
                state.feed_token(token)
                found.append(token)
            state.feed_eof()  # type: ignore[no-untyped-call]
        except UnexpectedInput:
            return found, False
        return found, True

    def expected(self, tokens: list[Token]) -> set[str]:
        """The terminals that may follow."""
        state = parser_of(self.grammar).parse_interactive("", start=self.rule)
        with contextlib.suppress(UnexpectedInput):
            for token in tokens:
                state.feed_token(token)
            return set(state.accepts())  # type: ignore[no-untyped-call]
        return set()

    def _row_of_numbers(self, text: str) -> list[Token]:
        """Lark would take seconds over a large table."""
        if "COLON" not in _terminals(self.grammar) or not (row := _ROW_OF_NUMBERS.fullmatch(text)):
            return []
        numbers = (Token("NUMBER", n[0], row.start(2) + n.start()) for n in re.finditer(r"\S+", row[2]))
        return [Token("NAME", row[1], 0), Token("COLON", ":", row.end(1)), *numbers]


@functools.cache
def keywords_of(grammar: str) -> dict[str, str]:
    """Each terminal that is a keyword, with its spelling."""
    return {name: word[1] for name, pattern in _terminals(grammar).items() if (word := _KEYWORD.match(pattern))}


@functools.cache
def _terminals(grammar: str) -> dict[str, str]:
    return {terminal.name: terminal.pattern.value for terminal in parser_of(grammar).terminals}
