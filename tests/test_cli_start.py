from pathlib import Path

import pytest
from cli_support import DIP, folder, run  # noqa: F401

ROOMY = DIP.replace("tank Bath", "tank Bath slots 2").replace("30..40", "100..200")


def test_a_stored_result_is_matched_by_name_and_may_be_replaced():
    Path("two.hsp").write_text(DIP + ROOMY.replace("Dip", "Roomy"))
    Path("swapped.hsp").write_text(ROOMY.replace("Dip", "Roomy") + DIP)
    run("solve", "two.hsp", "--out", "plan.json")
    ran = run("solve", "swapped.hsp", "--start", "plan.json", "--out", "plan.json", "--time-limit", 0, "--json")
    assert (ran.status, [result["objective"] for result in ran.json["results"]]) == (0, [62, 54])
    assert run("verify", "swapped.hsp", "plan.json").status == 0


def test_a_block_with_no_stored_result_is_solved_afresh():
    ran = run("solve", "dip.hsp", "--start", "-", "--json", stdin='{"format": 1, "results": []}')
    assert (ran.status, ran.json["results"][0]["objective"], ran.json["faults"][0]["code"]) == (0, 54, "no-start")
    assert "has no result for line Dip" in ran.err


@pytest.mark.parametrize("arguments", [("dip.hsp", "missing.json"), ("dip.hsp", "dip.hsp"), ("-", "-")])
def test_a_start_that_cannot_be_read_is_bad_input(arguments):
    ran = run("solve", arguments[0], "--start", arguments[1], stdin=DIP)
    assert (ran.status, ran.out) == (2, "")
