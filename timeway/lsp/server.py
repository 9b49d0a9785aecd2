"""The Language Server Protocol, on pygls."""

import asyncio
import functools

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer

from timeway import __version__
from timeway.dsl.faults import Fault, InputError, Span
from timeway.formatting import formatted, read
from timeway.lsp.document import Document, Positions
from timeway.lsp.features import Symbol, hover, renamed, suggestions, symbols

_PAUSE = 0.15  # seconds without a key before the text is checked
_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}
_ITEMS = {"keyword": types.CompletionItemKind.Keyword, "unit": types.CompletionItemKind.Unit}

# Whole texts are sent, since pygls would apply a change by other line ends than an editor's.
server = LanguageServer("timeway", __version__, text_document_sync_kind=types.TextDocumentSyncKind.Full)
_one_check_at_a_time = asyncio.Lock()


class _Open:
    """One version of an open file."""

    def __init__(self, text: str, encoding: str) -> None:
        self.text = text
        self.positions = Positions(text, encoding)

    @functools.cached_property
    def document(self) -> Document:
        return Document(self.text)

    def cursor(self, position: types.Position) -> Span:
        return self.positions.cursor((position.line, position.character))

    def range(self, first: Span, last: Span | None = None) -> types.Range:
        start, end = self.positions.in_editor(first)[0], self.positions.in_editor(last or first)[1]
        return types.Range(types.Position(*start), types.Position(*end))


_version = functools.lru_cache(maxsize=4)(_Open)


def _opened(uri: str) -> _Open:
    """A file that is not open counts as empty: nothing is read from the disk."""
    is_open = _is_open(uri)
    encoding = server.workspace.position_encoding or "utf-16"
    return _version(server.workspace.get_text_document(uri).source if is_open else "", encoding)


def _is_open(uri: str) -> bool:
    return server.workspace.get_text_document(uri) in server.workspace.text_documents.values()


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
async def did_open(params: types.DidOpenTextDocumentParams) -> None:
    await _check(params.text_document.uri, params.text_document.version)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
async def did_change(params: types.DidChangeTextDocumentParams) -> None:
    await asyncio.sleep(_PAUSE)
    await _check(params.text_document.uri, params.text_document.version)


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def did_close(params: types.DidCloseTextDocumentParams) -> None:
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))


async def _check(uri: str, version: int) -> None:
    """On another thread, so that a large file does not hold up completion. An overtaken version is dropped."""

    def is_current() -> bool:
        return _is_open(uri) and server.workspace.get_text_document(uri).version == version

    async with _one_check_at_a_time:
        if not is_current():
            return
        file = _opened(uri)
        _, faults = await asyncio.to_thread(read, file.text, "")
    if is_current():
        found = [_diagnostic(file, fault) for fault in faults if fault.code != "empty"]
        server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, version))


def _diagnostic(file: _Open, fault: Fault) -> types.Diagnostic:
    where = file.range(fault.span or Span("", 1, 1, 1))
    return types.Diagnostic(where, fault.message, _SEVERITIES[fault.severity], fault.code, source="timeway")


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["$"]))
def complete(params: types.CompletionParams) -> list[types.CompletionItem]:
    file = _opened(params.text_document.uri)
    typed, found = suggestions(file.document, file.cursor(params.position))
    replaced = file.range(typed)
    return [
        types.CompletionItem(
            each.text,
            kind=_ITEMS.get(each.sort, types.CompletionItemKind.Variable),
            detail=each.sort,
            documentation=each.meaning or None,
            sort_text=f"{index:06}",
            filter_text=each.text if typed.text.startswith('"') else each.text.strip('"'),
            text_edit=types.TextEdit(replaced, each.text),
        )
        for index, each in enumerate(found)
    ]


@server.feature(types.TEXT_DOCUMENT_HOVER)
def describe(params: types.HoverParams) -> types.Hover | None:
    file = _opened(params.text_document.uri)
    if (found := hover(file.document, file.cursor(params.position))) is None:
        return None
    return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, found[1]), file.range(found[0]))


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def locate(params: types.DefinitionParams) -> types.Location | None:
    file = _opened(params.text_document.uri)
    found = file.document.definition(file.cursor(params.position))
    return None if found is None else types.Location(params.text_document.uri, file.range(found[1].span))


@server.feature(types.TEXT_DOCUMENT_RENAME)
def rename(params: types.RenameParams) -> types.WorkspaceEdit:
    file = _opened(params.text_document.uri)
    try:
        edits = renamed(file.document, file.cursor(params.position), params.new_name)
    except ValueError as cause:
        raise JsonRpcInvalidParams(str(cause)) from None
    changes = [types.TextEdit(file.range(span), text) for span, text in edits]
    return types.WorkspaceEdit(changes={params.text_document.uri: changes})


@server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
def list_symbols(params: types.DocumentSymbolParams) -> list[types.DocumentSymbol]:
    file = _opened(params.text_document.uri)
    return [_symbol(file, symbol) for symbol in symbols(file.document)]


def _symbol(file: _Open, symbol: Symbol) -> types.DocumentSymbol:
    return types.DocumentSymbol(
        symbol.name,
        types.SymbolKind.Variable if symbol.last == symbol.first else types.SymbolKind.Struct,
        file.range(symbol.first, symbol.last),
        file.range(symbol.span),
        detail=symbol.sort,
        children=[_symbol(file, child) for child in symbol.children],
    )


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def reformat(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    file = _opened(params.text_document.uri)
    try:
        text = formatted(file.text, "")
    except InputError:  # the diagnostics already say why
        return []
    whole = types.Range(types.Position(0, 0), types.Position(*file.positions.end))
    return [] if text == file.text else [types.TextEdit(whole, text)]
