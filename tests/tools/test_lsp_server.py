"""`timeway lsp`, through pygls's client over standard input and output."""

import asyncio

import pytest
from cli_support import COMMAND, run
from lsprotocol import types
from pygls.lsp.client import LanguageClient

URI = "file:///nowhere/%E9%95%80%20line.hsp"
FILE = types.TextDocumentIdentifier(URI)
TEXT = """param soak = 30..40
line 镀 {
  station Load; tank "😀 bath"; tank 镀铜
  travel empty 2 s loaded 10 s
  recipe Part { Load; "😀 bath" $soak; 镀铜 5..; Load }
  cycle Part
}
""".replace("\n", "\r\n")


class Editor:
    def __init__(self):
        self.loop, self.version = asyncio.new_event_loop(), 0
        self.client, self.published = LanguageClient("editor", "1"), asyncio.Queue()
        self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: self.published.put_nowait(params))

    def wait(self, call, *arguments):
        async def called():
            answer = call(*arguments)
            return answer and await asyncio.wait_for(answer, 60)

        return self.loop.run_until_complete(called())

    def type(self, *texts):
        """Sends each version without a pause, and gives the diagnostics of the last."""
        for text in texts:
            self.version += 1
            change = types.DidChangeTextDocumentParams(
                types.VersionedTextDocumentIdentifier(self.version, URI),
                [types.TextDocumentContentChangeWholeDocument(text)],
            )
            self.wait(self.client.text_document_did_change, change)
        while (told := self.wait(self.published.get)).version != self.version:
            pass
        return list(told.diagnostics)

    def open(self, text):
        item = types.TextDocumentItem(URI, "hsp", self.version, text)
        self.wait(self.client.text_document_did_open, types.DidOpenTextDocumentParams(item))
        return list(self.wait(self.published.get).diagnostics)


@pytest.fixture(scope="module")
def editor():
    editor = Editor()
    client = editor.client
    editor.wait(client.start_io, *COMMAND, "lsp", "--stdio")
    editor.wait(client.initialize_async, types.InitializeParams(types.ClientCapabilities()))
    editor.wait(client.initialized, types.InitializedParams())
    assert editor.open(TEXT) == []
    yield editor
    editor.wait(client.shutdown_async, None)
    editor.wait(client.exit, None)
    editor.wait(client.stop)
    editor.loop.close()


def ends(where):
    return where.start.line, where.start.character, where.end.line, where.end.character


def test_faults_come_and_go_as_you_type(editor):
    (fault,) = editor.type("line {", TEXT.replace("镀铜 5", "镀铜x 5"))
    assert (fault.code, fault.message) == ("unknown-name", "unknown tank 镀铜x; did you mean 镀铜?")
    assert (ends(fault.range), fault.severity) == ((4, 39, 4, 42), types.DiagnosticSeverity.Error)
    (doubt,) = editor.type("conveyor C { pallets ABBA; grip 1; window 1 }")
    assert doubt.severity == types.DiagnosticSeverity.Warning
    assert editor.type("") == []


def test_completion_while_the_text_does_not_parse(editor):
    assert editor.type(TEXT.split("镀铜 5")[0] + "镀")
    asked = types.CompletionParams(FILE, types.Position(4, 40))
    items = editor.wait(editor.client.text_document_completion_async, asked)
    assert [item.label for item in items] == ["Load", '"😀 bath"', "镀铜"]
    assert ends(items[2].text_edit.range) == (4, 39, 4, 40)


def test_hover_definition_and_symbols(editor):
    editor.type(TEXT)
    client = editor.client
    told = editor.wait(client.text_document_hover_async, types.HoverParams(FILE, types.Position(2, 32)))
    assert (told.contents.value[:17], ends(told.range)) == ("**tank**: a place", (2, 32, 2, 36))
    for character, declared in ((39, (2, 37, 2, 39)), (25, (2, 21, 2, 30)), (34, (0, 6, 0, 10))):
        asked = types.DefinitionParams(FILE, types.Position(4, character))
        found = editor.wait(client.text_document_definition_async, asked)
        assert (found.uri, ends(found.range)) == (URI, declared)
    soak, line = editor.wait(client.text_document_document_symbol_async, types.DocumentSymbolParams(FILE))
    assert (soak.name, line.name, ends(line.range)) == ("soak", "镀", (1, 0, 6, 1))
    assert [child.name for child in line.children] == ["Load", "😀 bath", "镀铜", "Part"]


def test_formatting(editor):
    asked = types.DocumentFormattingParams(FILE, types.FormattingOptions(4, True))
    editor.type(TEXT.replace("  cycle", "CYCLE") + "#😀")
    (edit,) = editor.wait(editor.client.text_document_formatting_async, asked)
    assert (ends(edit.range), edit.new_text) == ((0, 0, 7, 3), TEXT + "\r\n#😀\r\n")
    editor.type("LINE L {")
    assert not editor.wait(editor.client.text_document_formatting_async, asked)


def test_closing_clears_the_faults(editor):
    editor.wait(editor.client.text_document_did_close, types.DidCloseTextDocumentParams(FILE))
    assert not editor.wait(editor.published.get).diagnostics
    assert editor.wait(editor.client.text_document_hover_async, types.HoverParams(FILE, types.Position(0, 0))) is None
    assert [fault.code for fault in editor.open("lien L {}")] == ["unknown-block"]


def test_without_pygls_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr("timeway.cli.editing.find_spec", lambda _: None)
    ran = run("lsp")
    assert (ran.status, ran.out) == (2, "")
    assert "pip install pygls" in ran.err
