"""Every snippet of the README and docs is run, page by page and in order, in a folder that holds only `examples/`.

| fence   | what happens |
|---------|--------------|
| hsp     | it parses with no warning, and solves. A first line such as `# two.hsp` saves it under that name |
| sh      | each command succeeds, or gives the status in its comment `# exit status 1`. Searches are cut short |
| console | the same for each `$ command`, run in full. The output is as shown, but for `...` and the solver's time |
| python  | it runs, with the names of the page's earlier snippets, and prints what its `# prints:` comments say |
| diff    | it edits the file named on its first line, `--- two.hsp` |
| json    | it parses, and results are read back |
| text    | it is only shown, and holds no command |

A snippet that cannot run here has `<!-- not run: REASON -->` above it. `pytest -rs` lists these with their reasons.
"""

import re
from pathlib import Path

import pytest
from cli_support import DIP, run
from following import follow, options_of
from manual import PAGES, ROOT, anchors, inline_code, internal_links, name_of, snippets

from timeway.cli.commands import COMMANDS

SNIPPETS = {page: list(snippets(page.read_text("utf-8"), name_of(page))) for page in PAGES}
EXCUSED = [snippet for page in PAGES for snippet in SNIPPETS[page] if snippet.excuse]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("example", "all").status == 0


def unknown_words(command):
    """The command's name, or its options, if there are none such."""
    name, *words = command.split()[1:]
    if name not in COMMANDS:
        return [] if name in ("--help", "--version", "COMMAND") else [name]
    return [word for word in re.findall(r"--[a-z-]+", " ".join(words)) if word not in {*options_of(name), "--help"}]


@pytest.mark.parametrize("page", [page for page in PAGES if SNIPPETS[page]], ids=name_of)
def test_the_snippets_work(page, folder):
    follow(snippet for snippet in SNIPPETS[page] if not snippet.excuse)


@pytest.mark.parametrize("snippet", EXCUSED, ids=lambda snippet: snippet.where)
def test_a_snippet_that_is_not_run(snippet):
    assert [word for command in re.findall(r"timeway [a-z].*", snippet.text) for word in unknown_words(command)] == []
    pytest.skip(f"{snippet.where}: {snippet.excuse}")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    links = list(internal_links(page))
    assert [path for path, _ in links if not path.exists()] == []
    assert [(path.name, anchor) for path, anchor in links if anchor and anchor not in anchors(path)] == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_commands_and_files_named_in_the_text_exist(page):
    code = inline_code(page)
    assert [word for each in code if each.startswith("timeway ") for word in unknown_words(each)] == []
    folders = "benchmarks|docs|dsl|editors|engine|examples|fuzz|grammars|tests|timeway"
    paths = re.findall(rf"(?<!\S)(?:{folders})/[\w./-]*", " ".join(code))
    assert [path for path in paths if "KIND" not in path and not (ROOT / path).exists()] == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    assert set(PAGES[1:]) - {path for path, _ in internal_links(index)} == {index}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_listed_and_has_help(command):
    assert f"| `timeway {command}" in (ROOT / "docs/reference/commands.md").read_text("utf-8")
    assert run(command, "--help").out.startswith(f"Usage: timeway {command} ")


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("", "timeway check dip.hsp"),
        ("text", "$ timeway check dip.hsp"),
        ("sh", "timeway check absent.hsp"),
        ("sh", "timeway check dip.hsp  # exit status 2"),
        ("sh", "make"),
        ("console", "$ timeway solve dip.hsp\n...\n  Cycle time     55 s for 1 carrier\n..."),
        ("console", "$ timeway solve dip.hsp\nline Dip"),
        ("python", "print(1)  # prints: 2"),
        ("diff", "--- dip.hsp\n-  tank Rinse"),
    ],
)
def test_a_stale_snippet_is_caught(language, text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("dip.hsp").write_text(DIP)
    with pytest.raises(AssertionError):
        follow(snippets(f"```{language}\n{text}\n```\n", "page.md"))


def test_no_summary_in_the_list_of_commands_is_cut_short():
    assert [line for line in run("--help").out.splitlines() if line.endswith("...") and "Usage" not in line] == []
