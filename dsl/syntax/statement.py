"""Parsing one statement with Lark, and wording its syntax errors."""

import functools
import re
import unicodedata

from lark import Token, Tree, UnexpectedInput

from timeway.dsl.faults import InputError, did_you_mean, error
from timeway.dsl.names import QUOTED
from timeway.dsl.syntax.grammar import WORD_END, parser_of, terminals_of
from timeway.dsl.syntax.tree import Statement

Node = Tree[Token]

_WORDING = {
    "NAME": "a name",
    "COUNT": "a count",
    "HOW_MANY": "a count",
    "QUANTITY": "a count",
    "REPEATS": "a count",
    "POSITION": "a position",
    "HOIST_WORD": "`hoist`",
    "NUMBER": "a number",
    "CLOCK": "a number",
    "PLUS_MINUS": "`+-`",
    "TIME_UNIT": "a unit of time (s, min, h)",
    "LENGTH_UNIT": "a unit of length (mm, cm, m, inch, ft)",
    "PER_SECOND_SQUARED": "`/s2`",
    "DATE": "a date, as in 2027-03-31",
    "_EXPIRES": "`expires`",
    "LIST_COMMA": "`,`",
    "$END": "the end of the statement",
}

# Common slips: how the good text ends, how the rest starts, something that could have come next, and the advice.
_SLIPS = (
    (r"[\w.]\s*$", r"[-–—−~…]|to\b", "`..`", "a window is written with two dots, as in 60..90"),
    (r"\.\.$", r"\.", "a number", "a window is written with two dots, as in 60..90"),
    (r"\.\.\s*$", r"∞|inf|\*", "a number", "for no maximum, end with the dots, as in 60.."),
    (r"", r"m\b(?!/)", _WORDING["TIME_UNIT"], "m is metres, and minutes are written min"),
    (r"\d\s*(min|h)\s*$", r"\d", "`..`", "a duration has one unit, as in 90 s or 1.5 min, or is written 00:01:30"),
    (r"", r"['‘‚«]", "a name", 'a name goes in double quotes, as in "Rinse 2"'),
    (r"^$", r"param$", "", "a parameter is declared outside the blocks"),
    (r"\buses\s+\d+\s*$", r"\w", "`uses`", "each unit has its own `uses`, as in `uses Power uses Power`"),
    (r"\buses\s+\S+\s*$", r",|and$", "`uses`", "each resource has its own `uses`, as in `uses Power uses Operator`"),
    (r"^shuttle\s", r"(berth|ride|return)$", "`slots`", "berths, `ride` and `return` go inside the shuttle's braces"),
    (r"", r"//|/\*", _WORDING["$END"], "a comment starts with #"),
    (r":", r"[^\s:]+:", "a number", "each row needs a line of its own, or a ; before it"),
    (r"^\S+\s+$", r"\S+:", "`:`", 'a name with a space needs quotes, as in "Job 1"'),
    (
        r"^\S+\s+$",
        r"(?!at|down)",
        "`:`",
        "write a job as `J1: Board`, a position as `H1 at 2 m`, an outage as `Cu1 down`",
    ),
    (r"^(\d+\s+)?cycles?\b", r"[\w+]", "`,`", "a mix has whole counts and commas, as in `cycle 2 A, B`"),
)


def parse_statement(grammar: str, rule: str, statement: Statement) -> Node:
    text = statement.span.text
    try:
        return (_parse_short if len(text) < 200 else _parse)(grammar, rule, text)
    except UnexpectedInput as cause:
        ended = getattr(getattr(cause, "token", None), "type", "") == "$END"
        at = len(text) if ended else cause.pos_in_stream or 0
    raise _open_quote(statement) or _decimal_comma(statement, at) or _unexpected(grammar, rule, statement, at)


def _parse(grammar: str, rule: str, text: str) -> Node:
    return parser_of(grammar).parse(text, start=rule)


_parse_short = functools.lru_cache(maxsize=512)(_parse)


def _open_quote(statement: Statement) -> InputError | None:
    text = statement.span.text
    for quote in re.finditer(f'{QUOTED}|(?P<open>["“”„])', text):
        if quote["open"]:
            return error("syntax", "this quote is never closed", statement.part(quote.start(), len(text)))
    return None


def _decimal_comma(statement: Statement, at: int) -> InputError | None:
    for comma in re.finditer(r"(?:(?<![\w.,])|(?<=\.\.))\d++,\d++", statement.span.text):
        if comma.start() <= at <= comma.end() + 1:
            point, whole = comma[0].replace(",", "."), comma[0].replace(",", "")
            advice = f"{point} or {whole}" if re.fullmatch(r"\d+,\d{3}", comma[0]) else point
            message = f"{comma[0]} has a decimal comma or a thousands separator; write {advice}"
            return error("decimal-comma", message, statement.part(*comma.span()))
    return None


def _unexpected(grammar: str, rule: str, statement: Statement, at: int) -> InputError:
    text = statement.span.text
    expected = _expected(grammar, rule, text[:at])
    listed = ", ".join(expected[:-1]) + " or " * (len(expected) > 1) + expected[-1]
    if at == len(text):
        return error("syntax", f"the statement ends too soon; expected {listed}", statement.part(at, at + 1))
    word = text[at:].split()[0]
    before, shown = text[:at][-300:], word[:40]
    if f"`{word.casefold()}`" in _expected(grammar, rule, "") and _WORDING["$END"] in expected:
        hint = "; a statement needs a line of its own, or a ; before it"
    else:
        hint = _slip(before, shown, expected) or _respelling(before, text[at:], expected) or f"; expected {listed}"
    return error("syntax", f"unexpected `{shown}`{hint}", statement.part(at, at + len(word)))


def _slip(before: str, word: str, expected: list[str]) -> str:
    for ending, start, wanted, advice in _SLIPS:
        if (
            wanted in (*expected, "")
            and re.match(start, word, re.IGNORECASE)
            and re.search(ending, before, re.IGNORECASE)
        ):
            return f"; {advice}"
    plain = unicodedata.normalize("NFKC", word)
    return f"; in plain characters, that is {plain}" if plain != word and plain.isascii() else ""


def _respelling(before: str, rest: str, expected: list[str]) -> str:
    """A stray word may be a misspelt keyword, or the rest of a name that needs quotes."""
    word, *after = rest[:40].split()
    keyword = did_you_mean(word, [item.strip("`") for item in expected if item[1:-1].isalpha() and item[0] == "`"])
    if keyword and after and after[0][0].isdigit():
        return keyword
    named = re.fullmatch(r"(?i)(?:(line|tank|station|recipe|hoist)\s+)?(\w\S*)\s+", before)
    if not named or _WORDING["$END"] not in expected or not word[0].isalnum() or not (named[1] or "`..`" in expected):
        return keyword
    return f'{keyword}{" A" if keyword else "; a"} name with a space needs quotes, as in "{named[2]} {word}"'


def _expected(grammar: str, rule: str, good_text: str) -> list[str]:
    """Replays the good part: the error's own list is too wide, since LALR merges look-aheads."""
    state, patterns = parser_of(grammar).parse_interactive(good_text, start=rule), terminals_of(grammar)
    try:
        state.exhaust_lexer()
    except UnexpectedInput:
        return ["something else"]
    accepted = state.accepts()  # type: ignore[no-untyped-call]
    return sorted({_WORDING.get(name) or f"`{patterns[name].removesuffix(WORD_END)}`" for name in accepted})
