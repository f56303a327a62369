"""The sheets that people forward, and the report's opening, against hand-worked plans."""

import re
from datetime import datetime

import openpyxl
import pytest
from builders import call, case, coast, plan, shuttle, silo
from random_plans import random_case

import mirp

UNITS = {"time": "h", "quantity": "t", "money": "EUR", "distance": "nmi"}
TWICE = plan(V1=shuttle(300) + shuttle(200, start=30))


def sheets_of(tmp_path, instance, planned):
    mirp.write(planned, tmp_path / "plan.xlsx", instance)
    sheets = {}
    for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx"):
        assert not any(cell.data_type == "f" for row in sheet.rows for cell in row)
        header, *rows = sheet.values
        sheets[sheet.title] = [dict(zip(header, row, strict=True)) for row in rows]
    return sheets


def column(rows, heading):
    return [row[heading] for row in rows]


def test_a_hand_worked_plan(tmp_path):
    """Each round trip is 200 nmi at 2. Hire at 10 runs from loading until the ship is back: 26 h, and 24 h."""
    instance = coast(units=UNITS, calendar_start="2027-03-01 06:00", V1={"fixed_cost": 70, "charter_cost": 10})
    sheets = sheets_of(tmp_path, instance, TWICE)
    assert list(sheets) == ["schedule", "voyages", "arrivals", "stocks", "final stocks", "fleet", "costs"]
    assert column(sheets["voyages"], "cost (EUR)") == [730, 640, 1370]
    assert column(sheets["voyages"], "distance (nmi)") == [200, 200, 400]
    assert column(sheets["voyages"], "delivered A (t)") == [300, 200, 500]
    assert column(sheets["voyages"], "route") == ["L → D1", "L → D1", "all voyages"]
    # D1 has 500 and uses 5 an hour. The calls start at 13 and 42.
    drops = [row for row in sheets["arrivals"] if row["port"] == "D1"]
    assert column(drops, "start") == [datetime(2027, 3, 1, 19), datetime(2027, 3, 3)]
    assert column(drops, "stock before (t)") == [435, 590]
    assert column(drops, "stock after (t)") == [735, 790]
    assert column(drops, "cover (h)") == [87, 118]
    assert column(sheets["stocks"], "time")[:2] == [datetime(2027, 3, 1, 6), datetime(2027, 3, 2)]
    assert column(sheets["stocks"], "D1 · A (t)") == [500, 710, 790, 670, 550, 500]
    assert column(sheets["fleet"], "at sea in ballast (h)") == [20, 0, 20]
    assert column(sheets["fleet"], "handling (h)") == [10, 0, 10]
    assert [tuple(row.values()) for row in sheets["costs"]] == [
        *(("travel", 800), ("fixed", 70), ("charter", 500), ("total", 1370))
    ]
    assert mirp.verify(instance, mirp.read_plan(tmp_path / "plan.xlsx", instance)).cost == pytest.approx(1370)


def test_cover_follows_the_forecast_and_a_producer_has_room(tmp_path):
    """At 13, D1 has 435: 35 go by 20, and the rest at 20 an hour. L has room for 400 at 4 an hour."""
    forecast = silo(consumption=[[0, 5], [20, 20]], loss_cost=1)
    works = {"supplies": None, "silos": [{"product": "A", "initial": 600, "capacity": 1000, "production": 4}]}
    instance = coast(D1={"silos": [forecast]}, L=works)
    assert column(sheets_of(tmp_path, instance, plan(V1=shuttle()))["arrivals"], "cover") == [100, 27]


@pytest.mark.parametrize("seed", range(8))
def test_the_voyages_and_the_silos_add_up_to_the_cost(tmp_path, seed):
    instance, known, _ = random_case(seed)
    verdict, sheets = mirp.verify(instance, known), sheets_of(tmp_path, instance, known)
    ashore = sum(verdict.costs[part] for part in ("stockout", "overflow", "safety"))
    for name in ("voyages", "fleet"):
        assert sum(column(sheets[name], "cost")[:-1]) + ashore == pytest.approx(verdict.cost, abs=0.01)


def test_delivery_problems_and_plans_with_nothing_or_with_faults(tmp_path):
    sheets = sheets_of(tmp_path, case("bulk10"), mirp.read_plan("bulk10"))
    assert list(sheets) == ["schedule", "voyages", "arrivals", "fleet", "costs"]
    assert list(sheets_of(tmp_path, coast(), plan())) == ["schedule", "stocks", "final stocks", "fleet", "costs"]
    broken = sheets_of(tmp_path, coast(), plan(V1=[call("D1", 0, 0)]))
    assert broken["costs"][-1] == {"part": "no total: the plan breaks a rule", "cost": None}


def test_names_stay_text(tmp_path):
    name = "=1+1"
    instance = coast(V1={"name": name}, D2={"name": name}, L={"supplies": ["A", "B"]})
    sheets = sheets_of(tmp_path, instance, plan(**{name: shuttle()}))
    assert sheets["fleet"][0]["ship"] == sheets["voyages"][0]["ship"] == name
    assert f"{name} · A" in sheets["stocks"][0]


def test_the_report_answers_the_manager_first(tmp_path):
    instance = coast(units=UNITS, horizon=400, D1={"silos": [silo(loss_cost=1)]}, D2={"silos": [silo(consumption=1)]})
    result = mirp.solve(instance, lambda _: plan(V1=shuttle(300) + shuttle(200, start=170)))
    mirp.write_report(tmp_path / "r.html", result)
    page = (tmp_path / "r.html").read_text("utf-8")
    headings = [re.sub(r" \(.*", "", text) for text in re.findall(r"<h2[^>]*>([^<]*)", page)]
    assert headings[:4] == [
        *("Stock-outs and overflows", "Cost by part"),
        *("What sails in the first week, until 168.00", "Where it is tight"),
    ]
    assert headings[-1] == "How the plan was found"
    assert page.index("Silos that run dry") < page.index('id="total"') < page.index('id="cover">0<')
    assert re.search(r'id="week">.*?</table>', page, re.DOTALL)[0].count("L → D1") == 1
