"""What people do to a sheet. After each of these, a person would still read the same figures from it."""

from datetime import datetime, timedelta

from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font, PatternFill

QUANTITIES = ("initial", "capacity", "minimum", "final_minimum", "safety_stock", "quantity", "cargo_quantity")
MONEY = ("call_cost", "fixed_cost", "wash_cost")
DURATIONS = ("setup_time", "wash_time", "window_period")
DATE_PATTERNS = (
    *("%d/%m/%Y %H:%M:%S", "%d. %m. %Y %H:%M:%S", "%H:%M:%S %d/%m/%Y", "%a %d/%m/%Y %H:%M:%S", "%d %m %Y %H:%M:%S"),
    *("%d %b %Y %H:%M:%S", "%B %d, %Y %I:%M:%S %p", "%Y-%m-%dT%H:%M:%S", "%A, %d %B %Y, %H:%M:%S"),
)


def body(sheet, *kinds, under=None):
    """The cells of these types below the header, in any column or in those named."""
    return [
        cell
        for top, *column in sheet.columns
        for cell in column
        if type(cell.value) in kinds and (under is None or top.value in under)
    ]


def some(cells, rng):
    return rng.sample(cells, rng.randint(1, len(cells))) if cells else []


def one(cells, rng):
    return some(cells, rng)[:1]


def divide(cells, by):
    for cell in cells:
        cell.value /= by


def dates_as_text(sheet, rng):
    pattern = rng.choice(DATE_PATTERNS)
    for cell in some([cell for cell in body(sheet, datetime) if not cell.value.microsecond], rng):
        cell.value, cell.number_format = cell.value.strftime(pattern), "General"


def numbers_as_text(sheet, rng):
    for cell in some(body(sheet, int), rng):
        cell.value = rng.choice(("{}", " {} ", "{:,}.0", "{}.00")).format(cell.value)


def durations_as_clocks(sheet, rng):
    for cell in some(body(sheet, int, under=DURATIONS), rng):
        cell.value = rng.choice((f"{cell.value}:00", timedelta(hours=cell.value)))


def plain_formats(sheet, rng):
    for cell in some(body(sheet, int, float), rng):
        cell.number_format = rng.choice(("#,##0", "0.00", "#,##0.00_);[Red](#,##0.00)", "0.0E+00"))
        cell.font, cell.fill = Font(bold=True, strike=False), PatternFill("solid", fgColor="FFFF00")


def currency_formats(sheet, rng):
    for cell in some(body(sheet, int, float, under=MONEY), rng):
        cell.number_format = rng.choice(('"$"#,##0', "[$$-409]#,##0.00", '#,##0 "USD"', "[$USD] 0"))


def weighed(sheet):
    """Beside densities, a compartment's capacity is a volume."""
    by_volume = sheet.title == "compartments" and any(
        row[1].value for row in sheet.parent["products"].iter_rows(2, max_col=2)
    )
    return [column for column in QUANTITIES if not (by_volume and column == "capacity")]


def units_in_formats(sheet, rng):
    for cell in some(body(sheet, int, float, under=weighed(sheet)), rng):
        cell.value, cell.number_format = cell.value / 1000, '0.000 "kt"'


def units_in_headings(sheet, rng):
    for top in one([top for top in sheet[1] if top.value in weighed(sheet)], rng):
        unit, size = rng.choice((("(kt)", 1000), ("[kg]", 0.001), ("（t）", 1), ("('000 t)", 1000)))
        divide(body(sheet, int, float, under=[top.value]), size)
        top.value += f" {unit}"


def names_in_capitals(sheet, rng):
    for cell in some(body(sheet, str, under=("port", "ship", "product", "start_port")), rng):
        cell.value = rng.choice((cell.value.upper(), cell.value.lower(), f"{cell.value} ", f"{cell.value}\u00a0"))


def merged_repeats(sheet, rng):
    cells = [cell for cell in body(sheet, str, int) if cell.value == cell.offset(1).value]
    for cell in one(cells if sheet.max_column > 2 else [], rng):
        sheet.merge_cells(f"{cell.coordinate}:{cell.offset(1).coordinate}")


def tidy_headings(sheet, rng):
    for top in sheet[1] if sheet.title != "distances" else ():
        top.value = rng.choice((top.value.replace("_", " ").title(), top.value.upper(), f"{top.value} *"))


def column_of_notes(sheet, rng):
    column = sheet.max_column + 1
    sheet.cell(1, column, rng.choice(("Comments", "# checked by", "Notes 2027")))
    sheet.cell(2, column, rng.choice(('see "annex', 1200, "3 April")))


def plain_title(sheet, rng):
    sheet.insert_rows(1, rng.randint(1, 3))
    sheet["A1"] = rng.choice((f"{sheet.title} 2027", "Fleet plan Q2 2027", "# Draft of 3 March"))


def blank_rows(sheet, rng):
    sheet.insert_rows(rng.randint(1, sheet.max_row))


def struck_figure(sheet, rng):
    for cell in one(body(sheet, int), rng):
        old = TextBlock(InlineFont(strike=True), str(rng.randint(1, 999)))
        cell.value = CellRichText(*rng.sample([old, rng.choice(("{}", " {} ")).format(cell.value)], 2))


def footnote(sheet, rng):
    for cell in one(body(sheet, int), rng):
        cell.value = CellRichText(str(cell.value), TextBlock(InlineFont(vertAlign="superscript"), "1"))


def units_in_cells(sheet, rng):
    for cell in one(body(sheet, int, under=QUANTITIES), rng):
        cell.value = rng.choice((f"{cell.value / 1000} kt", f"{cell.value / 1000}k", f"~{cell.value}"))


def unit_in_a_title(sheet, rng):
    divide(body(sheet, int, float, under=QUANTITIES), 1000)
    sheet.insert_rows(1)
    sheet["A1"] = rng.choice(("Unit: kt", "All in thousands", "x 1000", "Mengen in Kilotonnen", "単位:千トン"))


def unit_in_a_second_heading(sheet, rng):
    divide(body(sheet, int, float, under=QUANTITIES), 1000)
    sheet.insert_rows(2)
    for top in sheet[1]:
        top.offset(1).value = "kt" if top.value in QUANTITIES else None


def strange_unit(sheet, rng):
    for top in one([top for top in sheet[1] if top.value in QUANTITIES], rng):
        divide(body(sheet, int, float, under=[top.value]), 1000)
        top.value += rng.choice((" (x1000)", " (Tsd.)", " in kt", " kt", " (10³ t)", " (1e3)"))


def drawn_thousands(sheet, rng):
    for cell in one(body(sheet, int), rng):
        cell.value, cell.number_format = cell.value / 10, rng.choice(('0"0"', "0\\0"))


def _copy_of_a_row(sheet, rng):
    sheet.append([cell.value for cell in sheet[rng.randint(2, sheet.max_row)]])
    return sheet.max_row


def hidden_row(sheet, rng):
    sheet.row_dimensions[_copy_of_a_row(sheet, rng)].hidden = True


def struck_row(sheet, rng):
    for cell in sheet[_copy_of_a_row(sheet, rng)]:
        cell.font = Font(strike=True)


def total_row(sheet, rng):
    if body(sheet, int, float):
        sheet.append(["Total", *(rng.randint(1, 99) for _ in range(sheet.max_column - 1))])


def remark_below(sheet, rng):
    sheet.cell(sheet.max_row + 2, rng.randint(1, sheet.max_column + 1), "Figures in kt")


def rows_on_a_second_sheet(sheet, rng):
    more = sheet.parent.create_sheet(sheet.title + rng.choice((" (2)", "2", " continued", " April")))
    for row in (1, sheet.max_row):
        more.append([cell.value for cell in sheet[row]])
    sheet.delete_rows(sheet.max_row)


# In an order in which each can follow those before it. A sheet gets one of the UNITS, and one of the LAYOUTS.
CELLS = [dates_as_text, durations_as_clocks, plain_formats, currency_formats, names_in_capitals]
UNITS = [units_in_formats, units_in_headings, numbers_as_text]
LAYOUTS = [[merged_repeats, tidy_headings, column_of_notes], [tidy_headings, column_of_notes, plain_title, blank_rows]]
UNUSUAL = [
    *(struck_figure, footnote, units_in_cells, unit_in_a_title, unit_in_a_second_heading, strange_unit),
    *(drawn_thousands, hidden_row, struck_row, total_row, remark_below, rows_on_a_second_sheet),
]


def decorate(sheet, rng):
    """In ordinary ways, which are read without a word."""
    for decoration in (*CELLS, rng.choice(UNITS), *rng.choice(LAYOUTS)):
        if rng.random() < 0.5:
            decoration(sheet, rng)
