"""A decorated workbook gives what the clean one does, or a message that names the place."""

import io
import random
import warnings
from functools import cache

import openpyxl
import pytest
from decorations import UNUSUAL, decorate
from random_instances import random_instance
from random_plans import VOYAGES, committed_to, random_case

import mirp
from mirp.io import read_fitting_plan
from mirp.io.tables.layout import TABLES

pytestmark = pytest.mark.slow

UNITS = {"time": "h", "distance": "nmi", "quantity": "t", "money": "USD", "fuel": "t"}
CASES = [*range(12), VOYAGES + 1, VOYAGES + 2]
LEGS = [("L1", "Cape", 40), ("Cape", "D1", 55), ("Cape", "D2", 70), ("L2", "Cape", 10)]


@cache
def clean(number):
    """An instance, and for those with a horizon a plan."""
    if number == 0:
        instance = random_instance(5, delivery=True, ports=2)
        places = {"Cape", *(port.name for port in instance.ports)}
        legs = [{"origin": a, "destination": b, "distance": length} for a, b, length in LEGS if {a, b} <= places]
        return instance.replace(units=UNITS, distances=None, legs=legs, waypoints=["Cape"], fill_legs=True), None
    instance, plan, rng = random_case(number)
    return committed_to(instance, plan, rng).replace(calendar_start="2027-03-01", units=UNITS), plan


@pytest.fixture(scope="module")
def workbooks(tmp_path_factory):
    """A fresh copy of the workbook of an instance, or of its plan."""
    path = tmp_path_factory.mktemp("clean") / "clean.xlsx"

    @cache
    def saved(number, of_plan):
        instance, plan = clean(number)
        mirp.write(plan, path, instance) if of_plan else mirp.write(instance, path)
        book = openpyxl.load_workbook(path)
        for sheet in book:
            if sheet.title == "guide" or sheet.max_row == 1:
                book.remove(sheet)
        for name, value, _ in book["settings"].rows if not of_plan else ():
            value.value = "day first" if name.value == "date_order" else value.value
        book.save(data := io.BytesIO())
        return data.getvalue()

    return lambda number, of_plan=False: openpyxl.load_workbook(io.BytesIO(saved(number, of_plan)))


def figures(value):
    """To nine digits, which a change of unit keeps."""
    if isinstance(value, dict):
        return {key: figures(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [figures(part) for part in value]
    return float(f"{value:.9g}") if isinstance(value, float) else value


def read(book, path, instance=None):
    """What was read, if anything, and all that was said. Given an instance, the workbook is a plan for it."""
    book.save(path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = read_fitting_plan(path, instance, None) if instance else mirp.read(path)
            found, refusal = figures(found.to_dict()), []
        except mirp.InputError as error:
            found, refusal = None, [str(error)]
    return found, [*refusal, *(str(warning.message) for warning in caught)]


def test_the_cases_fill_every_sheet(workbooks):
    assert {title for number in CASES for title in workbooks(number).sheetnames} == set(TABLES)


@pytest.mark.parametrize("seed", range(28))
def test_an_ordinary_instance_is_read_without_a_word(seed, workbooks, tmp_path):
    book, rng = workbooks(CASES[seed % len(CASES)]), random.Random(seed)
    expected = read(book, tmp_path / "i.xlsx")
    for sheet in book:
        decorate(sheet, rng)
    assert read(book, tmp_path / "i.xlsx") == expected == (figures(clean(CASES[seed % len(CASES)])[0].to_dict()), [])


@pytest.mark.parametrize("seed", range(22))
def test_an_ordinary_schedule_is_read_without_a_word(seed, workbooks, tmp_path):
    number = CASES[1 + seed % (len(CASES) - 1)]
    workbooks(number).save(tmp_path / "i.xlsx")
    book, instance = workbooks(number, True), mirp.read(tmp_path / "i.xlsx")
    expected, _ = read(book, tmp_path / "p.xlsx", instance)
    decorate(book["schedule"], random.Random(seed))
    assert expected and read(book, tmp_path / "p.xlsx", instance) == (expected, [])


@pytest.mark.parametrize("title", [*TABLES, "schedule"])
def test_an_unusual_sheet_is_read_rightly_or_named(title, workbooks, tmp_path):
    rng, of_plan, path = random.Random(title), title == "schedule", tmp_path / "w.xlsx"
    numbers = rng.sample(CASES[of_plan:], len(CASES) - of_plan)
    number = next(number for number in numbers if title in workbooks(number, of_plan))
    instance = clean(number)[0] if of_plan else None
    expected, _ = read(workbooks(number, of_plan), path, instance)
    for decoration in UNUSUAL:
        decoration((book := workbooks(number, of_plan))[title], rng)
        found, said = read(book, path, instance)
        assert found == expected or any(title in message for message in said), (decoration.__name__, said)
