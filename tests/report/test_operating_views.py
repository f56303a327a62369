"""The operating rules in the report, the charts and the schedules, on one plan worked by hand."""

import csv
import html
import re

import matplotlib.pyplot as plt
import openpyxl
import pytest
from builders import CASES, call, case, coast, plan, shuttle, silo, two_sources

import mirp
from mirp.report import activities

ORDERS = [
    {"product": "B", "quantity": 100, "earliest": 0, "latest": 45},
    {"product": "B", "quantity": 80, "earliest": 60, "latest": 70, "loss_cost": 3},
]
STEPPED = silo(consumption=[[0, 5], [20, 10], [120, 1]], safety_stock=380, safety_cost=2, loss_cost=1)
WEEK = two_sources(
    L={"berths": 2, "loading_cost": 0.5},
    D1={"silos": [STEPPED], "closures": [[20, 25], [22, 30]]},
    D2={"orders": ORDERS},
    V1={"committed": [{"port": "L"}], "end_time": 60},
    V2={"start_port": "D1", "outages": [[4, 9]]},
)
PLAN = plan(
    V1=[
        call("L", 0, 2, (1, "A", 200)),
        call("L2", 7, 11, (1, "A", 300), (2, "B", 100)),
        call("D1", 30, 35, (1, "A", 500)),
        call("D2", 45, 46, (2, "B", 100)),
    ],
    V2=[call("L", 17, 18, (1, "B", 50)), call("D2", 60, 61, (1, "B", 50))],
)


def bars_of(ship, instance=WEEK, planned=PLAN):
    bars = activities.bars(instance, mirp.verify(instance, planned))
    return sorted((bar.start, bar.end, bar.activity) for bar in bars if bar.ship == ship)


def report(tmp_path, instance, planned):
    mirp.write_report(tmp_path / "r.html", instance, planned)
    return (tmp_path / "r.html").read_text("utf-8")


def table_rows(page):
    rows = (re.split(r"<td[^>]*>", row)[1:] for row in re.findall(r"<tr.*?</tr>", page, re.DOTALL))
    return [[html.unescape(re.sub(r"<[^>]*>", "", cell)).strip() for cell in row] for row in rows]


def test_a_wait_is_cut_at_closures_and_a_passage_at_outages():
    assert bars_of("V1")[:6] == [
        (0, 2, "loading"),
        (2, 7, "sailing"),
        (7, 11, "loading"),
        (11, 16, "sailing"),
        (16, 20, "waiting"),
        (20, 30, "port closed"),
    ]
    assert bars_of("V2")[:4] == [(0, 4, "ballast"), (4, 9, "off hire"), (9, 15, "ballast"), (15, 17, "waiting")]


def test_fleet_use_counts_no_hour_twice():
    # V1 sails home from 46 to 61, which ignores its outage and its end_time.
    instance = WEEK.replace(ships=[WEEK.ships[0].replace(outages=[[50, 70]]), WEEK.ships[1]])
    use = activities.fleet_use(instance, activities.bars(instance, mirp.verify(instance, PLAN)))["V1"]
    assert (use["ballast"], use["off hire"], use["no longer available"]) == pytest.approx((0.15, 0.09, 0.30))
    assert sum(use.values()) == pytest.approx(1)
    assert activities.busy_share(use) == pytest.approx(0.47)


def test_the_report_lists_orders_dips_loadings_costs_and_berths(tmp_path):
    page = report(tmp_path, WEEK, PLAN)
    rows = table_rows(page)
    short = ["D2", "B", "60.00 to 70.00", "80.00", "50.00", "30.00", "90.00", "50 by V2 at 60.00"]
    met = ["D2", "B", "0.00 to 45.00", "100.00", "100.00", "0.00", "must be met", "100 by V1 at 45.00"]
    assert rows.index(short) < rows.index(met)
    # D1 has 400 at 20, 380 at 22, and 300 + 500 at 30. It is back at 380 at 72: 8 + 28 hours at 10.
    assert ["D1", "A", "360.00", "720.00", "22.00 to 30.00, 72.00 to 100.00"] in rows
    assert ["V1", "1", "L from 0.00then L2 from 7.00", "500 A100 B"] in [row[:4] for row in rows]
    assert all(part in [row[:2] for row in rows] for part in (["loading", "125.00"], ["safety", "720.00"]))
    # Five hours alongside of the 90 for which D1 is open.
    assert ["D1", "1", "1", "1", "5.00", "10.00", "6%", ""] in rows
    assert [page.count(f'class="{mark}"') for mark in ("committed", "safety", "rates")] == [1, 1, 1]


def test_ships_alongside_together_are_at_different_berths(tmp_path):
    # 3 + 3 hours of two berths' 200.
    page = report(tmp_path, coast(L={"berths": 2}), plan(V1=shuttle(), V2=shuttle(start=2)))
    assert ["L", "2", "2", "2", "6.00", "0.00", "3%", ""] in table_rows(page)


def test_a_report_without_operating_fields_has_no_word_of_them(tmp_path):
    page = report(tmp_path, coast(), plan(V1=shuttle()))
    assert not re.search("off hire|committed|Orders|Berth|safety|closed", page)


@pytest.mark.parametrize("name", ["week-1", "season-10"])
def test_a_ships_bars_never_overlap_while_it_works(name):
    instance, planted = case(name), mirp.read_plan(CASES / f"{name}.plan.json")
    for route in (route for route in planted.routes if route.calls):
        bars = [bar for bar in bars_of(route.ship, instance, planted) if bar[0] < route.calls[-1].end - 1e-3]
        assert [bar[0] for bar in bars[1:]] == pytest.approx([bar[1] for bar in bars[:-1]], abs=2e-3)


def test_the_charts_show_closures_loadings_and_rates():
    figure, (gantt, stock, stowage) = plt.subplots(3)
    mirp.plots.gantt((WEEK, PLAN), gantt)
    assert [label.get_text() for label in gantt.get_yticklabels()] == ["V1", "V2", "D1"]
    assert {"off hire", "port closed", "committed"} <= {text.get_text() for text in gantt.get_legend().get_texts()}
    mirp.plots.stock((WEEK, PLAN), "D1", "A", stock)
    rates, edges, _ = figure.axes[-1].patches[0].get_data()
    assert (list(rates), list(edges)) == ([5, 10], [0, 20, 100])
    mirp.plots.stowage((WEEK, PLAN), stowage)
    assert [bar.get_width() for bar in stowage.patches if bar.get_fill()] == [500, 100, 50]
    plt.close(figure)


def test_orders_alone_leave_no_stock_to_draw():
    instance = coast(D1={"silos": [], "orders": ORDERS}, D2={"silos": [], "orders": ORDERS})
    with pytest.raises(mirp.InputError, match="has no silos"):
        mirp.plots.stock((instance, plan()))
    plt.close()


def test_a_schedule_has_remarks_and_orders_and_reads_back(tmp_path):
    for name in ("plan.csv", "plan.xlsx"):
        mirp.write(PLAN, tmp_path / name, WEEK)
        assert mirp.read_plan(tmp_path / name, WEEK).routes == PLAN.routes
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert {(row["ship"], row["port"]): row["remarks"] for row in rows if row["remarks"]} == {
        ("V1", "L"): "committed",
        ("V1", "D1"): "waits for the port to reopen",
        ("V1", "D2"): "available until 60.00",
        ("V2", "L"): "after off hire 4.00 to 9.00",
    }
    orders = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["orders"].values)
    assert orders[-1] == ("D2", "B", 60, 70, 80, 50, 30, 90, "50 by V2 at 60.00")


def test_the_terminal_lists_dips_and_orders(cli, tmp_path):
    mirp.write(WEEK, tmp_path / "week.json")
    mirp.write(PLAN, tmp_path / "plan.xlsx", WEEK)
    code, out, _ = cli("verify", "week.json", "plan.xlsx")
    words = " ".join(out.split())
    assert code == 0 and "Orders: 1 of 2 met in full" in words
    assert "D1 A 360.00 720.00" in words and "80.00 50.00 30.00 90.00" in words
