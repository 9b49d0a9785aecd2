"""Writes the TextMate grammar from the language's own. Run it after adding a keyword: python editors/textmate.py"""

import json
from pathlib import Path
from typing import Any

from timeway.dsl.syntax.grammar import keywords_of, parser_of
from timeway.kinds import KINDS

PATH = Path(__file__).parent / "vscode" / "syntaxes" / "hsp.tmLanguage.json"

_REST_OF_NAME = r'[^\s{};:,#"“”„]*'
_END_OF_WORD = r'(?![^\s{};:,#"“”„(])'
_NUMBER = r"[-−]?(?:[0-9]+(?::[0-9]+)*(?:\.[0-9]+)?|(?<![.0-9])\.[0-9]+)"
# What follows these is a name, even if it looks like a keyword or a number.
_NAMING = {
    "line": "tank|station|group|hoist|recipe|rail|shuttle|resource",
    "workshop": "machine|part|transport|site|rack|bin|item",
}


def grammar() -> dict[str, Any]:
    return {
        "name": "Timeway",
        "scopeName": "source.hsp",
        "fileTypes": ["hsp"],
        "patterns": [*_included("comment"), _parameter(), *map(_block, KINDS), *_included("values")],
        "repository": {
            "comment": {"name": "comment.line.number-sign.hsp", "match": "#.*"},
            "values": {"patterns": _values()},
            **{kind: {"patterns": _body(kind)} for kind in KINDS},
        },
    }


def _parameter() -> dict[str, Any]:
    return _captured(r"(?i)\b(param)\s+(\w+)", "storage.type", "variable.parameter")


def _block(kind: str) -> dict[str, Any]:
    head = _captured(rf"(?i)\b({kind})\b\s*(\w{_REST_OF_NAME})?", "storage.type", "entity.name.type")
    return {"begin": head["match"], "beginCaptures": head["captures"], "end": r"(?<=\})", "patterns": _included(kind)}


def _body(kind: str) -> list[dict[str, Any]]:
    keywords = "|".join(sorted(set(keywords_of(kind).values())))
    naming = [rf"(?i)\b({_NAMING[kind]})\s+(\w{_REST_OF_NAME})"] if kind in _NAMING else []
    return [
        *_included("comment"),
        {"begin": r"\{", "end": r"\}", "patterns": _included(kind)},
        *(_captured(pattern, "keyword.control", "entity.name.function") for pattern in naming),
        {"name": "keyword.control.hsp", "match": rf"(?i)\b(?:{keywords}){_END_OF_WORD}"},
        *_included("values"),
    ]


def _values() -> list[dict[str, Any]]:
    terminals = {t.name: t.pattern.value for kind in KINDS for t in parser_of(kind).terminals}
    unit = "|".join(pattern for name, pattern in sorted(terminals.items()) if name.endswith("_UNIT"))
    per = rf"(?:\s*(?:{terminals['PER_SECOND_SQUARED']}|/\s*{terminals['TIME_UNIT']}))?"
    return [
        {"name": "string.quoted.double.hsp", "match": r'"(?:\\.|[^"\\])*"|[“”„][^“”„]*[“”]'},
        {"name": "variable.parameter.hsp", "match": r"\$\w+"},
        {"name": "constant.numeric.hsp", "match": r"[0-9]{4}-[0-9]{2}-[0-9]{2}\b"},
        {"name": "constant.numeric.hsp", "match": rf"(?i){_NUMBER}(?:\s*(?:{unit}){per}|\s*%|(?!\w|-\w))"},
        {"name": "keyword.operator.hsp", "match": r"\.\.|\+/?-|±|->|→|×|="},
        # Taken whole, so that no part of a name such as Sn-in-2 is coloured.
        {"name": "meta.name.hsp", "match": rf"\w{_REST_OF_NAME}"},
    ]


def _captured(pattern: str, *scopes: str) -> dict[str, Any]:
    return {"match": pattern, "captures": {str(n): {"name": f"{scope}.hsp"} for n, scope in enumerate(scopes, 1)}}


def _included(name: str) -> list[dict[str, str]]:
    return [{"include": f"#{name}"}]


if __name__ == "__main__":
    PATH.write_text(json.dumps(grammar(), indent=2, ensure_ascii=False) + "\n", "utf-8")
