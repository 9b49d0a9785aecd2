"""`timeway verify` on a table of moves."""

import json
import random
from pathlib import Path

import openpyxl
import pytest
from cli_support import BATCH, DIP, OTHER_KINDS, ROOT, folder, run  # noqa: F401
from hypothesis import assume, given, settings

import timeway
from timeway.io.moves.table import MoveTable
from timeway.io.plant.choices import Choices
from timeway.output.spreadsheets import as_csv
from timeway.testing import batches, lines

MOVES = "from,to,start,end\nLoad,Bath,0,10\nBath,Unload,40,50\n"
TWINS = DIP.replace("cycle Part", "recipe Twin { Load; Bath 20..40; Unload }; cycle Part, Twin")
DEEP = DIP.replace("tank Bath", "tank Bath slots 2").replace("30..40", "70..80")
PAIR = """line Pair { station Load at 0 m; tank Bath at 2 m; station Unload at 4 m; clearance 1 m
  hoists 2 { speed 1 m/s; lift 4; lower 4; reach -1..5 m }; recipe Part { Load; Bath 30..40; Unload }; cycle Part }"""

NO_PATHS = "empty rides, giving way and clearance on the way, since no paths are given"


def verify(table, *options, line=DIP, name="moves.csv"):
    Path("line.hsp").write_text(line)
    Path(name).write_bytes(table if isinstance(table, bytes) else table.encode())
    return run("verify", "line.hsp", name, *options)


@pytest.mark.parametrize(
    "table",
    [
        MOVES,
        "\ufeff" + MOVES.replace("\n", "\r\n"),
        MOVES.replace(",", "\t").encode("utf-16"),
        "Von;Nach;Beginn [s];Ende [s]\nload;BATH;0,0;10,0\nBath;Unload;40,0;50,0\n",
        "Source Tank,Destination,Start Time,Duration\nBath,Unload,00:00:40,00:00:10\nLoad,Bath,00:00:00,00:00:10\n",
        "Plan 7\n\nNo,from_tank,to_tank,start_min\n1,Load,Bath,0.25\n\n2,Bath,Unload,0.916667\nTotal,,,2\n",
        "Crane,Rack ID,Product,Step,From,To,Time\n1,7,Part,1,Load,Bath,0\n1,7,Part,2,Bath,Unload,40\n",
        "Crane,Rack,Product,Step,From,To,Start（ｓ）\n１,１,Ｐａｒｔ,１,Ｌｏａｄ,Bath,０\nＨ１,1,Part,２,Ｂａｔｈ,Unload,４０\n",
        "from,to,start,end\n,,[ms],[s]\nLoad,Bath,0,10\nBath,Unload,40000,50\n",
        "from,to,start,end\nLoad,Bath,50,6\nBath,Unload,36,46\n",
        "From,To,From (s),To (s)\nLoad,Bath,0,10\nBath,Unload,40,50\n",
    ],
)
def test_tables_as_tools_write_them(table):
    assert verify(table, "--cycle-time", "54").out.startswith("line Dip: ok\n")
    assert verify(table, "--cycle-time", "54", line=DIP.replace("30..40", "31..40")).status == 1


@pytest.mark.parametrize(
    ("table", "line"),
    [
        ("Cycle time: 54 s\n" + MOVES, DIP),
        ("节拍：５４\n" + MOVES, DIP),
        (MOVES + "Takt (min),0.9\n", DIP),
        ("from,to,start,Cycle time\nLoad,Bath,0,00:00:54\nBath,Unload,40,\n", DIP),
        (MOVES, DIP.replace("cycle Part", "cycle Part every 54")),
    ],
)
def test_the_cycle_time_may_be_stated_in_many_places(table, line):
    assert verify(table, line=line).status == 0
    assert verify(table, "--cycle-time", "53", line=line).status == 1


@pytest.mark.parametrize(
    ("table", "line", "message"),
    [
        (MOVES.replace("40", "soon"), DIP, 'moves.csv:3:3: error: cell C3: "soon" is not a time'),
        (MOVES.replace("Bath,Un", "Bathe,Un"), DIP, 'cell A3: unknown tank "Bathe"; did you mean Bath?'),
        (MOVES.replace("40", ""), DIP, 'cell C3: this move has nothing under "start"'),
        (MOVES.replace("40", "0:40"), DIP, "give --clock mm:ss or --clock hh:mm"),
        (MOVES.replace("start", "when"), DIP, 'no column is "start"; name it so, or give --column "HEADER=start"'),
        (MOVES.replace("end", "Begin"), DIP, 'cell D1: "start" and "Begin" both mean start'),
        (MOVES.replace("start", "start (0.1 s)"), DIP, 'cell C1: "0.1 s" is not a unit of time'),
        ("", DIP, "the file is empty"),
        (MOVES, TWINS, "could follow Part or Twin; give each move its recipe"),
        (MOVES, PAIR, "H1 or H2 could make this move"),
        (MOVES + MOVES, DEEP.replace("cycle", "cycle 2"), "nothing tells which carrier is lifted from Bath"),
        (MOVES, DIP + TWINS.replace("Dip", "Two"), "choose one with --block"),
        (MOVES, OTHER_KINDS["conveyor"], "the description has none"),
        (MOVES, BATCH, "runs a batch"),
    ],
)
def test_what_cannot_be_read_or_is_ambiguous_is_refused(table, line, message):
    ran = verify(table, "--cycle-time", "54", line=line)
    assert ran.status == 2 and message in ran.err


@pytest.mark.parametrize(
    ("table", "line", "unchecked"),
    [
        ("rack,from,to,start\n7,Load,Bath,0\n7,Bath,Unload,40\n,Unload,Load,50\n", DIP, "the rows with no carrier"),
        ("From (m),From,To,From (s)\n0,Load,Bath,0\n2,Bath,Unload,40\n", DIP, 'the column "From (m)"'),
        ("hoist,from,to,start\n1,Load,Bath,0\n2,Bath,Unload,40\n", PAIR, NO_PATHS),
    ],
)
def test_the_verdict_says_what_was_not_checked(table, line, unchecked):
    ran = verify(table, "--cycle-time", "54", line=line)
    assert ran.status == 0 and ran.out.splitlines()[0].endswith(f": ok, but not checked: {unchecked}")
    document = verify(table, "--cycle-time", "54", "--json", line=line).json
    assert (document["valid"], document["complete"], document["results"][0]["unchecked"]) == (True, False, [unchecked])


def test_so_it_does_for_a_result_without_paths():
    Path("line.hsp").write_text(PAIR)
    stored = run("solve", "line.hsp", "--json").json
    assert run("verify", "line.hsp", "-", "--json", stdin=json.dumps(stored)).json["complete"]
    del stored["results"][0]["paths"]
    assert (
        run("verify", "line.hsp", "-", stdin=json.dumps(stored)).out == f"line Pair: ok, but not checked: {NO_PATHS}\n"
    )


def test_and_for_a_sheet_that_lists_other_moves():
    run("solve", "dip.hsp", "--out", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["Moves and soaks"]["B3"] = 35
    book.save("plan.xlsx")
    assert 'ok, but not checked: sheet "Moves and soaks"' in run("verify", "dip.hsp", "plan.xlsx").out


def test_a_duration_must_agree_with_the_end():
    table = "from,to,start,end,duration\nLoad,Bath,0,10,10\nBath,Unload,40,50,8\n"
    assert "row 3: the duration is 8 s, but from start to end it is 10 s" in verify(table, "--cycle-time", "54").out


def test_moves_over_one_way_are_told_apart_by_their_length():
    line = """line L { station In; tank A slots 3; tank B slots 3; station Out; travel empty 0 s loaded 1 s
      recipe P { In; A carry 2; B; A carry 3; B; Out }; cycle P }"""
    table = "rack,from,to,start,end\n1,In,A,0,1\n1,A,B,2,5\n1,A,B,6,8\n1,B,A,9,10\n1,B,Out,11,12\n"
    assert verify(table, "--cycle-time", "20", "--wrapped", line=line).status == 0


def test_a_job_is_found_in_either_width():
    table = "block,job,from,to,start\nＤａｙ,Ｊ１,Load,Bath,0\nDay,J1,Bath,Unload,40\n"
    assert verify(table, line=BATCH.replace("Stock: 2 x", "J1:")).status == 0


def test_options_say_what_the_table_does_not():
    assert "give --cycle-time" in verify(MOVES).err
    assert "must name its carrier" in verify(MOVES, line=BATCH).err
    table, two = "from,to,Go\nLoad,Bath,0:00\nBath,Unload,0:40\n", TWINS.replace("Dip", "Two") + DIP
    options = ("--column", "go=start", "--clock", "mm:ss", "--block", "dip", "--cycle-time", "00:00:54")
    assert verify(table, *options, line=two).status == 0
    assert run("verify", "dip.hsp", "-", "--cycle-time", "54", stdin=MOVES).status == 0
    assert "is for a table of moves" in run("verify", "dip.hsp", "plan.json", "--wrapped").err


def test_a_short_soak_is_not_excused_by_another_cycle_unless_times_wrap():
    table = "from,to,start\nLoad,Bath,0\nBath,Unload,30\n"
    assert "50 s too short" in verify(table, "--cycle-time", "54", line=DEEP).out
    assert verify(table, "--cycle-time", "54", "--wrapped", line=DEEP).status == 0


def test_a_move_off_the_route_is_a_violation_that_names_its_row():
    document = verify(MOVES.replace("Bath,Unload", "Bath,Load"), "--cycle-time", "54", "--json").json
    first, second = document["results"][0]["violations"]
    assert first["message"] == "row 3: carrier 1 follows Part, which has no move left from Bath to Load"
    assert (second["code"], document["valid"], len(document["assumptions"])) == ("missing", False, 1)


def test_the_only_hoist_that_can_make_a_move_makes_it():
    alike = "hoists 2 { speed 1 m/s; lift 4; lower 4; reach -1..5 m }"
    apart = "; ".join(
        f"hoist H{n} {{ speed 1 m/s; lift 4; lower 4; reach {r} m }}" for n, r in ((1, "0..2"), (2, "2..4"))
    )
    assert verify(MOVES, "--cycle-time", "54", line=PAIR.replace(alike, apart)).status == 0


@pytest.mark.parametrize("name", ["all.csv", "all.xlsx"])
def test_what_solve_writes_verifies(name):
    Path("all.hsp").write_text("".join(OTHER_KINDS.values()) + DIP + BATCH + DEEP)
    run("solve", "all.hsp", "--out", name)
    guards = ", but not checked: the waiting places, interlocks and drip times of a batch" * name.endswith("xlsx")
    assert run("verify", "all.hsp", name)[:2] == (0, f"line Dip: ok\nline Day: ok{guards}\nline Dip: ok\n")
    Path("all.hsp").write_text("".join(OTHER_KINDS.values()) + DIP.replace("30..40", "20..25") + BATCH + DEEP)
    assert "5 s too long" in run("verify", "all.hsp", name).out


def solved(line):
    result = timeway.solve(line, workers=1, work_limit=0.02)
    assume(result.moves and not result.overstays and not any("hold" in note for note in result.notes))
    return result


def read_back(line, data, cycle_time=None, wrapped=False):
    table = MoveTable("moves.csv", data, {}, Choices())
    ((_, rows),) = table.rows_by_line([line], None)
    moves = table.completed(line, rows, cycle_time, wrapped)
    assert [*moves.faults, *timeway.verify(line, moves.result)] == []
    return moves.result


def ways(result, period=1e9):
    return sorted(
        (round(m.start % period, 3) % period, round(m.end - m.start, 3), m.source, m.target) for m in result.moves
    )


@settings(max_examples=settings().max_examples // 2)
@given(lines(max_hoists=2) | batches(lines(max_hoists=2, max_moves=6)))
def test_any_exported_program_gives_back_its_moves(line):
    result = solved(line)
    found = read_back(line, as_csv([(line, result)]))
    period = 1e9 if line.batch else round(result.objective * result.repeats_after, 3)
    past = [move for move in result.moves if move.end <= 0]
    assert past or (found.objective, ways(found, period)) == (result.objective, ways(result, period))


@settings(max_examples=settings().max_examples // 4)
@given(lines(max_hoists=2))
def test_steps_are_inferred_from_shuffled_rows(line):
    result = solved(line)
    for wrapped, period in ((False, 1e9), (True, result.objective * result.repeats_after)):
        rows = [
            f"{m.carrier},{m.recipe},{m.hoist},{m.source},{m.target},{m.start % period:.4f},{m.end - m.start:.4f}\n"
            for m in random.Random(0).sample(result.moves, len(result.moves))
        ]
        table = "carrier,recipe,hoist,from,to,start,duration\n" + "".join(rows)
        assert len(read_back(line, table.encode(), result.objective, wrapped).moves) == len(result.moves)
