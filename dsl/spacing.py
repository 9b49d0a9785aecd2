"""One statement in the standard style: the case of its keywords, its spaces, and the columns that it may share."""

import re
from itertools import pairwise

from lark import Token

from timeway.dsl.listing import Entry
from timeway.dsl.parameters import DECLARATION

_COUNTS = ("HOW_MANY", "QUANTITY")
_NUMBERS = ("NUMBER", "CLOCK")
_AXES = ("aisles", "columns", "levels")


def spaced(entry: Entry) -> list[str]:
    """A piece of text for each token, with the space that goes before it. Joined, they are the statement."""
    if found := entry.scope is None and DECLARATION.fullmatch(entry.span.text):
        value = found["value"] if found["value"][:1] in '"“”„' else " ".join(found["value"].split())
        return [f"param {found['name']} = {value}"]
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


def columns(entry: Entry) -> tuple[str, list[str]]:
    """The statement's family and cells. Neighbours of one family line up, cell by cell."""
    pieces = spaced(entry)
    family, cuts = _cuts(entry)
    return family, ["".join(pieces[start:end]).strip() for start, end in pairwise([0, *cuts, len(pieces)])]


def _cuts(entry: Entry) -> tuple[str, list[int]]:
    if entry.scope is None:
        return "", []
    tokens, rule = entry.tokens, entry.scope.rule
    keywords = [index for index, token in enumerate(tokens) if token.type in entry.scope.keywords]
    later = [*keywords[1:], len(tokens), len(tokens)]
    if rule == "line_statement" and entry.keyword in ("tank", "station"):
        return "place", [2, later[1] if len(tokens) > 2 and tokens[2].lower() == "at" else 2]
    if rule == "recipe_statement":
        return "step", [1, min([*keywords, len(tokens)])]
    if rule == "warehouse_statement" and entry.keyword in _AXES:
        return "axis", [1, *(index for index in keywords[1:] if tokens[index].lower() != "most")]
    if rule in ("row_statement", "travel_statement") and len(tokens) > 1 and tokens[1] == ":":
        return "row", [index for index, token in enumerate(tokens) if index > 1 and token.type in _NUMBERS]
    return "", []


def _spelt(entry: Entry, token: Token) -> str:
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


def _reads_as(entry: Entry, text: str, words: list[str]) -> bool:
    tokens, is_whole = entry.read(text)
    return is_whole and [(t.type, str(t)) for t in tokens] == [(t.type, w) for t, w in zip(entry.tokens, words)]
