from datetime import datetime

import jsonschema
import openpyxl
import pytest
from builders import CASES, call, case, coast, plan, read_with_tables, silo
from random_instances import random_operations

import mirp
from mirp.io import places_in
from mirp.io.json_schema import json_schema
from mirp.io.tables.examples import EXAMPLES
from mirp.io.tables.grids import csv_text

pytestmark = pytest.mark.filterwarnings("error::mirp.InputWarning")
DATED = {"calendar_start": "2027-03-01 00:00", "units": {"time": "h", "quantity": "t"}}
FORECAST = coast(D2={"silos": [silo(consumption=[[0, 5]])]}, **DATED)
LONG, WIDE = "port,product,date,rate,quantity,per\n", "port,product,figures,per,"
COMMITTED = "ship,call,port,start,end,compartment,product,quantity,moves_nothing\n"


def with_tables(folder, instance=FORECAST, **tables):
    return read_with_tables(folder, instance, **tables)


def assert_round_trip(instance, folder, targets=("a.xlsx", "a")):
    for target in targets:
        mirp.write(instance, folder / target)
        assert mirp.read(folder / target) == instance


@pytest.mark.slow
@pytest.mark.parametrize("name", [*(f"week-{n}" for n in range(1, 13)), *(f"season-{n}" for n in (10, 20, 40, 100))])
def test_the_cases_survive_tables_exactly(tmp_path, name):
    instance, planted = case(name), mirp.read_plan(CASES / f"{name}.plan.json")
    dated = instance.replace(calendar_start="2027-03-01 06:00")
    assert_round_trip(instance, tmp_path, ["a"])
    assert_round_trip(dated, tmp_path)
    for target in ("plan.xlsx", "plan.csv"):
        mirp.write(planted, tmp_path / target, dated)
        assert mirp.read_plan(tmp_path / target, dated).routes == tuple(r for r in planted.routes if r.calls)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_every_operating_field_survives_tables(tmp_path, seed):
    unit = (None, "min", "h", "day", "week")[seed % 5]
    calendar = {"calendar_start": "2027-03-01 06:00", "units": {"time": unit}} if unit else {}
    instance = random_operations(seed).replace(**calendar)
    assert_round_trip(instance, tmp_path, ("a.xlsx", "a") if seed < 10 else ["a"])
    if seed < 5:
        jsonschema.validate(instance.to_dict(), json_schema(mirp.Instance))


def test_the_json_schema_takes_dates_for_times_only():
    day, data = "2027-03-02", coast(**DATED).to_dict()
    data["ports"][0] |= {"closures": [[0, day]], "windows": [[day, 90]]}
    data["ports"][1] |= {"silos": [silo(consumption=[[0, 1], [day, 2]])]}
    data["ports"][1] |= {"orders": [{"product": "B", "quantity": 1, "earliest": day, "latest": day}]}
    data["ships"][0] |= {"outages": [[day, day]], "end_time": day, "committed": [{"port": "L", "end": day}]}
    validator = jsonschema.Draft202012Validator(json_schema(mirp.Instance))
    validator.validate(data)
    assert mirp.Instance.from_dict(data).ships[0].end_time == 24
    data["ports"][1]["silos"] = [silo(consumption=[[0, day]])]
    assert not validator.is_valid(data)


def test_a_date_keeps_its_exact_time_until_it_is_changed(tmp_path):
    start = 27 + 11 / 13  # 03:50:46.154 on the second day
    mirp.write(coast(V1={"committed": [{"port": "L", "start": start}]}, **DATED), tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book["committed"]["D2"].value == datetime(2027, 3, 2, 3, 50, 46, 154000)
    for minute, expected in ((50, start), (51, 27.85)):
        book["committed"]["D2"] = datetime(2027, 3, 2, 3, minute)
        book.save(tmp_path / "a.xlsx")
        assert mirp.read(tmp_path / "a.xlsx").ships[0].committed[0].start == pytest.approx(expected, abs=1e-10)


def test_a_time_that_no_date_can_show_stays_a_number(tmp_path):
    assert_round_trip(coast(V1={"end_time": 1e12}, horizon=100 / 7, **DATED), tmp_path)


@pytest.mark.parametrize(
    "text, steps",
    [
        (LONG + "D2,A,2027-03-01,48,,day\nd2,a,2027-03-03 12:00,0,,day", [(0, 2), (60, 0)]),
        (LONG + "D2,A,2027-03-01,,96,2 days\nD2,A,2027-03-03,,336,week", [(0, 2), (48, 2)]),
        ("port,product,date,quantity (kt),per\nD2,A,0,0.336,week", [(0, 2)]),
        ("port,product,date,Rate (t/day)\nD2,A,0,48", [(0, 2)]),
        (WIDE + "2027-03-01,2027-03-03\nD2,A,rate,day,48,72", [(0, 2), (48, 3)]),
        (WIDE + "0,50,# total\nD2,A,quantity,50,100,150,250", [(0, 2), (50, 3)]),
        # February has 672 hours and March 744.
        (WIDE + "2027-02-01,2027-03-01,2027-04-01\nD2,A,quantity,month,672,1488,720", [(0, 2), (744, 1)]),
        (WIDE + "Feb 2027,2027-03,April 2027\nD2,A,quantity,month,672,1488,720", [(0, 2), (744, 1)]),
        (LONG + "D2,A,Mar 2027,48,,day\nD2,A,2027-03-02 24:00,0,,day", [(0, 2), (48, 0)]),
        (WIDE + "18/02/2027,25/02/2027,04/03/2027,11/03/2027\nD2,A,Quantities,weekly,,168,336,", [(0, 1), (72, 2)]),
    ],
)
def test_forecasts_as_planners_keep_them(tmp_path, text, steps):
    assert with_tables(tmp_path, forecast=text).port("D2").silos[0].consumption == tuple(steps)


def test_committed_cargo_may_be_listed_free_or_none(tmp_path):
    expected = [call("L", 2, None, (1, "A", 50), (2, "B", 0)), call("D1", None, None), {"port": "D2"}]
    rows = ["V1,1,L,2,,1,A,50", "V1,1,L,,,2,B,0", "V1,2,D1,,,,,,yes", "V1,3,D2"]
    sorted_by_port = [rows[2], rows[3], *rows[:2]]
    unnumbered = [f"V1,{row[4:]}" for row in rows]
    for lines in (sorted_by_port, unnumbered):
        found = with_tables(tmp_path, coast(), committed=COMMITTED + "\n".join(lines))
        assert found == coast(V1={"committed": expected})


def test_a_schedule_serves_as_committed_calls(tmp_path):
    calls = [call("L", 1 / 7, 4, (1, "A", 300)), call("D1", 14, 17, (1, "A", 300))]
    mirp.write(coast(**DATED), tmp_path)
    mirp.write(plan(V1=calls), tmp_path / "committed.csv", coast(**DATED))
    assert mirp.read(tmp_path) == coast(V1={"committed": calls}, **DATED)


def test_a_file_with_semicolons_shares_no_decimal_mark_with_files_with_commas(tmp_path):
    orders = "port;product;quantity;earliest;latest\nD2;B;1.500;0;"
    with pytest.raises(mirp.InputError, match=r"could mean 1\.5 or 1500"):
        with_tables(tmp_path, coast(V1={"speed": 10.5}), orders=orders + "9")
    found = with_tables(tmp_path, coast(V1={"speed": 10.125}), orders=orders + "9,5")
    assert (found.port("D2").orders[0].quantity, found.ships[0].speed) == (1500, 10.125)


SILOS = "port,product,initial,capacity,consumption\nD1,A,5,9,1\n"
ORDERS = "port,product,quantity,earliest,latest\n"


@pytest.mark.parametrize(
    "table, text, place, words",
    [
        ("forecast", LONG + "D2,A,0,1,,h\nD2,A,50,1,,h\nD2,A,20,1,,h", "row 4", "put the steps in order of time"),
        ("forecast", WIDE + "0,50,50\nD2,A,quantity,50,1,1,1", "cell G2", "with each time once"),
        ("forecast", LONG + "D2,A,2027-03-02,1,,h", "row 2", "add one from 2027-03-01 00:00"),
        ("forecast", LONG + "D2,A,0,1,,h\nD2,B,0,1,,h", "cell B3 (product)", "D2 has no silo for B"),
        ("forecast", LONG + "D2,A,0,1,,", "cell F2 (per)", "the rate has no period"),
        ("forecast", LONG + "D2,A,0,1,1,h", "row 2", "both a rate and a quantity"),
        ("forecast", LONG + "D2,A,0,1,,month", "cell F2 (per)", "months differ in length"),
        ("forecast", LONG + "D2,A,0,1,,fortnight", "cell F2 (per)", "must be a period such as"),
        ("forecast", LONG + "D2,A,0,-24,,day", "cell D2 (rate)", "at least 0, not -24"),
        ("forecast", LONG + "D2,A,,1,,h", "cell C2 (date)", "is empty"),
        ("forecast", LONG + "D2,A,0,,5,day\nD2,A,48,,5,day", "row 2", "its period ends at 2027-03-02 00:00"),
        ("forecast", "port,product,date,rate (t/day),per\nD2,A,0,1,h", "cell E2 (per)", "the heading of rate says day"),
        ("forecast", WIDE + "0,24,48\nD2,A,rate,h,1,,1", "cell F2", "could mean none or no change"),
        ("forecast", WIDE + "0,Week 10\nD2,A,rate,h,1,1", "cell F1 (date)", "must be a number, or a date"),
        ("forecast", "port,product,2027-03-01\nD2,A,5", "", "could be rates or quantities"),
        ("silos", SILOS + "D2,A,5,9,1", "cell E3 (consumption)", "also has a forecast (forecast.csv, row 2)"),
        ("silos", SILOS + "D2,A,5,9,", "row 3", "type forecast under consumption or under production"),
        ("silos", SILOS + "D1,B,5,9,forecast\nD2,A,5,9,forecast", "cell E3 (consumption)", "no rows for this silo"),
        ("silos", SILOS.replace("tion", "tion (t/month)"), "column consumption", "but the time_unit is h"),
        ("forecast", "port,product,figures (bbl),per,0\nD2,A,rate,h,1", "column rate", "but the quantity_unit is t"),
        ("orders", ORDERS + "D2,B,1,30,40\nD2,B,1,10,30", "row 2", "leave a gap between them"),
        ("orders", ORDERS + "D2,A,1,30,40", "row 2", "keep the silo, and add the order's"),
        ("orders", ORDERS + "D2,C,1,30,40", "cell B2 (product)", "unknown product 'C'"),
        ("closures", "port,from,to\nL,2027-02-27,2027-03-02", "cell B2 (from)", "type 2027-03-01 00:00 or later"),
        ("closures", "port,start,end\nL,1,2\nL,9,8", "row 3", "swap the two times"),
        ("outages", "ship,from,to\nV2,1,9\nV1,1,9\nV2,8,20", "row 4", "overlaps the outage from 2027-03-01 01:00"),
        ("committed", COMMITTED + "V2,2,D1,5\nV2,1,L,9", "cell D2 (start)", "put its calls and times in order"),
        ("committed", COMMITTED + "V1,1,L,,,1,A,5\nV1,1,L,,,3,A,5", "cell F3 (compartment)", "compartments 1 to 2"),
        ("committed", COMMITTED + "V1,1,L,,,1,A", "cell H2 (quantity)", "is required"),
        ("committed", COMMITTED + "V1,1,L,,,1,A,5,yes", "cell I2 (moves_nothing)", "the call lists cargo"),
        ("committed", COMMITTED + "V1,1,L\nV1,1,D1", "cell C3 (port)", "give each call its own number"),
        ("committed", COMMITTED + "V1,,L,1\nV1,,L,2", "cell D3 (start)", "differs from committed.csv, cell D2"),
        ("committed", COMMITTED + "V1,1,L\nV1,,D1", "cell B3 (call)", "number all of this ship's calls"),
        ("committed", COMMITTED + "V1,3,D1\nV1,1,L", "cell B2 (call)", "the ship has no call 2"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_is_unclear_or_contradictory_names_its_row_and_the_fix(tmp_path, table, text, place, words):
    with pytest.raises(mirp.InputError) as error:
        with_tables(tmp_path, **{table: text})
    [problem] = error.value.problems
    assert problem.place == f"{table}.csv, {place}".strip(", ")
    assert words in problem.message


@pytest.mark.parametrize(
    "table, text, words",
    [
        ("forecast", LONG + "D2,A,0,,48,day", "ends at 2027-03-02 00:00, so its last rate runs on"),
        ("forecast", WIDE + "2026-03-01,2026-03-08\nD2,A,rate,h,1,2", "is before the plan begins"),
        ("closures", "port,from,to\nL,2027-03-02,2027-03-02", "end it on the day after"),
        ("committed calls", COMMITTED + "V1,1,L", "'committed calls' is not read"),
        ("Dry docks", "ship,from,to\nV1,3,5", "Name it outages"),
        ("commitments", COMMITTED + "V1,1,L", "Name it committed"),
        ("committed", "ship,port,arrival\nV1,L,2027-03-02", "name it start"),
        ("closures", "port,from,to,reason\nL,0,46449,storm", "If it is the date 2027-03-03"),
        ("outages", "ship,from,to\nV1,0,20270305", "If it is the date 2027-03-05"),
        ("orders", "port,product,quantity,from,to\nD2,B,1,2027-03-02,2027-03-02", "end it on the day after"),
        ("forecast", WIDE + "0,1,2\nD2,A,rate,week,1,2,3", "If they number the periods"),
    ],
    ids=lambda value: value[-25:],
)
def test_what_may_be_a_slip_gets_a_warning(tmp_path, table, text, words):
    with pytest.warns(mirp.InputWarning, match=words):
        with_tables(tmp_path, **{table: text})


def test_a_location_is_worded_for_the_file_that_was_read(tmp_path):
    instance = coast(V2={"committed": [call("L", 0, 1, (1, "A", 5), (2, "A", 5)), {"port": "D1"}]})
    for name, place in (("a.xlsx", "sheet committed, row 4"), ("a.json", "ships[1] (V2).committed[1] (D1)")):
        mirp.write(instance, tmp_path / name)
        assert places_in(tmp_path / name, instance)(("ships", 1, "committed", 1)) == place


def test_the_template_has_examples_that_work(cli, tmp_path):
    assert cli("template", "a")[0] == 0
    assert "dates across the top" in (tmp_path / "a" / "examples.csv").read_text()
    found = []
    for layout in (name for name in EXAMPLES if name.startswith("forecast")):
        for name, rows in (EXAMPLES | {"forecast": EXAMPLES[layout]}).items():
            (tmp_path / "a" / f"{name.partition(',')[0]}.csv").write_text(
                csv_text(EXAMPLES[layout] if "forecast" in name else rows)
            )
        found.append(mirp.read(tmp_path / "a"))
    by_row, across = found
    assert by_row == across
    assert by_row.port("Bay").silos[1].consumption == ((0, 2.5), (168, 3.75), (336, 3.125))
