"""The Lark parser of a grammar. Building its tables is a large part of a short run, so they are kept."""

import contextlib
import functools
import importlib.util
import os
import re
import threading
import zlib
from pathlib import Path

import lark
from lark import Lark
from lark.lexer import PatternRE, PatternStr, TerminalDef

from timeway import grammars

WORD_END = r"\b"
_FOLDER = Path(grammars.__file__).parent


@functools.cache
def parser_of(grammar: str) -> Lark:
    text = "\n".join((_FOLDER / f"{name}.lark").read_text("utf-8") for name in dict.fromkeys(("common", grammar)))
    # The tables are a pickle, so they live where Python keeps the package's bytecode: no less trusted than the code.
    path = Path(importlib.util.cache_from_source(str(_FOLDER / f"{grammar}.py"))).with_suffix(".tables")
    return load_or_build(text, path)


def load_or_build(text: str, path: Path) -> Lark:
    """Tables that are missing, stale or damaged are built again; a folder that is read-only only costs time."""
    stamp = b"%d\n" % zlib.crc32(f"{lark.__version__} {WORD_END} {text}".encode())
    with contextlib.suppress(Exception), path.open("rb") as stream:
        if stream.readline() == stamp:
            return Lark.load(stream)
    starts = re.findall(r"^(header|\w+_statement):", text, re.MULTILINE)
    parser = Lark(text, parser="lalr", start=starts, edit_terminals=_as_keyword)
    with contextlib.suppress(OSError):
        _save(parser, stamp, path)
    return parser


def _save(parser: Lark, stamp: bytes, path: Path) -> None:
    path.parent.mkdir(exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}-{threading.get_ident()}")
    try:
        with draft.open("wb") as stream:
            stream.write(stamp)
            parser.save(stream, exclude_options=("edit_terminals",))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _as_keyword(terminal: TerminalDef) -> None:
    if isinstance(terminal.pattern, PatternStr) and terminal.pattern.value.isalpha():
        terminal.pattern = PatternRE(terminal.pattern.value + WORD_END, flags=("i",))
