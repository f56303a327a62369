import csv
import io
import zipfile
from datetime import datetime, time

import openpyxl
import pytest
from builders import coast, plan, shuttle, silo

import mirp

INSTANCE = coast(
    D1={"name": "Ålesund", "setup_time": 0.25}, D2={"name": "7", "silos": [silo(capacity=1500, consumption=4.125)]}
)
DATED = {"calendar_start": "2027-03-01 08:00", "units": {"time": "h"}}


def saved_as(folder, change=lambda name, rows: rows, encoding="utf-8", instance=INSTANCE, **dialect):
    mirp.write(instance, folder)
    for path in folder.glob("*.csv"):
        rows, text = list(csv.reader(io.StringIO(path.read_text("utf-8-sig")))), io.StringIO()
        csv.writer(text, **dialect).writerows(change(path.stem, rows))
        path.write_bytes(text.getvalue().encode(encoding))
    return mirp.read(folder)


def each_cell(change, but=("settings", "guide")):
    return lambda name, rows: rows if name in but else [[change(cell) for cell in row] for row in rows]


def referring(change):
    """Change the header and the names that refer to another table."""

    def changed(name, rows):
        if name in ("silos", "supplies", "compartments", "distances"):
            return [[change(cell) for cell in row] for row in rows]
        return [[change(cell) for cell in rows[0]], *rows[1:]]

    return changed


def half(keep):
    def changed(name, rows):
        if name != "distances":
            return rows
        return [
            [cell if r == 0 or c == 0 or keep(r, c) else "" for c, cell in enumerate(row)] for r, row in enumerate(rows)
        ]

    return changed


HABITS = {
    "bom": {"encoding": "utf-8-sig"},
    "utf-16 with tabs": {"encoding": "utf-16", "delimiter": "\t"},
    "semicolons and decimal commas": {
        "delimiter": ";",
        "change": each_cell(lambda c: c.replace(".", ",").replace("1500", "1.500")),
    },
    "thousands": {"change": each_cell(lambda c: c.replace("1500", "1,500").replace("1000", "1 000"))},
    "case and spaces": {"change": referring(lambda c: f"  {c.upper().replace('_', ' ')}\xa0")},
    "units in the header": {"change": each_cell(lambda c: c + " (t)" * (c == "capacity"))},
    "title and empty rows": {"change": lambda name, rows: [["Fleet plan 2027"], [], rows[0], ["", ""], *rows[1:], []]},
    "columns reversed": {"change": lambda name, rows: [row[::-1] for row in rows]},
    "notes": {"change": lambda name, rows: [[*rows[0], "Comments"], *([*row, "1,5 ask Ops"] for row in rows[1:])]},
    "upper half": {"change": half(lambda r, c: c > r)},
    "lower half": {"change": half(lambda r, c: c <= r)},
}


@pytest.mark.parametrize("habit", HABITS.values(), ids=HABITS)
def test_files_as_people_save_them(tmp_path, habit):
    assert saved_as(tmp_path, **habit) == INSTANCE


def test_windows_code_page(tmp_path):
    with pytest.warns(mirp.InputWarning, match="Ålesund"):
        assert saved_as(tmp_path, encoding="cp1252") == INSTANCE


@pytest.mark.parametrize(
    "table, old, new, words",
    [
        ("silos", "1000", "1,500", "silos.csv, cell D2 (capacity): '1,500' could mean 1.5 or 1500"),
        ("silos", "1000", "1000 t", "silos.csv, cell D2 (capacity): must be a number"),
        ("silos", "1000", "-4", "silos.csv, cell D2 (capacity): must be above 0"),
        ("silos", "1000", "#REF!", "correct the formula"),
        ("silos", "1000", "10", "silos.csv, row 2: initial (500) must lie between"),
        ("silos", "D2", "D22", "silos.csv, cell A4 (port): unknown port 'D22'; did you mean 'D2'?"),
        ("silos", "minimum", "minimun", "did you mean 'minimum'?"),
        (
            "ships",
            "",
            "03/04/2027",
            "ships.csv, cell C2 (start_time): '03/04/2027' could have the day or the month first",
        ),
        ("ships", "", "2027-03-04", "needs a calendar_start"),
        ("distances", "200", "", "distances.csv, cell D2: is empty, although D2 to L is given"),
    ],
)
def test_what_is_unclear_names_its_cell(tmp_path, table, old, new, words):
    def change(name, rows):
        if name == table:
            row = next(row for row in rows if old in row)
            row[row.index(old)] = new
        return rows

    with pytest.raises(mirp.InputError) as error:
        saved_as(tmp_path, change, instance=coast())
    assert words in str(error.value)


def workbook(tmp_path, edit, instance=INSTANCE):
    mirp.write(instance, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    edit(book)
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_numeric_port_names_and_sheets_in_another_case(tmp_path):
    def edit(book):
        book["ports"]["A4"] = book["silos"]["A4"] = book["distances"]["D1"] = 7
        book["silos"].title = " SILOS "
        book.create_sheet("my sums")["A1"] = 3

    with pytest.warns(mirp.InputWarning, match="sheet my sums"):
        assert mirp.read(workbook(tmp_path, edit)) == INSTANCE


def test_formulas_need_their_stored_values(tmp_path):
    path = workbook(tmp_path, lambda book: book["silos"].cell(2, 4, "=2*500"))
    with pytest.raises(mirp.InputError, match=r"sheet silos, cell D2 .* never calculated"):
        mirp.read(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new:
        for name in old.namelist():
            parts = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, parts.replace(b"500</f><v></v>", b"500</f><v>1000</v>"))
    assert mirp.read(tmp_path / "b.xlsx") == INSTANCE


def test_dates_and_times_of_day(tmp_path):
    def edit(book):
        book["ships"]["C2"], book["ships"]["C3"] = datetime(2027, 3, 2, 9), "13/03/2027 08:00"
        book["windows"].append(["D1", time(22), "06:00"])
        book["windows"].append(["D2", "1 March 2027 09:00", "2.3.2027"])

    instance = mirp.read(workbook(tmp_path, edit, coast(**DATED)))
    assert [ship.start_time for ship in instance.ships] == [25, 12 * 24]
    # Time 0 is 08:00, so the night from 22:00 to 06:00 is hours 14 to 22.
    assert [(port.windows, port.window_period) for port in instance.ports[1:]] == [
        (((14, 22),), 24),
        (((1, 16),), None),
    ]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv"])
def test_a_schedule_shows_dates_and_reads_back(tmp_path, name):
    instance, sailing = coast(**DATED), plan(V1=shuttle(start=1 / 3))
    mirp.write(sailing, tmp_path / name, instance)
    assert mirp.verify(instance, mirp.read_plan(tmp_path / name, instance)).cost == 400
    assert name == "plan.xlsx" or "2027-03-01 08:20:00" in (tmp_path / name).read_text()


def test_an_edited_schedule_is_judged(tmp_path):
    rows = ["Quantity;Ship;Port;Start;End;Compartment;Product", "300;v1;d1;12,5;16;1;a", "300;v1;l;0;3;1;a"]
    (tmp_path / "plan.csv").write_text("\n".join(rows))
    [violation] = mirp.verify(coast(), mirp.read_plan(tmp_path / "plan.csv", coast())).violations
    assert (violation.rule, violation.amount) == (6, 0.5)


def test_names_stay_text(tmp_path):
    instance = coast(D1={"name": "=1+1"}, D2={"name": "'@x"}, V1={"name": "-2,5"})
    for target in ("a.xlsx", "a"):
        mirp.write(instance, tmp_path / target)
        assert mirp.read(tmp_path / target) == instance
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["ports"]["A3"].data_type == "s"
    assert "\n'=1+1," in (tmp_path / "a" / "ports.csv").read_text()


def test_a_workbook_past_the_limits_is_refused_unread(tmp_path, monkeypatch):
    mirp.write(INSTANCE, tmp_path / "a.xlsx")
    monkeypatch.setattr("mirp.problem.limits.CELLS", 50)
    with pytest.raises(mirp.InputError, match="limit of 50 cells"):
        mirp.read(tmp_path / "a.xlsx")
    monkeypatch.setattr("mirp.problem.limits.UNPACKED_BYTES", 1000)
    with pytest.raises(mirp.InputError, match="unpacks to more"):
        mirp.read(tmp_path / "a.xlsx")
    (tmp_path / "a.xlsx").write_text("not a workbook")
    with pytest.raises(mirp.InputError, match="save it again"):
        mirp.read(tmp_path / "a.xlsx")
