"""The same tables, saved in each of the ordinary ways, import to the same line."""

import csv
import datetime
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spreadsheets import as_csv, as_workbook, imported, refused, routes

from timeway import InputError
from timeway.io.plant.choices import Choices
from timeway.io.plant.conversion import convert

# The legacy encoding; names of columns; names of the two stations and of baths.
LANGUAGES = [
    (
        "cp1252",
        "No.|Name|Position|Gap|Recipe|Tank|First bath|Last bath|Min|Max|Time|Plus|Minus|Hoist|Speed",
        "Load|Unload|Clean|Rinse|Zinc",
    ),
    (
        "cp1252",
        "N°|Désignation|Position|Écart|Gamme|Cuve|Première cuve|Dernière cuve|Temps mini|Temps maxi|Durée|"
        "Plus|Moins|Palan|Vitesse",
        "Chargement|Déchargement|Dégraissage|Rinçage|Pièce à sécher",
    ),
    (
        "cp1252",
        "Nr.|Bezeichnung|Position|Abstand|Rezept|Bad|Erstes Bad|Letztes Bad|Mindestzeit|Höchstzeit|Sollzeit|"
        "Plus|Minus|Fahrwagen|Geschwindigkeit",
        "Beladen|Entladen|Heißentfetten|Spüle|Ätzen",
    ),
    (
        "cp1250",
        "Číslo|Název|Poloha|Rozteč|Receptura|Vana|První vana|Poslední vana|Min. čas|Max. čas|Čas|Plus|Minus|"
        "Manipulátor|Rychlost",
        "Nakládka|Vykládka|Odmaštění|Oplach|Moření",
    ),
    (
        "cp1252",
        "Nro|Nimi|Sijainti|Väli|Resepti|Allas|Ensimmäinen allas|Viimeinen allas|Minimiaika|Maksimiaika|Aika|"
        "Plus|Miinus|Nostin|Nopeus",
        "Lastaus|Purku|Sähköpesu|Huuhtelu|Jäähdytys",
    ),
    (
        "gbk",
        "编号|名称|位置|间距|配方|槽位|起始槽|结束槽|最短时间|最长时间|标准时间|上偏差|下偏差|天车|速度",
        "上料|下料|除油|水洗|镀铜",
    ),
]


@st.composite
def plants(draw):
    """Tanks as (name, gap in mm), and each recipe's steps as (first, last, least, most)."""
    encoding, columns, names = draw(st.sampled_from(LANGUAGES))
    load, unload, *baths = names.split("|")
    labels = [load, *draw(st.lists(st.sampled_from(baths), min_size=2, max_size=7)), unload]
    gaps = [0, *(draw(st.integers(8, 30)) * 50 for _ in labels[1:])]
    recipes = {}
    for name in draw(st.sampled_from([["A"], ["A", "B7"]])):
        recipes[name], first = [], 1
        while first < len(labels) - 1:
            last = first + (labels[first + 1] == labels[first] and draw(st.booleans()))
            least = draw(st.integers(1, 120)) * 15
            most = draw(st.none() | st.integers(0, 40).map(lambda more, least=least: least + 30 * more))
            recipes[name].append((first, last, least, most))
            first = last + draw(st.integers(1, 2))
    return encoding, columns.split("|"), list(zip(labels, gaps)), recipes


def tables(plant, choose, in_workbook):
    _, columns, tanks, recipes = plant
    no, name, position, gap, recipe, tank, first, last, low, high, nominal, plus, minus, hoist, speed = columns
    brackets = choose(["{} ({})", "{} [{}]", "{}_{}"])
    length, per_mm = choose([("mm", 1), ("m", 1000), ("cm", 10)])
    as_gaps = choose([False, True])
    spots = [gap for _, gap in tanks] if as_gaps else list(accumulate(gap for _, gap in tanks))
    stations = [[no, name, brackets.format(gap if as_gaps else position, length)]]
    stations += [[101 + n, label, spot / per_mm] for n, ((label, _), spot) in enumerate(zip(tanks, spots))]
    unit = choose(["s", "min", "hh:mm:ss"])
    window = choose([[low, high], [nominal, minus, plus]])
    joint = choose(["~", "|", "-", None])
    endless = choose([None, "-", "inf"]) if len(window) == 2 else "inf"

    def time(seconds):
        if unit != "hh:mm:ss":
            return seconds / (60 if unit == "min" else 1)
        return datetime.timedelta(seconds=seconds) if in_workbook else str(datetime.timedelta(seconds=seconds))

    steps = [[recipe, *([tank] if joint else [first, last]), *(brackets.format(each, unit) for each in window)]]
    for title, route in recipes.items():
        for a, b, least, most in route:
            baths = [101 + a, 101 + b] if not joint else [101 + a if a == b else f"{101 + a}{joint}{101 + b}"]
            middle = least + ((most or least) - least) // 2
            times = [time(least)] if len(window) == 2 else [time(middle), time(middle - least)]
            top = endless if most is None else time(most if len(window) == 2 else most - middle)
            steps.append([title, *baths, *times, top])
    hoists = [[hoist, *choose([[f"{speed} (m/s)"], [f"{speed} [m/min]"]])]]
    hoists.append(["H1", 30 if "min]" in hoists[0][1] else 0.5])
    return {"one": stations, "two": hoists, "three": steps}


def decorated(rows, choose):
    title = choose([[], [["Line 3, hall B; rev. 2"]], [["Line 3"], []], [[], []]])
    margin = [None] * choose([0, 1])
    spaced = [each for row in rows for each in ([row, []] if choose([False, False, True]) else [row])]
    return [[*margin, *row] for row in [*title, *spaced]]


def saved(plant, choose):
    in_workbook = choose([False, False, True])
    sheets = {name: decorated(rows, choose) for name, rows in tables(plant, choose, in_workbook).items()}
    if in_workbook:
        return [("plant.xlsx", as_workbook(sheets))]
    separator, mark = choose([(",", "."), (";", ","), ("\t", ","), ("\t", "."), (";", "."), (",", ",")])
    encoding = choose(["utf-8", "utf-8-sig", "utf-16", plant[0]])
    style = choose(["\r\n", "\n", "\r"]), choose([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    files = []
    for name, rows in sheets.items():
        typed = [[f"{cell:g}".replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows]
        files.append((f"{name}.csv", as_csv(typed, separator, *style).encode(encoding)))
    return files[:: choose([1, -1])]


@given(plants(), st.randoms(use_true_random=True))
def test_every_ordinary_way_gives_the_same_line(plant, random):
    plain = convert(saved(plant, lambda ways: ways[0]), Choices(name="Plant"))
    assert convert(saved(plant, random.choice), Choices(name="Plant")).line == plain.line
    spots = [spot / 1000 for spot in accumulate(gap for _, gap in plant[2])]
    assert routes(plain) == {
        name: [(spots[first : last + 1], least, most) for first, last, least, most in route]
        for name, route in plant[3].items()
    }


@settings(max_examples=settings.default.max_examples // 2)
@given(plants(), st.randoms(use_true_random=True))
def test_a_damaged_file_gives_a_line_or_a_refusal(plant, random):
    (name, data), *others = saved(plant, random.choice)
    cut = random.randrange(len(data))
    damaged = data[:cut] + random.randbytes(random.randrange(3)) + data[cut + random.randrange(9) :]
    try:
        assert convert([(name, damaged), *others], Choices()).line.recipes
    except InputError as refusal:
        assert all(fault.message for fault in refusal.faults)


@pytest.mark.parametrize(("name", "encoding"), [("Żółć", "cp1250"), ("Травление", "cp1251"), ("鍍銅", "big5")])
def test_an_encoding_may_be_named(name, encoding):
    stations = f"Tank;X (m)\nLoad;0\n{name};1\n".encode(encoding)
    result = imported(stations=stations, part=f"Tank;Min (s)\n{name};60".encode("utf-8-sig"), encoding=encoding)
    assert result.line.places[1].name == name


def test_the_wrong_encoding_is_refused():
    assert refused(imported, part="Tank;Min (s);Poznámka\n2;60;".encode("cp1250"), encoding="utf-8")[0] == "encoding"
