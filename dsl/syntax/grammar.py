"""The grammars: their parsers, kept on disk between runs, and the words that they see in a statement, whole or not."""

import contextlib
import functools
import io
import os
import re
import sys
import zlib
from pathlib import Path

import lark
from attrs import frozen
from lark import Lark, Token, Tree, UnexpectedInput
from lark.lexer import PatternRE, PatternStr, TerminalDef

from timeway import grammars

WORD_END = r"\b"
_FOLDER = Path(grammars.__file__).parent
# The pattern of a keyword is its letters, then at most a condition on what follows.
_KEYWORD = re.compile(r"([a-z]+)(?:\\b$|\(\?[!=]|$)")
_ROW_OF_NUMBERS = re.compile(r'(\w[^\s{};:,#"“”„$]*+):((?:\s++[0-9]++(?:\.[0-9]++)?+)++)')


@functools.cache
def parser_of(grammar: str) -> Lark:
    """The parser of `file`, of `parameters`, or of a kind of block."""
    names = (grammar,) if grammar in ("file", "parameters") else ("common", grammar)
    text = "\n".join((_FOLDER / f"{name}.lark").read_text("utf-8") for name in dict.fromkeys(names))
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
    starts = re.findall(r"^(file|declaration|quantity|name|header|\w+_statement):", text, re.MULTILINE)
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


def parsed(rule: str, text: str) -> Tree[Token] | None:
    """The text by a rule of parameters.lark, or None if it does not fit."""
    try:
        return parser_of("parameters").parse(text, start=rule)
    except UnexpectedInput:
        return None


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
        if "COLON" not in terminals_of(self.grammar) or not (row := _ROW_OF_NUMBERS.fullmatch(text)):
            return []
        numbers = (Token("NUMBER", n[0], row.start(2) + n.start()) for n in re.finditer(r"\S+", row[2]))
        return [Token("NAME", row[1], 0), Token("COLON", ":", row.end(1)), *numbers]


@functools.cache
def keywords_of(grammar: str) -> dict[str, str]:
    """Each terminal that is a keyword, with its spelling."""
    return {name: word[1] for name, pattern in terminals_of(grammar).items() if (word := _KEYWORD.match(pattern))}


@functools.cache
def terminals_of(grammar: str) -> dict[str, str]:
    """Each terminal, with its pattern."""
    return {terminal.name: terminal.pattern.value for terminal in parser_of(grammar).terminals}
