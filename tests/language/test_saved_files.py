"""Files as people save them, and the parser's own saved tables."""

import os
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest
from line_texts import line_text, read

import timeway
from timeway.dsl.faults import InputError
from timeway.dsl.syntax.grammar import load_or_build

CLEAN = line_text('"Rinçage à chaud" 60..90\n Décapage 5 min ± 10%', 'tank "Rinçage à chaud"; tank Décapage # été')

SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "line separators": CLEAN.replace("\n", "\u2028").encode(),
    "tabs": CLEAN.replace("\n ", "\n\t").replace("tank ", "tank\t").encode(),
    "non-breaking spaces": CLEAN.replace(" ", "\xa0").encode(),
    "curly quotes": CLEAN.replace('"R', "“R").replace('d"', "d”").encode("cp1252"),
    "german quotes": CLEAN.replace('"R', "„R").replace('d"', "d“").encode(),
    "swedish quotes": CLEAN.replace('"', "”").encode(),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "invisible marks": CLEAN.replace("tank Déca", "\u200btank \u200eDéca\xad").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_form_gives_the_clean_line(form, tmp_path):
    (tmp_path / "line.hsp").write_bytes(SAVED[form])
    assert timeway.load(tmp_path / "line.hsp") == [read(CLEAN)]


@pytest.mark.parametrize(
    ("name", "code"), [("book.xlsx", "encoding"), ("absent.hsp", "unreadable"), ("", "unreadable")]
)
def test_what_is_not_a_text_file(name, code, tmp_path):
    (tmp_path / "book.xlsx").write_bytes(b"PK\3\4\0\0\xff")
    with pytest.raises(InputError) as raised:
        timeway.load(tmp_path / name)
    assert [fault.code for fault in raised.value.faults] == [code]


def accepts(word, path):
    return load_or_build(f'header: "{word}"', path).parse(word.upper(), start="header").data == "header"


def test_saved_tables_are_reused_unless_stale_or_damaged(tmp_path):
    path = tmp_path / "cache" / "line.tables"
    assert accepts("one", path)
    first = path.stat().st_ino
    assert accepts("one", path)
    assert path.stat().st_ino == first
    assert accepts("two", path)
    path.write_bytes(path.read_bytes()[:50])
    assert accepts("two", path)
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("harm", ["a changed letter", "open to others"])
def test_tables_that_cannot_be_trusted_are_not_loaded(tmp_path, harm):
    path = tmp_path / "line.tables"
    assert accepts("one", path)
    if harm == "open to others":
        path.chmod(0o666)
    else:
        path.write_bytes(path.read_bytes().replace(b"one\\b", b"two\\b"))
    before = path.stat().st_ino
    assert accepts("one", path)
    assert path.stat().st_ino != before


def test_tables_are_saved_for_the_user_and_not_in_the_package(tmp_path):
    package = Path(timeway.grammars.__file__).parent
    before = set(package.rglob("*.tables"))
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(tmp_path))
    code = "import timeway; timeway.parse('flowrack R { lane A }')"
    subprocess.run([sys.executable, "-c", code], env=os.environ | homes, check=True)
    assert len(list(tmp_path.rglob("timeway/flowrack-*.tables"))) == 1
    assert set(package.rglob("*.tables")) == before


def test_tables_need_not_be_saved(tmp_path):
    (tmp_path / "file").touch()
    assert accepts("one", tmp_path / "file" / "line.tables")
    assert accepts("one", None)
