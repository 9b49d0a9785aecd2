"""Parsing one statement with Lark, and wording its syntax errors."""

import functools
import re
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedInput
from lark.lexer import PatternRE, PatternStr, TerminalDef

from timeway import grammars
from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.outline import Statement

Node = Tree[Token]

_WORD_END = r"\b"
_WORDING = {
    "NAME": "a name",
    "HOW_MANY": "a count",
    "NUMBER": "a number",
    "CLOCK": "a number",
    "PLUS_MINUS": "`+-`",
    "TIME_UNIT": "a unit of time (s, min, h)",
    "LENGTH_UNIT": "a unit of length (mm, cm, m, inch, ft)",
    "PER_SECOND_SQUARED": "`/s2`",
    "LIST_COMMA": "`,`",
    "$END": "the end of the statement",
}


def parse_statement(grammar: str, rule: str, statement: Statement) -> Node:
    try:
        return _parse(grammar, rule, statement.span.text)
    except UnexpectedInput as cause:
        raise _syntax_error(_parser(grammar), rule, statement, cause) from None


@functools.lru_cache(maxsize=512)
def _parse(grammar: str, rule: str, text: str) -> Node:
    return _parser(grammar).parse(text, start=rule)


@functools.cache
def _parser(grammar: str) -> Lark:
    folder = Path(grammars.__file__).parent
    text = "\n".join((folder / f"{name}.lark").read_text("utf-8") for name in dict.fromkeys(("common", grammar)))
    starts = re.findall(r"^(header|\w+_statement):", text, re.MULTILINE)
    return Lark(text, parser="lalr", start=starts, edit_terminals=_as_keyword)


def _as_keyword(terminal: TerminalDef) -> None:
    if isinstance(terminal.pattern, PatternStr) and terminal.pattern.value.isalpha():
        terminal.pattern = PatternRE(terminal.pattern.value + _WORD_END, flags=("i",))


def _syntax_error(parser: Lark, rule: str, statement: Statement, cause: UnexpectedInput) -> InputError:
    text = statement.span.text
    ended = getattr(getattr(cause, "token", None), "type", "") == "$END"
    at = len(text) if ended else cause.pos_in_stream or 0
    for comma in re.finditer(r"(?<![\w.,])\d+,\d+|(?<=\.\.)\d+,\d+", text):
        if comma.start() <= at <= comma.end() + 1:
            point, whole = comma[0].replace(",", "."), comma[0].replace(",", "")
            advice = f"{point} or {whole}" if re.fullmatch(r"\d+,\d{3}", comma[0]) else point
            message = f"{comma[0]} has a decimal comma or a thousands separator; write {advice}"
            return error("decimal-comma", message, statement.part(*comma.span()))
    expected = _expected(parser, rule, text[:at])
    listed = ", ".join(expected[:-1]) + " or " * (len(expected) > 1) + expected[-1]
    if ended:
        return error("syntax", f"the statement ends too soon; expected {listed}", statement.part(at, at + 1))
    word = text[at:].split()[0]
    hint = _hint(text[:at], word, expected) or f"; expected {listed}"
    return error("syntax", f"unexpected `{word[:40]}`{hint}", statement.part(at, at + len(word)))


def _hint(before: str, word: str, expected: list[str]) -> str:
    if re.match(r"[-–—−~…]\s*\d*", word) and "`..`" in expected:
        return "; a window is written with two dots, as in 60..90"
    if word.lower().startswith("m") and word[1:2] in ("", ".") and _WORDING["TIME_UNIT"] in expected:
        return "; m is metres, and minutes are written min"
    keyword = did_you_mean(word, [item.strip("`") for item in expected if item[1:-1].isalpha() and item[0] == "`"])
    if not keyword and re.fullmatch(r"(?i)(tank|station|recipe|hoist|group)\s+\w\S*\s+", before) and word[0].isalnum():
        return f'; a name with a space needs quotes, as in "{before.split()[1]} {word}"'
    return keyword


def _expected(parser: Lark, rule: str, good_text: str) -> list[str]:
    """Replays the good part: the error's own list is too wide, since LALR merges look-aheads."""
    state = parser.parse_interactive(good_text, start=rule)
    try:
        state.exhaust_lexer()
    except UnexpectedInput:
        return ["something else"]
    return sorted({_WORDING.get(name) or _spelling(parser, name) for name in state.accepts()})


def _spelling(parser: Lark, terminal: str) -> str:
    return f"`{parser.get_terminal(terminal).pattern.value.removesuffix(_WORD_END)}`"
