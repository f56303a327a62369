"""Spreadsheets mean what they show, and messages name the date and the cell."""

import csv
from datetime import datetime, time

import openpyxl
import pytest
from builders import coast, plan, shuttle, silo
from openpyxl.styles import Font
from sheets import DATED, MATRIX, SILOS, UNITS, cell, edited, formatted, with_tables

import mirp


def test_a_merged_value_holds_for_every_row_and_column_that_it_spans(tmp_path):
    def merge(book):
        (draft := cell(book["ports"], "max_draft", 3)).value = 5
        book["ports"].merge_cells(f"{draft.coordinate}:{draft.offset(1).coordinate}")
        book["silos"].merge_cells("A2:A3")
        book["silos"].merge_cells("C4:D4")

    limit = {"max_draft": 5}
    assert edited(tmp_path, merge) == DATED.replace(
        ports=coast(D1=limit, D2=limit | {"silos": [silo(capacity=500)]}).ports
    )


def test_a_header_may_be_merged_over_two_rows(tmp_path):
    def merge(book):
        book["supplies"].insert_rows(2)
        book["supplies"].merge_cells("A1:A2")
        book["supplies"].merge_cells("B1:C2")

    assert edited(tmp_path, merge) == DATED


@pytest.mark.parametrize(
    "title, typed, meant",
    [
        *(("consumption (t/h)", 2, 2), ("Consumption [tonnes per day]", 48, 2), ("consumption (kg/min)", 100, 6)),
        *(("consumption (tpd)", 48, 2), ("consumption ('000 t/week)", 0.336, 2), ("consumption (approx.)", 2, 2)),
    ],
)
def test_a_known_unit_in_a_heading_is_converted(tmp_path, title, typed, meant):
    assert with_tables(tmp_path, silos=SILOS.format(title, typed)).port("D1").silos[0].consumption == pytest.approx(
        meant
    )


def test_so_are_those_of_ships_settings_and_the_matrix(tmp_path):
    ships = "name,start_port,speed (km/h),demurrage_cost (kUSD/day),cost_per_distance ($/km),start_time (days)\n"
    settings = "setting,value\nhorizon (weeks),2\n" + "".join(f"{kind}_unit,{unit}\n" for kind, unit in UNITS.items())
    tables = {
        "ships": ships + "V1,L,18.52,2.4,1,2\nV2,L,1,,,",
        "settings": settings,
        "distances": MATRIX.format("(km)"),
    }
    instance = with_tables(tmp_path, **tables)
    ship = instance.ships[0]
    figures = ship.speed, ship.demurrage_cost, ship.cost_per_distance, ship.start_time, instance.horizon
    assert (figures, instance.distances) == (pytest.approx((10, 100, 1.852, 48, 336)), DATED.distances)


@pytest.mark.parametrize(
    "change",
    [
        ("silos", "consumption", 120, '0 "t/day"'),
        ("silos", "consumption", 120, '0 "per day"'),
        ("silos", "consumption", 120, '0 "t/day"', "consumption (t)"),
        ("silos", "consumption", 5, '0 "t"', "consumption (t/h)"),
        ("silos", "capacity", 1, '#,##0.0"kt"'),
        ("silos", "capacity", 1000, "#,##0,"),
        ("silos", "capacity", 1000, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_)'),
        ("silos", "capacity", 1000, "[Blue][$-409]0"),
        ("ships", "cost_per_distance", 2, '"$"#,##0.00_);\\("$"#,##0.00\\)'),
        ("ships", "cost_per_distance", 2, "[$USD] 0", "cost_per_distance (per nmi)"),
        ("ships", "speed", 10, '0 "kn"', "speed (knots)"),
        ("distances", "D1", 185.2, '0 "km"'),
    ],
)
def test_and_one_that_a_number_format_shows(tmp_path, change):
    assert edited(tmp_path, formatted(*change)) == DATED


@pytest.mark.parametrize(
    "change, words",
    [
        (("silos", "capacity", 1000, '#,##0.0,"kt"'), "cell D2: its format hides thousands, so it may not be in kt"),
        (("silos", "capacity", 1000, "#,##0,", "capacity ('000)"), "cell D2: its format hides thousands"),
        (("silos", "minimum", 0.2, "0%"), "sheet silos, cell E2: is a percentage"),
        (("silos", "capacity", 1000, '0 "bags"'), "the number format says bags, but the quantity_unit is t"),
        (("silos", "capacity", 1000, '0 "t"', "capacity (kg)"), "cell D2: the number format says t, but the heading"),
        (("ships", "cost_per_distance", 2, "#,##0 [$€-407]"), "the number format says €, but the money_unit is USD"),
        (("ships", "cost_per_distance", 2, "\\£0"), "the number format says £, but the money_unit is USD"),
    ],
)
def test_a_number_format_that_says_otherwise_is_refused(tmp_path, change, words):
    with pytest.raises(mirp.InputError, match=words):
        edited(tmp_path, formatted(*change))


def test_two_currencies_are_refused_where_none_is_declared(tmp_path):
    def mix(book):
        for row, number_format in ((2, '"$"0'), (3, '0"€"')):
            cell(book["ships"], "cost_per_distance", row).number_format = number_format

    with pytest.raises(mirp.InputError, match=r"says €, and another gives the currency in \$"):
        edited(tmp_path, mix, coast())


def test_a_figure_under_a_date_has_its_own_unit_too(tmp_path):
    def across(book):
        cell(book["silos"], "consumption", 2).value = "forecast"
        del book["forecast"]
        sheet = book.create_sheet("forecast")
        sheet.append(["port", "product", "figures", "per", datetime(2027, 4, 3), datetime(2027, 4, 5)])
        sheet.append(["D1", "A", "rate", "day", 120, 0.24])
        sheet["F2"].number_format = '0.00 "kt"'

    assert edited(tmp_path, across).port("D1").silos[0].consumption == ((0, 5), (48, 10))


def test_what_is_struck_through_is_read_with_a_warning(tmp_path):
    with pytest.warns(mirp.InputWarning, match="sheet ships: what is struck through is read too, such as cell A3"):
        assert edited(tmp_path, lambda book: setattr(book["ships"]["A3"], "font", Font(strike=True))) == DATED


def test_a_time_zone_in_a_heading_is_not_dropped_in_silence(tmp_path):
    with pytest.warns(mirp.InputWarning, match="the heading says UTC.2, but all times are read as on one clock"):
        read = with_tables(tmp_path, closures="port,from (UTC+2),to\nD1,2027-04-03 06:00,2027-04-04")
    assert read.port("D1").closures == ((6, 24),)


@pytest.mark.parametrize(
    "tables, words",
    [
        ({"silos": SILOS.format("consumption (bbl/h)", 1)}, "says bbl/h, but the quantity_unit is t"),
        ({"silos": SILOS.format("consumption (bags/h)", 1)}, "says bags/h, but the quantity_unit is t"),
        ({"silos": SILOS.format("consumption (Mt/h)", 1)}, "Mt cannot be converted"),
        ({"silos": SILOS.format("consumption,stockout_cost (USD/t)", "1,1")}, "stockout_cost is in USD per h"),
        ({"silos": SILOS.format("consumption,loss_cost (EUR/t)", "1,1")}, "money_unit is USD"),
        ({"silos": "All figures in kt\n" + SILOS.format("consumption", 1)}, "names a unit that is not the instance's"),
        ({"distances": MATRIX.format("from (miles)")}, "distance_unit is nmi"),
        (
            {"ports": "name,max_draft (ft)\nL,9\nD1\nD2", "ships": "name,start_port,draft (m)\nV1,L,1\nV2,L"},
            "draft in ft",
        ),
        ({"closures": "port,from,to\nD1,2027-04-03 06.30,2027-04-04"}, "cell B2"),
        ({"closures": "port,from,to\nD1,Mon 3 April 2027,2027-04-04"}, "cell B2"),
        ({"closures": "port,from,to\nD1,2027-04-03 06:00 08:00,2027-04-04"}, "cell B2"),
        ({"windows": "port,open,close\nD1,6:00,14:00 am"}, "not a time of day"),
        ({"windows": "port,open,close\nD1,08:00,12:00\nD1,2027-04-06 20:00,2027-04-06 23:00"}, "row 3: D1 has a mix"),
        (
            {
                "ports": "name,window_period\nL\nD1,24\nD2",
                "windows": "port,open,close\nD1,8,12\nD1,2027-04-06,2027-04-07",
            },
            "row 3: D1 has a mix",
        ),
        (
            {"silos": SILOS.format("consumption", 1).replace("D2", "D1") + "D2,A,1,1,1"},
            "silos.csv, row 3: D1 lists A twice",
        ),
        ({"silos": SILOS.format("consumption,minimum", "1,600")}, "keep 600 or more as safety_stock"),
        ({"ships": "name,start_port\nV1,L\nV1,L"}, r"cell A3 \(name\): the name 'V1' is used twice"),
        ({"compartments": "ship,capacity\nV1,5"}, "compartments.csv: has no row for V2"),
        ({"compartments": "ship,capacity,cargo_product,cargo_quantity\nV1,5,A,6\nV2,5"}, r"cell D2 \(cargo_quantity\)"),
        ({"settings": "setting,value\ntime_unit,h"}, "settings.csv: has no horizon"),
        ({"incompatible": "product,other_product\nA,A"}, "incompatible.csv, row 2"),
        ({"distances": "from"}, "distances.csv: give distances or legs"),
        (
            {"distances": "Code,Name,l,d,e\nl,L,0,1,2\nd,D1,1,0,1\ne,D2,2,1,0".replace(",l,", ",k,")},
            "row 1: needs the ports' names",
        ),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_as_shown_is_refused_at_its_cell(tmp_path, tables, words):
    with pytest.raises(mirp.InputError, match=words):
        with_tables(tmp_path, **tables)


def test_a_matrix_may_have_a_column_of_codes(tmp_path):
    matrix = "Code,Name,L,D1,D2\nx,L,0,100,200\ny,D1,100,0,100\nz,D2,200,100,0"
    with pytest.warns(mirp.InputWarning, match="cell A1: this extra column is not read"):
        assert with_tables(tmp_path, distances=matrix) == DATED


def test_the_placeholder_of_a_formula_is_not_its_value(tmp_path):
    def formula(book):
        cell(book["ships"], "cost_per_distance", 2).value = "=1+1"

    with pytest.raises(mirp.InputError, match=r"\(cost_per_distance\): holds a formula that was never calculated"):
        edited(tmp_path, formula, xml=(rb"</f><v\s*/>|</f><v></v>", b"</f><v>0</v>"))
    assert edited(tmp_path, formula, xml=(rb"</f><v\s*/>|</f><v></v>", b"</f><v>2</v>")) == DATED


def test_24_00_in_a_clock_cell_is_midnight(tmp_path):
    def window(book):
        book["windows"].append(["D1", time(18), 1])
        book["windows"]["C2"].number_format = "h:mm"

    assert edited(tmp_path, window).port("D1").windows == ((18, 24),)


def test_hidden_rows_are_read_with_a_warning(tmp_path):
    with pytest.warns(mirp.InputWarning, match="hidden rows are read too, such as row 3"):
        assert edited(tmp_path, lambda book: setattr(book["silos"].row_dimensions[3], "hidden", True)) == DATED


def test_a_name_that_no_workbook_can_hold_is_refused(tmp_path):
    with pytest.raises(mirp.InputError, match=r"'V\\uffff' holds U\+FFFF"):
        mirp.write(coast(V1={"name": "V\uffff"}), tmp_path / "i.xlsx")
    assert not list(tmp_path.iterdir())


def typed_plan(tmp_path, *calls):
    rows = "".join(f"V1,{port},{start},{end},{hold},A,300\n" for port, start, end, hold in calls)
    (tmp_path / "p.csv").write_text("ship,port,start,end,compartment,product,quantity\n" + rows)
    return tmp_path / "p.csv"


def test_a_plan_follows_the_date_order_of_its_instance(tmp_path):
    mirp.write(DATED, tmp_path / "i")
    settings = tmp_path / "i" / "settings.csv"
    settings.write_text(settings.read_text().replace("date_order,,", "date_order,day first,"))
    instance = mirp.read(tmp_path / "i").with_rules(full_loads=False)
    path = typed_plan(tmp_path, ("L", "03/04/2027 00:00", "03/04/2027 03:00", 1))
    assert mirp.read_plan(path, instance).routes[0].calls[0].end == 3
    (tmp_path / "i" / "closures.csv").write_text("port,from,to\nD1,05/04/2027,04/13/2027")
    with pytest.raises(mirp.InputError, match="cannot have the day first"):
        mirp.read(tmp_path / "i")


@pytest.mark.parametrize(
    "calls, code, words",
    [
        (
            [("D1", "2027-04-03 10:00", "2027-04-03 13:00", 1)],
            1,
            "04-03 10:00: starts before the ship is ready at 2027-04-03 13:00",
        ),
        ([("D1", "2027-03-03 13:00", "2027-03-03 16:00", 1)], 1, "its calendar_start of 2027-04-03 00:00"),
        (
            [
                ("D1", "2027-04-03 13:00:00", "2027-04-03 15:59:26", 1),
                ("D2", "2027-04-04 09:00:01", "2027-04-04 09:00:02", 1),
            ],
            1,
            "34 seconds",
        ),
        ([("D9", "2027-04-03 13:00", "2027-04-03 16:00", 1)], 2, "cell B3 (port): unknown port"),
        ([("D1", "2027-04-03 13:00", "2027-04-03 16:00", 3)], 2, "cell E3 (compartment): V1 has compartments 1 to 2"),
    ],
)
def test_a_plans_faults_are_told_in_dates_and_cells(cli, tmp_path, calls, code, words):
    mirp.write(DATED, "i.json")
    found, out, errors = cli(
        "verify", "i.json", typed_plan(tmp_path, ("L", "2027-04-03", "2027-04-03 03:00", 1), *calls)
    )
    assert found == code and words in out + errors and " -7" not in out


@pytest.mark.parametrize("rounded", [False, True])
def test_a_plan_retyped_to_the_minute_is_still_valid(tmp_path, rounded):
    instance, known, path = mirp.read("coastal"), mirp.read_plan("coastal"), tmp_path / "p.csv"
    mirp.write(known, path, instance)
    rows = list(csv.DictReader(path.open()))
    with path.open("w", newline="") as file:
        (
            writer := csv.DictWriter(file, [name for name in rows[0] if "exact" not in name], extrasaction="ignore")
        ).writeheader()
        for row in rows:
            for edge in ("start", "end"):
                seconds = (datetime.fromisoformat(row[edge]) - datetime.min).total_seconds() + 30 * rounded
                row[edge] = datetime.min + (datetime(1, 1, 1, 0, 1) - datetime.min) * (seconds // 60)
            writer.writerow(row)
    with pytest.warns(mirp.InputWarning, match="to the minute"):
        retyped = mirp.read_plan(path, instance)
    assert mirp.verify(instance, retyped).cost == pytest.approx(mirp.verify(instance, known).cost, rel=1e-3)


def test_two_minutes_early_is_not_rounding(tmp_path):
    mirp.write(plan(V1=[shuttle()[0], shuttle()[1] | {"start": 13 - 2 / 60}]), tmp_path / "p.csv", DATED)
    assert not mirp.verify(DATED, mirp.read_plan(tmp_path / "p.csv", DATED)).valid


def test_check_sails_laden_legs_at_the_laden_speed():
    fast = {"ballast_speed": 20}
    findings = mirp.check(coast(V1=fast, V2=fast, D1={"silos": [silo(initial=40)]}))
    assert findings.covers[0].first_arrival == 10 and "earliest ship arrives at time 10" in findings.causes[0]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_lines_count_towards_the_limit_however_they_end(tmp_path, monkeypatch, line_end):
    monkeypatch.setattr("mirp.problem.limits.CELLS", 500)
    with pytest.raises(mirp.InputError, match="limit of 500 cells"):
        with_tables(tmp_path, silos=f"port{line_end}" + f"D1{line_end}" * 600)


def test_input_past_a_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    (tmp_path / "i.tsp").write_text("DIMENSION: 4000\nEDGE_WEIGHT_SECTION\nnot even numbers")
    (tmp_path / "i.json").write_text("," * 60)
    mirp.write(DATED, tmp_path / "i.xlsx")
    monkeypatch.setattr("mirp.problem.limits.CELLS", 50)
    monkeypatch.setattr("openpyxl.load_workbook", None)
    for name, words in (("i.tsp", "from 2 to 2000"), ("i.json", "limit of 50 values"), ("i.xlsx", "limit of 50 cells")):
        with pytest.raises(mirp.InputError, match=words):
            mirp.read(tmp_path / name)


def test_the_first_example_is_handed_over_as_it_was_typed(cli):
    assert cli("convert", "coastal", "c.xlsx")[0] == 0 and mirp.read("c.xlsx") == mirp.read("coastal")
    assert "dry dock" in [found.value for found in openpyxl.load_workbook("c.xlsx")["outages"][2]]
    verdict = mirp.verify(mirp.read("coastal"), mirp.read_plan("coastal"))
    assert verdict.valid and all(stock.lost <= stock.negligible for stock in verdict.stocks)
