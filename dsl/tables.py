"""The Lark parser of a grammar. Building its tables is a large part of a short run, so they are kept."""

import contextlib
import functools
import io
import os
import re
import sys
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
    folder = _cache_folder()
    # Installs of several versions share the folder, so each has files of its own.
    return load_or_build(text, folder and folder / f"{grammar}-{zlib.crc32(_stamp(text)):08x}.tables")


def _cache_folder() -> Path | None:
    """The user's own. A file inside the package would outlive an uninstall, and its folder shadow the next install."""
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    given = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME", "")
    return next((Path(root, "timeway") for root in (given, os.path.expanduser(usual)) if os.path.isabs(root)), None)


def load_or_build(text: str, path: Path | None) -> Lark:
    """Tables that are missing, stale or damaged are built again; a folder that is read-only only costs time."""
    stamp = _stamp(text)
    with contextlib.suppress(Exception):
        if path and (tables := _saved(path, stamp)):
            return Lark.load(io.BytesIO(tables))
    starts = re.findall(r"^(header|\w+_statement):", text, re.MULTILINE)
    parser = Lark(text, parser="lalr", start=starts, edit_terminals=_as_keyword)
    if path:
        with contextlib.suppress(OSError):
            _save(parser, stamp, path)
    return parser


def _stamp(text: str) -> bytes:
    return f"{sys.implementation.cache_tag} {lark.__version__} {WORD_END} {text}".encode()


def _heading(stamp: bytes, tables: bytes) -> bytes:
    return b"%08x %s" % (zlib.crc32(tables), stamp)


def _is_private(status: os.stat_result) -> bool:
    """On Windows, the user's profile sees to that."""
    return sys.platform == "win32" or (status.st_uid == os.geteuid() and not status.st_mode & 0o022)


def _saved(path: Path, stamp: bytes) -> bytes | None:
    """They are a pickle, so they count only if they are whole and nobody else could have written them."""
    with path.open("rb") as stream:
        if not _is_private(os.fstat(stream.fileno())):
            return None
        heading, tables = stream.read(len(_heading(stamp, b""))), stream.read()
    return tables if heading == _heading(stamp, tables) else None


def _save(parser: Lark, stamp: bytes, path: Path) -> None:
    import tempfile

    # Under sudo the home may be another user's, who could not clear what root left there.
    nearest = next(folder for folder in path.absolute().parents if folder.exists()).stat()
    if sys.platform != "win32" and nearest.st_uid not in (0, os.geteuid()):
        return
    tables = io.BytesIO()
    parser.save(tables, exclude_options=("edit_terminals",))
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent)
    try:
        with open(handle, "wb") as stream:
            stream.write(_heading(stamp, tables.getvalue()) + tables.getvalue())
        os.replace(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _as_keyword(terminal: TerminalDef) -> None:
    if isinstance(terminal.pattern, PatternStr) and terminal.pattern.value.isalpha():
        terminal.pattern = PatternRE(terminal.pattern.value + WORD_END, flags=("i",))
