"""Column names, and finding the header."""

import pytest
from spreadsheets import STATIONS, imported, refused, routes, told

from timeway.io.plant.choices import FIELDS, IGNORE, Choices
from timeway.io.sheets import headings

NAMES = {
    "tank": "Tank|Station|Cuve|Bad|Vana|Lázeň|Allas|Asema|槽位|工位",
    "number": "Tank No.|tank_id|StationID|slot_ids|Tank #|N° cuve|Stationsnummer|Bad-Nr.|Číslo vany|Č. vany|槽号",
    "index": "No.|#|N°|Nr.|Number|Nro|序号",
    "name": "Name|Tank name|Process|op_key|Désignation|Nom du bain|Bezeichnung|Název|Operace|Nimi|名称|工序|槽名",
    "position": "Position (mm)|Centre position|X Position|x|x_mm|pos_m|Position in m|Poloha [m]|"
    "Sijainti (mm)|位置（毫米）",
    "gap": "Gap (m)|Pitch|Entraxe|Abstand [mm]|Rozteč|Väli|间距",
    "gap to previous": "Distance from previous (m)|Abstand zum vorherigen Bad|Vzdálenost od předchozí|与上一槽间距",
    "gap to next": "Distance to next (m)|gap_to_next|Etäisyys seuraavaan",
    "min": "Min|Min.|Min [min]|MinTime|min_time_s|Tmin|t_min (s)|Min. soak (s)|Lower limit|Temps mini|Durée min. (s)|"
    "Mindestzeit|Zeit von (s)|Min. čas [s]|Minimální doba|Minimiaika|Aika min (s)|最短时间(秒)|时间下限|"
    "min_min|MIN (S)",
    "max": "Max|Max (min)|max_min|MaxTime|Upper|Temps maxi|Höchstzeit|Max. Tauchzeit|"
    "Maximální čas|Maksimiaika|最长时间/秒",
    "time": "Time (min)|Time in min|Time/min|Soak|Nominal|op_time|Dwell time, s|Process time|"
    "Durée|Sollzeit|Verweilzeit|"
    "Čas|Doba expozice|Käsittelyaika|处理时间|标准时间|Time (hh:mm:ss)|TIME (S)",
    "tolerance": "Tolerance|Tol. (%)|±|+/- (s)|Tolerance ± %|Tolérance|Toleranz|Toleranssi|公差(±秒)",
    "plus": "Plus|Tol +|+ (s)|Tol+ [s]|Upper tolerance|+tol|tol_plus|上偏差|正公差",
    "minus": "Minus|Tol -|- (s)|Tol- [s]|Lower tolerance|-tol|tol_minus|下偏差|Tolerance − (s)",
    "first": "First bath|MinStat|min_slot_id|From|From tank|Reach from (m)|Min X (mm)|Von Station|První vana|起始槽",
    "last": "Last bath|MaxStat|To|Reach max (m)|Bis Station|Poslední vana|Viimeinen allas|结束槽",
    "recipe": "Recipe|Product|prod_code|Part no.|Gamme|Rezept|Program|Käsittelyohjelma|Resepti|配方|产品",
    "step": "Step|Stage|Step no.|Étape|Schritt|Krok|Vaihe|步骤",
    "hoist": "Hoist|Transporter_id|Palan|Fahrwagen|Manipulátor|Nostin|天车|行车编号",
    "speed": "Speed (m/min)|Max_speed (mm/s)|speed_m_s|Empty speed|Vitesse à vide|"
    "Fahrgeschwindigkeit|Rychlost|速度(米/秒)",
    "loaded speed": "Loaded speed|Speed, loaded (m/s)|Vitesse en charge|Nopeus kuormattuna|负载速度",
    "lift": "Lift (s)|Lifting time|Temps de montée|Hubzeit|Zdvih|Nostoaika|提升时间",
    "lower": "Lower (s)|Lowering time|Descente|Senkzeit|Spouštění|Laskuaika|下降时间",
    "drip": "Drip|Dropping_Time|drip_min|Égouttage|Abtropfzeit|Čas okapu|Valutusaika|滴水时间",
    "clearance": "Clearance|Min. distance between hoists|"
    "Safety distance (m)|Sicherheitsabstand|Mindestabstand|"
    "Bezpečná vzdálenost|Turvaväli|安全距离",
    "height": "Lift height|z_total_distance_mm|Z_total_distance (mm)|Hubhöhe|Hub (mm)|Stroke|Nostokorkeus|提升高度",
    "lift speed": "Lift speed|Z_fast_speed (mm/s)|Hubgeschwindigkeit|Vitesse de levage|physics_2D z_fast_speed_mm_s",
    "y position": "Y|y_position (m)|Y Position|y_mm|z_position",
    "first lift tank": "Min_Lift_Station|Min_Sink_Station_100|task_areas line_100 min_lift_station",
    "release": "Start time|Start_time|Release (min)|Arrival",
    None: "Temp min (°C)|Max temperature|pH min|Max current (A)|Notes|Heating time|Time (0.1 s)|Capacity (l)|12",
}


@pytest.mark.parametrize("field", NAMES)
def test_usual_names(field):
    found = {name: headings.read(name) for name in NAMES[field].split("|")}
    assert {name: h for name, h in found.items() if (h.field, h.recipe) != (field, "")} == {}


def test_every_field_may_be_named():
    named = Choices(columns={field: field for field in FIELDS}).columns
    assert [field for field in FIELDS if headings.read(named[field]).field != field] == [IGNORE]


@pytest.mark.parametrize(
    ("header", "cells", "window"),
    [
        ("Min [min];Max [min]", "2;3", (120, 180)),
        ("Time (min);Time (max)", "60;90", (60, 90)),
        ("time_min;time_max", "60;90", (60, 90)),
        ("min_min;max_min", "2;3", (120, 180)),
        ("time_min;tol_pct", "5;10", (270, 330)),
        ("Min [min];Max", "2;3", (120, 180)),
        ("Min [s];Max [min]", "60;3", (60, 180)),
        ("Lower (s);Upper (s)", "60;90", (60, 90)),
        ("From (s);To (s)", "60;90", (60, 90)),
        ("Min;Max;Unit", "2;3;min", (120, 180)),
        ("Min;Max\n;[min];[min]", "2;3", (120, 180)),
        ("Time (min);\n;min;max", "2;3", (120, 180)),
        ("Min (s);Max (s);Temp min;Temp max", "60;90;20;30", (60, 90)),
        ('"Min\n(min)";"Max\n(min)"', "2;3", (120, 180)),
    ],
)
def test_min_as_a_minimum_and_as_a_unit(header, cells, window):
    assert routes(imported(part=f"Tank;{header}\n2;{cells}\n")) == {"part": [([1], *window)]}


@pytest.mark.parametrize(
    "table", ["Times in minutes\n\nTank;Min;Max\n2;20;30", "Tank;Min;Max\n2;20;30\n\nAll times [min]"]
)
def test_a_unit_in_a_remark(table):
    result = imported(part=table)
    assert routes(result) == {"part": [([1], 1200, 1800)]}
    assert told(result, "are in minutes")


def test_columns_are_mapped_with_or_without_their_unit():
    table = "Wo;Kurz (min);Lang;Other (s)\n2;2;200;7\n"
    result = imported(part=table, columns={"wo": "tank", "Kurz": "min", "Lang": "max (s)", "Other": "ignore"})
    assert routes(result) == {"part": [([1], 120, 200)]}
    assert not told(result, "Other")


def test_columns_named_only_after_their_recipes_are_mapped():
    result = imported(part="Tank;Bolt (s);Nut (s)\n2;60-90;70-80\n3;;30\n", columns={"Bolt": "time", "Nut": "time"})
    assert routes(result) == {"Bolt": [([1], 60, 90)], "Nut": [([1], 70, 80), ([2], 30, 30)]}


@pytest.mark.parametrize(
    ("table", "code", "words"),
    [
        ("Tank;Time min\n2;60", "ambiguous-column", 'cell B1: "Time min" could be a minimum, or a time in minutes'),
        ("Tank;Min (s);Ceiling (s)\n2;60;90", "ambiguous-column", 'cell C1: "Ceiling (s)" is not known'),
        ("Tank;Min (s);Minimum (s)\n2;60;70", "ambiguous-column", "both give the min"),
        ("Tank;Max (s)\n2;60", "missing", "no minimum or time"),
        ("Tank;Min (m);Max (m)\n2;60;90", "no-table", "no table of"),
        ("Tank;Min (s)\n2;60;90", "ambiguous-column", "cell C2: this column has no name"),
        ("Wo;Kurz;Lang\n2;60;90", "no-table", '--column "Wo=tank"'),
        ("Tank;Min (s);Max (s)\n", "empty", "no rows"),
        ("Tank,Min (s),Max (s)\n2,60,5,90\n", "syntax", "cell D2: this row has more cells"),
        ('Tank;Min (s);Note\n2;60;"open\n3;30;\n4;50;\n', "syntax", "cell C2: a quote"),
    ],
)
def test_what_cannot_be_told_is_refused(table, code, words):
    found, message = refused(imported, part=table)
    assert (found, message.startswith("part.csv:")) == (code, True)
    assert words in message


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"columns": {"Mn": "min"}}, 'no table has a column "mn"'),
        ({"columns": {"Tank": "tnak"}}, "did you mean tank?"),
        ({"encoding": "rot13"}, "not a known encoding"),
        ({"speed": "0.5"}, "with its unit"),
        ({"time_unit": "m"}, "s, min or h"),
        ({"cycle": "Bolt"}, "--cycle: unknown recipe Bolt"),
        ({"cycle": "part } line B {"}, "--cycle"),
        ({"load": "Dock"}, 'no tank or station "Dock"'),
        ({"pitch": "1 m"}, "positions already"),
    ],
)
def test_bad_options(options, words):
    assert words in refused(imported, **options)[1]


def test_unknown_columns_are_told():
    stations = STATIONS.replace("(m)\n", "(m);Volume (l)\n").replace("Clean;1", "Clean;1;900")
    assert told(imported(stations=stations), 'stations.csv: columns left out: "Volume (l)"')
