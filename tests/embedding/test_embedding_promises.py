"""The public names, the JSON Schema and format 1 stay as they were published."""

import importlib
import json
import re
from pathlib import Path

import pinned
import pytest
from cli_support import ROUNDED, run
from embedded import OPTIONS, TEXTS
from jsonschema import Draft202012Validator

import timeway
from timeway.io.json import SCHEMA
from timeway.kinds import KINDS

ROOT = Path(__file__).parents[2]
# Written by release 0.1.0. Add samples, but never edit or regenerate one.
SAMPLES = sorted(Path(__file__).with_name("format1").glob("*.json"))
ADVICE = "if the change is meant, run `python tests/embedding/pinned.py` and read the diff"


def closed(schema):
    """The published schema lets keys be added; this one refuses any that it does not list."""
    if not isinstance(schema, dict):
        return [closed(item) for item in schema] if isinstance(schema, list) else schema
    more = {"additionalProperties": False} if schema.get("type") == "object" and "allOf" not in schema else {}
    return more | {key: closed(item) for key, item in schema.items()}


PUBLISHED = json.loads(SCHEMA.read_text("utf-8"))
STRICT = Draft202012Validator(closed(PUBLISHED))


def test_the_public_names_and_signatures_are_those_pinned():
    stored = [line for line in pinned.API.read_text("utf-8").splitlines() if not line.startswith("#")]
    assert pinned.public_api() == stored, ADVICE


@pytest.mark.parametrize("module", pinned.MODULES[1:])
def test_every_name_of_a_public_module_is_documented(module):
    manual = "".join((ROOT / "docs/reference" / page).read_text("utf-8") for page in ("api.md", "verification.md"))
    assert getattr(timeway, module.removeprefix("timeway.")) is importlib.import_module(module)
    assert [name for name in importlib.import_module(module).__all__ if not re.search(rf"`{name}\b", manual)] == []


def test_the_schema_is_sound_and_in_step_with_the_classes():
    Draft202012Validator.check_schema(PUBLISHED)
    assert json.loads(json.dumps(pinned.schema())) == PUBLISHED, ADVICE
    assert run("schema").json == PUBLISHED


@pytest.mark.parametrize("name", TEXTS)
def test_fresh_results_fit_the_schema(name):
    STRICT.validate(json.loads(timeway.to_json([timeway.solve(timeway.parse(TEXTS[name])[0], **OPTIONS)])))


@pytest.mark.parametrize("text", ["line Broken {", ROUNDED])
def test_faults_fit_the_schema(text):
    document = run("solve", "-", "--json", stdin=text).json
    assert document["faults"]
    STRICT.validate(document)


@pytest.mark.parametrize(
    ("old", "new"),
    [('"format": 1', '"format": 2'), ('"optimal"', '"best"'), ('"step": 0', '"step": "0"'), ('"kind": "line",', "")],
)
def test_the_schema_refuses(old, new):
    text = SAMPLES[-1].read_text("utf-8")
    assert old in text
    assert not Draft202012Validator(PUBLISHED).is_valid(json.loads(text.replace(old, new)))


def test_the_manual_s_json_fits_the_schema():
    shown = re.findall(r"```json\n(.*?)```", (ROOT / "docs/reference/results.md").read_text("utf-8"), re.DOTALL)
    assert shown
    for text in shown:
        STRICT.validate(json.loads(text))


def within(old, new):
    """Whether all that was stored is still there. Keys may have been added."""
    if isinstance(old, dict):
        return all(key in new and within(item, new[key]) for key, item in old.items() if key != "changes")
    return len(old) == len(new) and all(map(within, old, new)) if isinstance(old, list) else old == new


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_stored_samples_open_whole_and_verify(path):
    text = path.read_text("utf-8")
    results = timeway.from_json(text)
    blocks = timeway.load(path.with_suffix(".hsp"), parameters=results[0].parameters)
    STRICT.validate(json.loads(text))
    assert within(json.loads(text), json.loads(timeway.to_json(results)))
    for block, result in zip(blocks, results, strict=True):
        assert (result.name, result.objective is None, timeway.verify(block, result)) == (block.name, False, [])


def test_every_kind_has_a_sample():
    assert {result["kind"] for path in SAMPLES for result in json.loads(path.read_bytes())["results"]} == set(KINDS)


@pytest.mark.parametrize("later", ['{"format": 2, "results": [{"kind": "shuttle"}]}', '{"plans": {}, "format": 7}'])
def test_a_later_format_is_refused_before_anything_else_is_read(later):
    ran = run("verify", SAMPLES[-1].with_suffix(".hsp"), "-", stdin=later)
    assert (ran.status, ran.err.count("error:")) == (2, 1)
    assert "is newer than format 1, which this Timeway reads; upgrade it" in ran.err
