"""Every kind of block, and its stored result, as people type and save them."""

import json
import re
import unicodedata

import pytest
from cli_support import folder, run  # noqa: F401
from line_texts import line_text, read

import timeway
from timeway.dsl.source import decode
from timeway.formatting import formatted

CLEAN = """# Été: one block of each kind
param soak = 30..40
line "Rinçage à chaud" {
  station Entrée at -1.5 m; tank Sn-Pb at 0 m; tank "Bain 2" at 1 m
  hoist Hé { speed 0.5 m/s; lift 2 s; lower 2 s }
  recipe Pièce { Entrée; Sn-Pb $soak; "Bain 2" 1 min +- 10%; Entrée }  # a remark
  cycle 2 x Pièce
}
conveyor Quai { pallets Orléans, "Le Mans", St-Lô, Orléans; grip 2; window 3 }
flowrack Crèmerie {
  today 2027-03-10
  lane Crème expires 2027-03-12, "Lait frais"
  order Café: 1 of "Lait frais", 1 of Crème
}
warehouse Entrepôt { across 00:01:00; along 40.5 s; up 0.5 min }
workshop Atelier {
  machines Scie "Tour à bois"
  site Côté at (-2, 0) m; site Fond at (3, 1.5) m
  flows { Scie: 0 5; "Tour à bois": 1 0 }
  flow Scie -> "Tour à bois" 2
}
"""
KEYWORDS = (
    "param line station at tank hoist speed lift lower recipe cycle conveyor pallets grip window flowrack today lane "
    "expires order of warehouse across along up workshop machines site flows flow m s min x soak"
)


def quotes(text, left, right):
    return re.sub(r'"([^"]*)"', rf"{left}\1{right}", text)


def full_width(text):
    return re.sub(r'"[^"]*"|[!#-@{}]', lambda m: m[0] if len(m[0]) > 1 else chr(ord(m[0]) + 0xFEE0), text)


ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
FOR_BOTH = {
    **{name: lambda text, name=name: text.encode(name) for name in ENCODINGS},
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace("  ", "\t").replace(": ", ":\t"),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0"),
    "one non-breaking space": lambda text: text.replace("Bain 2", "Bain\xa02", 1),
    "narrow spaces": lambda text: text.replace(":", "\u202f:") if text[0] == "{" else text.replace(";", "\u202f;"),
    "zero-width spaces": lambda text: text.replace(" ", " \u200b").replace("{", "{\u200d"),
    "curly quotes": lambda text: quotes(text, "“", "”").encode("cp1252"),
    "german quotes": lambda text: quotes(text, "„", "“"),
    "decomposed": lambda text: unicodedata.normalize("NFD", text),
    "full width": full_width,
    "minus signs": lambda text: re.sub(r"-(?=[\d ])", "−", text),
}
FOR_TEXT = FOR_BOTH | {
    "en dashes": lambda text: text.replace("-", "–").encode("cp1252"),
    "non-breaking hyphens": lambda text: text.replace("-", "\u2011"),
    "plus-minus and ellipsis": lambda text: text.replace("+-", "±").replace("..", "…").encode("cp1252"),
    "ideographic": lambda text: text.replace(" ", "\u3000").replace(".", "。").replace(",", "、"),
    "full width, no mark": lambda text: full_width(text).encode("utf-16-le"),
    "capitals": lambda text: re.sub(rf"\b({KEYWORDS.replace(' ', '|')})\b", lambda m: m[0].upper(), text),
    "names in other cases": lambda text: (
        text.replace("{ Entrée; Sn-Pb", "{ ENTRÉE; sn-pb")
        .replace("of Crème", "of CRÈME")
        .replace("flow Scie", "flow scie")
    ),
}
FOR_JSON = FOR_BOTH | {
    "capitals": lambda text: (
        re.sub(r'"([a-z_]+)"(?=: (?!5|1\d))|"(optimal|line)"', lambda m: m[0].upper(), text)
        .replace('"HANDLING"', '"handling"')
        .replace('"MOVING"', '"moving"')
    )
}


def saved(form, text):
    data = form(text)
    assert data != text
    return data if isinstance(data, bytes) else data.encode()


@pytest.fixture(scope="module")
def blocks():
    return timeway.parse(CLEAN)


@pytest.fixture(scope="module")
def stored(blocks):
    return timeway.to_json([timeway.solve(block, workers=1) for block in blocks])


@pytest.mark.parametrize("form", FOR_TEXT)
def test_each_form_gives_the_clean_blocks(form, blocks, tmp_path):
    data = saved(FOR_TEXT[form], CLEAN)
    (tmp_path / "typed.hsp").write_bytes(data)
    assert timeway.load(tmp_path / "typed.hsp") == blocks
    assert timeway.parse(formatted(decode(data, ""), "")) == blocks
    assert run("check", "-", stdin=data) == (0, "<stdin>: ok, 5 blocks\n", "")


@pytest.mark.parametrize("form", FOR_JSON)
def test_each_form_gives_the_clean_results(form, stored, tmp_path):
    data = saved(FOR_JSON[form], stored)
    assert timeway.from_json(decode(data, "typed.json")) == timeway.from_json(stored)
    (tmp_path / "clean.hsp").write_text(CLEAN, "utf-8")
    assert run("verify", "clean.hsp", "-", stdin=data).out.count(": ok") == 5


@pytest.mark.parametrize("name", ["镀铜（1）", "1＃槽", '"Ａ；–…"', "می\u200cشود"])
def test_quoted_and_eastern_names_stay_as_typed(name):
    line = read(line_text(f"{name} 60．．90", f"tank {name}；"))
    assert name.strip('"') in [place.name for place in line.places]
    assert timeway.parse(timeway.dumps(line)) == [line]


def test_a_name_is_found_whatever_its_punctuation():
    line = read(line_text('镀铜(1); "L’eau–2"', "tank 镀铜（1）; tank L'eau-2"))
    assert [step.place for step in line.recipes[0].steps[1:3]] == ["镀铜（1）", "L'eau-2"]


def test_formatting_keeps_a_full_width_comment():
    text = "conveyor C ｛pallets 1＃线、Ｂ；grip ２；window 3｝　＃ 备注，＃2\n"
    assert formatted(text, "") == "conveyor C { pallets 1＃线, B; grip 2; window 3 }  # 备注，＃2\n"


def test_valid_json_keeps_its_look_alikes(stored):
    document = json.loads(stored)
    document["results"][0]["name"] = name = "“A”–，"
    assert timeway.from_json(json.dumps(document, ensure_ascii=False))[0].name == name


def test_a_fault_in_json_has_its_line_whatever_the_line_ends():
    with pytest.raises(timeway.InputError) as raised:
        timeway.from_json('{\r"Format": 1,\r"RESULTS": 5}')
    assert (raised.value.faults[0].span.line, raised.value.faults[0].span.text) == (3, "5")
