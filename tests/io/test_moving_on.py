"""`advance` gives the planner's own workbook back."""

import warnings
import zipfile
from datetime import datetime

import openpyxl
import pytest
from builders import coast, silo
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill
from random_plans import VOYAGES, committed_to, random_case

import mirp


def cells(path, sheet):
    return list(openpyxl.load_workbook(path)[sheet].values)


def not_kept(advanced, target, like):
    with warnings.catch_warnings(record=True, action="always") as caught:
        mirp.write(advanced, target, like=like)
    return " ".join(str(warning.message) for warning in caught)


def with_values(path, values):
    """Give formulas the values that a spreadsheet would have saved."""
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, xml in parts.items():
            for formula, value in values.items():
                for empty in ("<v></v>", "<v />", "<v/>"):
                    xml = xml.replace(f"<f>{formula}</f>{empty}".encode(), f"<f>{formula}</f><v>{value}</v>".encode())
            new.writestr(name, xml)


def test_units_layout_notes_formulas_and_extra_sheets_are_kept(cli, tmp_path):
    cli("convert", "coastal", "own.xlsx")
    book = openpyxl.load_workbook("own.xlsx")
    book["ships"]["A2"].comment, book["silos"]["C2"].fill = Comment("ask Ops", "me"), PatternFill("solid", "FFFF00")
    book["forecast"]["F2"], book["silos"]["G2"] = "=4*500", "=C2-750"
    book.create_sheet("# my sums")["A1"] = "=SUM(silos!C2:C12)"
    book.save("own.xlsx")
    with_values("own.xlsx", {"4*500": 2000, "C2-750": 1650, "SUM(silos!C2:C12)": 1})
    code, _, said = cli(
        "advance", "own.xlsx", "coastal", "--to", "2027-03-08", "-o", "next.xlsx", "--plan", "rest.json"
    )
    assert code == 0 and "formulas that depend on a changed cell, such as sheet silos, cell G2" in said
    new = openpyxl.load_workbook("next.xlsx")
    assert new.sheetnames == book.sheetnames and new["# my sums"]["A1"].value == "=SUM(silos!C2:C12)"
    assert new["ships"]["A2"].comment.text == "ask Ops" and new["silos"]["C2"].fill.fgColor.rgb.endswith("FFFF00")
    assert (new["forecast"]["F2"].value, new["silos"]["G2"].value) == ("=4*500", 1650)
    for sheet in ("ports", "windows", "closures", "outages"):
        assert cells("next.xlsx", sheet)[: book[sheet].max_row] == cells("own.xlsx", sheet)
    assert [row[3:] for row in cells("next.xlsx", "ships")] == [row[3:] for row in cells("own.xlsx", "ships")]
    assert mirp.read("next.xlsx").calendar_start == datetime(2027, 3, 8)
    advanced = mirp.advance(mirp.read("coastal"), mirp.read_plan("coastal"), "2027-03-08")
    expected = mirp.verify(advanced.instance, advanced.plan).cost
    assert mirp.verify(mirp.read("next.xlsx"), mirp.read_plan("rest.json")).cost == pytest.approx(expected)


def test_an_empty_week_that_comes_within_the_horizon_repeats_the_last(tmp_path, cli):
    cli("convert", "coastal", "own.xlsx")
    book = openpyxl.load_workbook("own.xlsx")
    book["forecast"].cell(1, book["forecast"].max_column + 1, datetime(2027, 3, 29))
    book.save("own.xlsx")
    advanced = mirp.advance(mirp.read("own.xlsx"), mirp.read_plan("coastal"), "2027-03-08", horizon="2027-04-05")
    lost = not_kept(advanced, "next.xlsx", "own.xlsx")
    assert "repeat the last figure" in lost and all(row[-1] == row[-2] for row in cells("next.xlsx", "forecast")[1:])


def test_a_pause_stops_a_silos_flow_until_its_time(tmp_path):
    mirp.write(coast(D1={"silos": [silo(consumption=[[0, 5], [4, 6], [20, 7]])]}), tmp_path / "i.xlsx")
    book = openpyxl.load_workbook(tmp_path / "i.xlsx")
    column = [cell.value for cell in book["silos"][1]].index("paused_until")
    book["silos"][2][column].value, book["silos"][3][column].value = 10, 3
    book.save(tmp_path / "i.xlsx")
    stepped, constant = (port.silos[0].steps for port in mirp.read(tmp_path / "i.xlsx").ports[1:])
    assert list(stepped) == [(0, 0), (10, 6), (20, 7)] and list(constant)[:1] == [(0, 0)] and constant[1][0] == 3


@pytest.mark.filterwarnings("ignore:.*its rate holds throughout")
@pytest.mark.parametrize("name", ["coastal", "coastal-eco"])
def test_a_workbook_can_be_moved_on_again_and_again(name, tmp_path, cli):
    cli("convert", name, "0.xlsx")
    sailed = mirp.read_plan(name)
    for turn in range(1, 7):
        advanced = mirp.advance(mirp.read(f"{turn - 1}.xlsx"), sailed, 101.3)
        assert "could not state" not in not_kept(advanced, f"{turn}.xlsx", f"{turn - 1}.xlsx")
        assert cells(f"{turn}.xlsx", "forecast") == cells("0.xlsx", "forecast")
        sailed = advanced.plan
    assert "demurrage_cost (EUR/day)" in cells("6.xlsx", "ships")[0]


@pytest.mark.filterwarnings("ignore::mirp.InputWarning")
@pytest.mark.parametrize("seed", [*range(12), *range(VOYAGES, VOYAGES + 8)])
def test_any_workbook_states_the_new_instance(seed, tmp_path):
    instance, known, rng = random_case(seed)
    instance = committed_to(instance, known, rng)
    instance = instance.replace(calendar_start="2027-03-01", units={"time": "h"}) if seed % 2 else instance
    mirp.write(instance, tmp_path / "old.xlsx")
    advanced = mirp.advance(instance, known, round(rng.uniform(0, 0.8 * instance.horizon), 1))
    assert "could not state" not in not_kept(advanced, tmp_path / "new.xlsx", tmp_path / "old.xlsx")
    costs = (mirp.verify(each, advanced.plan).cost for each in (mirp.read(tmp_path / "new.xlsx"), advanced.instance))
    assert next(costs) == pytest.approx(next(costs), rel=1e-6)


def test_a_workbook_of_another_instance_is_not_passed_off_as_this_one(tmp_path):
    advanced = mirp.advance(mirp.read("coastal"), mirp.read_plan("coastal"), 100)
    lost = not_kept(advanced, tmp_path / "new.xlsx", "coastal-eco")
    assert "could not state the new instance" in lost and not mirp.read(tmp_path / "new.xlsx").densities
