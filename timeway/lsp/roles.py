"""What a name stands for, told from the statement around it."""

from attrs import frozen
from lark import Token

from timeway.dsl.listing import Entry
from timeway.dsl.tokens import Scope


@frozen
class Role:
    """A name declares something of a sort, refers to something of these sorts, or is one of a few fixed words."""

    declares: str = ""
    sorts: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()


def _new(sort: str, *sorts: str) -> Role:
    return Role(declares=sort, sorts=sorts)


def _one(*sorts: str) -> Role:
    return Role(sorts=sorts)


_PLACE, _STOP = _one("tank", "station"), _one("tank", "station", "group")
_RECIPE, _HOIST, _MACHINE, _ITEM = _one("recipe"), _one("hoist"), _one("machine"), _one("item")
# These are never declared as such, so the first mention counts, and the others may be completed from it.
_PRODUCT, _DESTINATION = _new("product", "product"), _new("destination", "destination")
_RATING = Role(choices=("A", "O", "N"))


def _declaring(*keywords: str) -> dict[str, Role]:
    return {keyword: _new(keyword) for keyword in keywords}


# By kind; then by the keyword of the braces, or else of the statement; then by the last keyword or colon before it.
_ROLES: dict[str, dict[str, dict[str, Role]]] = {
    "line": {
        "line": {**_declaring("tank", "station", "group", "hoist", "recipe"), ":": _PLACE, "cycle": _RECIPE},
        "serves": {"serves": _STOP},
        "recipe": {"": _STOP},
        "travel": {"": _PLACE},
        "batch": {
            "": _one("hoist", *_STOP.sorts),
            **dict.fromkeys((":", "of"), _RECIPE),
            **dict.fromkeys(("hoist", "on"), _HOIST),
            **dict.fromkeys(("in", "from", "to", "at"), _STOP),
        },
    },
    "conveyor": {"pallets": dict.fromkeys(("pallets", "of", ""), _DESTINATION)},
    "flowrack": {
        "flowrack": {
            **dict.fromkeys(("lane", "expires", "products"), _PRODUCT),
            "order": _new("order"),
        },
        "lane": {"of": _PRODUCT},
        **{keyword: {"of": _one("product")} for keyword in ("demand", "order")},
    },
    "workshop": {
        "workshop": {
            **_declaring("part", "transport", "site"),
            "machines": _new("machine"),
            "machine": _new("machine", "machine"),
            **dict.fromkeys(("flow", "to", "rate", "and"), _MACHINE),
            "by": _one("transport"),
            "rating": _RATING,
        },
        "distance": {"distance": Role(choices=("city-block", "straight"))},
        "transport": {"distance": Role(choices=("city-block", "straight", "circular"))},
        "part": {":": _MACHINE},
        "rate": {":": _RATING},
        "machine": {"at": _one("site"), "from": _one("supply"), "within": _one("zone")},
        "flows": {"": _MACHINE},
        "sites": {"": _new("site")},
        "floor": _declaring("pillar", "aisle", "forbidden", "zone", "supply"),
        "cells": {"aim": Role(choices=("efficacy", "flow"))},
        "store": {
            **_declaring("rack", "bin", "item"),
            "items": _new("item"),
            **dict.fromkeys(("order", ":"), _ITEM),
            "in": _one("bin"),
        },
    },
}


def role_after(owner: Entry, keyword: str, cue: str) -> Role:
    """Of a name in the owner's braces, in a statement that starts with `keyword`, after the `cue`."""
    roles = _ROLES.get(owner.scope.grammar, {}) if owner.scope else {}
    return roles.get(owner.keyword, {}).get(cue) or roles.get(keyword, {}).get(cue) or Role()


def names_in(owner: Entry, entry: Entry) -> list[tuple[Token, Role]]:
    found, cue = [], ""
    for token in entry.tokens:
        if token.type == "NAME":
            is_job = owner.keyword == "batch" and not cue and entry.tokens[1:2] == [":"]
            found.append((token, _new("job") if is_job else role_after(owner, entry.keyword, cue)))
        cue = cue_of(entry.scope, token) or cue
    return found


def cue_of(scope: Scope | None, token: Token) -> str:
    return ":" if token == ":" else scope.keywords.get(token.type, "") if scope else ""
