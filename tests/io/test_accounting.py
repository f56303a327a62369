"""Everything on a sheet is understood in full, or named."""

import json
import re

import pytest
from builders import coast
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from sheets import DATED, SILOS, UNITS, edited, formatted, with_tables

import mirp

pytestmark = pytest.mark.filterwarnings("error::mirp.InputWarning")
PORTS = "name,{}\nL,{}\nD1\nD2\n"


@pytest.mark.parametrize("note", ['"see annex', '"rush" order', '"a\nb'])
def test_a_stray_quote_swallows_no_rows(tmp_path, note):
    orders = f"port,product,quantity,earliest,latest,notes\nD2,B,9,0,9,{note}\nD2,B,7,20,30,\n"
    with pytest.raises(mirp.InputError, match=r"orders\.csv: row 2 .* quote"):
        with_tables(tmp_path, orders=orders)


def test_two_stray_quotes_swallow_none_in_silence(tmp_path):
    orders = 'port,product,quantity,earliest,latest,notes\nD2,B,9,0,9,"see annex\nD2,B,7,20,30,pipe of 12"\n'
    with pytest.warns(mirp.InputWarning, match=r"orders\.csv, .*2"):
        with_tables(tmp_path, orders=orders)


@pytest.mark.parametrize(
    "heading, typed, degrees",
    [
        *(("lon (°W)", 4.9, -4.9), ("lon (deg E)", -4.9, -4.9), ("lat (S)", 4.9, -4.9), ("Latitude (°)", 4.9, 4.9)),
        *(("lon", "004°54'W", -4.9), ("lat", "N 53 24.6", 53.41), ("lat", "4°54′36″S", -4.91), ("lon", "4.9 W", -4.9)),
        ("lon (°W)", "4°54'E", 4.9),
    ],
)
def test_a_position_keeps_its_hemisphere(tmp_path, heading, typed, degrees):
    name, other = ("lon", "lat") if heading.startswith("lon") else ("lat", "lon")
    ports = with_tables(tmp_path, ports=PORTS.format(f"{heading},{other}", f"{typed},1")).ports
    assert getattr(ports[0], name) == pytest.approx(degrees)


def test_so_does_one_that_a_number_format_shows(tmp_path):
    placed = coast(units=UNITS, L={"lat": 1, "lon": 1})
    assert edited(tmp_path, formatted("ports", "lon", 4.9, '0.0"°W"'), placed).ports[0].lon == -4.9


@pytest.mark.parametrize(
    "heading, typed, words",
    [
        ("lat,lon (W)", "1,-4.9", "could be east or west"),
        ("lat,lon", "4°54'W,1", "does not go with lat"),
        ("lat,lon", "1,4°74'W", "signed degrees"),
        ("berth_cost (USD per call)", 5, "berth_cost.*goes under call_cost"),
        ("freight_cost (USD/ship)", 5, "freight_cost is in USD per t"),
        ("call_cost (USD/h)", 5, "call_cost is in USD"),
    ],
)
def test_a_heading_or_cell_at_odds_with_its_column_is_refused(tmp_path, heading, typed, words):
    with pytest.raises(mirp.InputError, match=f"ports.csv.*{words}"):
        with_tables(tmp_path, ports=PORTS.format(heading, typed))


@pytest.mark.parametrize("heading", ["consumption （t／day）", "Consumption (t/day) *", "consumption: [t/day]"])
def test_a_heading_may_have_wide_brackets_or_a_mark(tmp_path, heading):
    assert with_tables(tmp_path, silos=SILOS.format(heading, 48)).port("D1").silos[0].consumption == 2


@pytest.mark.parametrize("font, how", [({"strike": True}, "struck through"), ({"vertAlign": "superscript"}, "raised")])
def test_part_of_a_cell_that_is_struck_or_raised_does_not_join_the_figure(tmp_path, font, how):
    text = CellRichText(TextBlock(InlineFont(**font), "900"), " 750")
    with pytest.warns(mirp.InputWarning, match=f"sheet silos, cell C2: '900' is {how}"):
        assert edited(tmp_path, formatted("silos", "initial", text, "General")).port("D1").silos[0].initial == 750


def titled(text):
    def edit(book):
        book["compartments"].insert_rows(1)
        book["compartments"]["A1"] = text

    return edit


@pytest.mark.parametrize("title", ["Unit: kt", "Units = kg", "Holds in thousands", "Capacities (kt)"])
def test_a_title_with_another_unit_is_refused(tmp_path, title):
    with pytest.raises(mirp.InputError, match=r"sheet compartments, cell A1: .* names a unit"):
        edited(tmp_path, titled(title))


def test_any_other_title_is_plain_or_named(tmp_path):
    assert edited(tmp_path, titled("Compartments 2027, in t")) == edited(tmp_path, titled("# Mengen")) == DATED
    with pytest.warns(mirp.InputWarning, match="cell A1: the title 'Mengen' is not read"):
        assert edited(tmp_path, titled("Mengen")) == DATED


def test_a_merged_cell_lends_its_format_to_every_row(tmp_path):
    def merge(book):
        formatted("compartments", "capacity", 1.2, '0.0 "kt"')(book)
        book["compartments"].merge_cells("B2:B3")

    assert [hold.capacity for hold in edited(tmp_path, merge).ships[0].compartments] == [1200, 1200]


def priced_in(tmp_path, money, sign):
    edit = formatted("ships", "fixed_cost", 50, f'"{sign}"#,##0')
    return edited(tmp_path, edit, DATED.replace(units=UNITS | {"money": money})).ships[0].fixed_cost


@pytest.mark.parametrize(
    "money, sign", [pair.split() for pair in ("IDR Rp", "NOK kr", "BRL R$", "AUD A$", "PLN zł", "MXN $")]
)
def test_the_sign_of_the_declared_money_is_read(tmp_path, money, sign):
    assert priced_in(tmp_path, money, sign) == 50


@pytest.mark.parametrize("money, sign", [pair.split() for pair in ("USD ₩", "USD R$", "EUR kr", "USD ₡", "AUD US$")])
def test_the_sign_of_other_money_is_refused(tmp_path, money, sign):
    with pytest.raises(mirp.InputError, match=f"sheet ships, cell .* says {sign.replace('$', '.')}.* is {money}"):
        priced_in(tmp_path, money, sign)


@pytest.mark.parametrize(
    "xml, words",
    [
        ((rb'(name="silos" sheetId="\d+") state="visible"', rb'\1 state="hidden"'), "silos: this hidden sheet"),
        ((rb'(name="silos" sheetId="\d+") state="visible"', rb'\1 state="veryHidden"'), "silos: this hidden sheet"),
        ((rb'<row r="3"', rb'<row hidden="1" r="3"'), "hidden rows .* row 3"),
        ((rb'<row r="3"', rb'<row r="3" ht="0"'), "hidden rows .* row 3"),
        ((rb"<col ", rb'<col hidden="true" '), "hidden columns"),
    ],
)
def test_what_is_hidden_is_read_with_a_warning(tmp_path, xml, words):
    with pytest.warns(mirp.InputWarning, match=words):
        assert edited(tmp_path, lambda book: None, xml=xml) == DATED


def test_a_pasted_line_break_parts_two_names(tmp_path):
    found = edited(tmp_path, formatted("compartments", "products", "A_x000D_\nB", "General"))
    assert found.ships[0].compartments[0].products == ("A", "B")


def test_strict_open_xml_is_read(tmp_path):
    usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/(main|relationships)"
    assert edited(tmp_path, lambda book: None, xml=(usual, rb"purl.oclc.org/ooxml/\1/\2")) == DATED


def test_an_extra_column_in_the_matrix_is_named_with_its_fix(tmp_path):
    matrix = ",{},L,D1,D2\nL,NOL,0,100,200\nD1,NOA,100,0,100\nD2,NOB,200,100,0\n"
    with pytest.warns(mirp.InputWarning, match="cell B1: this extra column is not read. Begin its name with #"):
        assert with_tables(tmp_path, distances=matrix.format("Code")) == DATED
    assert with_tables(tmp_path, distances=matrix.format("# Code")) == DATED


def test_a_sheet_that_is_no_table_is_named(tmp_path):
    with pytest.warns(mirp.InputWarning, match="sheet Dry docks.*Name it outages"):
        edited(tmp_path, lambda book: book.create_sheet("Dry docks").append(["V1", 3, 9]))
    assert edited(tmp_path, lambda book: book.create_sheet("Sheet2")) == DATED


@pytest.mark.parametrize("name", ["coastal", "cement"])
def test_our_own_examples_are_read_without_a_word(cli, name):
    assert cli("convert", name, "own.xlsx")[0] == 0
    assert mirp.read("own.xlsx") == mirp.read(name)


def test_check_echoes_what_was_taken_converted_and_ignored(cli, tmp_path):
    def edit(book):
        formatted("silos", "consumption", 48, "General", "consumption (t/day)")(book)
        book["closures"].append(["D1", 24, 30, "strike"])
        book["closures"]["D1"] = "Comment"

    edited(tmp_path, edit)
    echo = json.loads(cli("check", "i.xlsx", "--echo", "--json")[1])["echo"]
    assert echo["taken"]["sheet closures"] == [
        {"row": 2, "port": "D1", "from": "2027-04-04 00:00", "to": "2027-04-04 06:00"}
    ]
    assert echo["converted"] == ["sheet silos, column consumption: figures in t/day are multiplied by 0.0416667"]
    assert "sheet closures: the column 'Comment'" in echo["ignored"]
    printed = cli("check", "i.xlsx", "--echo")[1]
    assert all(words in printed for words in ("consumption (t/h)", "2027-04-04 06:00", *echo["converted"]))


@pytest.mark.parametrize("name", ["cement", "bulk10"])
def test_check_echoes_a_json_file_as_tables(cli, name):
    assert "Read from ships:" in cli("check", name, "--echo")[1]


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"D2": {"windows": [[600, 1800]]}}, "D2 never opens"),
        ({"D2": {"closures": [[0, 200]]}}, "D2 never opens"),
        ({"D2": {"windows": [[0, 10], [600, 1800]]}}, "D2's window .* after the horizon"),
        ({"D2": {"closures": [[44987, 44989]]}}, "D2's closure .* after the horizon"),
        ({"V1": {"outages": [[300, 400]]}}, "V1's outage .* after the horizon"),
    ],
)
def test_check_warns_of_what_is_unlikely(changes, words):
    assert not mirp.check(coast()).warnings
    assert any(re.search(words, warning) for warning in mirp.check(coast(**changes)).warnings)
