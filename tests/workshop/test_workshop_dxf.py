import ezdxf
import pytest

import timeway

SHOP = """workshop Shop {
  floor 10 x 6 m { pillar P1 size 50 x 50 cm at (8, 5) m }
  machine "Säge 5%%c" size 4 x 1 m input (0, 0.5) m output (4, 0.5) m at (1, 1) m turned 90 fixed
  machine 车床 size 2 x 2 m at (5, 1) m fixed
  flow "Säge 5%%c" to 车床: 40
}"""


def test_a_plan_reads_back_in_metres(tmp_path):
    (shop,) = timeway.parse(SHOP)
    timeway.write(tmp_path / "plan.dxf", shop, timeway.solve(shop))
    document = ezdxf.readfile(tmp_path / "plan.dxf")
    layers = document.modelspace().groupby("layer")
    assert (document.units, document.audit().has_errors) == (ezdxf.units.M, False)
    assert set(layers["OUTLINE"][0].vertices()) == {(0, 0), (10, 0), (10, 6), (0, 6)}
    assert set(layers["AREAS"][0].vertices()) == {(8, 5), (8.5, 5), (8.5, 5.5), (8, 5.5)}
    assert set(layers["MACHINES"][0].vertices()) == {(1, 1), (2, 1), (2, 5), (1, 5)}
    assert (layers["INPUTS"][0].dxf.center, layers["OUTPUTS"][0].dxf.center) == ((1.5, 1, 0), (1.5, 5, 0))
    assert list(layers["FLOWS"][0].vertices())[::2] == [(1.5, 5), (6, 2)]
    assert [text.dxf.text for text in layers["NAMES"] + layers["AMOUNTS"]] == ["P1", "Säge 5%%%%%%c", "车床", "40"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("workshop W { machines A; part P: A; cells }", "workshop W has no floor plan"),
        (SHOP.replace("at (5, 1)", "at (1, 1)"), "workshop Shop has no plan to write as .dxf: it is infeasible"),
        (SHOP + SHOP.replace("Shop", "Other"), "one floor plan, not 2"),
    ],
)
def test_what_has_no_plan_is_refused_by_name(tmp_path, text, complaint):
    shops = timeway.parse(text)
    with pytest.raises(timeway.InputError, match=complaint):
        timeway.write(tmp_path / "plan.dxf", shops, [timeway.solve(shop) for shop in shops])
    assert not list(tmp_path.iterdir())
