"""The lessons, and the commands and code in the docs, are run."""

import json
import re
import runpy
import shlex
from pathlib import Path

import openpyxl
import pytest

import mirp

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LESSONS = {
    "01_first_plan": "runs out of cement",
    "02_node_visit_model": "Stock: cost 3000, 6 calls, valid",
    "03_plain_and_strong": "6,230",
    "04_one_dispatch": "Travel 3,520 + stock-out 4,822 = fitness 8,342",
    "05_validate_heuristics": "3,645.91",
    "06_own_heuristic": "shuttle | 2 | 100%",
    "07_own_constraint": "6,230.01",
    "08_replanning": "repairing",
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.fixture
def output_of(tmp_path, monkeypatch, capsys):
    def run(lesson):
        runpy.run_path(str(ROOT / "examples" / f"{lesson}.py"), run_name="__main__")
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    return run


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS)
def test_lesson(lesson, output_of):
    assert LESSONS[lesson] in output_of(lesson)


def test_each_exercise_has_its_answer(output_of):
    """In round trips: 3; 1,300 / 700; 2 and a loss of 100; 2; one by the large ship and three by the small."""
    answers = re.findall(r"(?m)^(\d)\. .*?: (\w+)(?: \(mirp: \2\))?$", output_of("02_answers"))
    assert [cost for _, cost in answers] == ["infeasible", "3000", "1857", "2500", "2000", "2200"]
    exercises = re.findall(r"(?m)^# (\d)\. ", (ROOT / "examples" / "02_node_visit_model.py").read_text("utf-8"))
    assert list(dict(answers)) == exercises


@pytest.mark.slow
def test_a_year_needs_both_its_look_ahead_and_its_safety_stock(output_of):
    losses = re.findall(r"by 2028-01-03 the year has cost .* and lost ([\d,]+) t", output_of("09_rolling_year"))
    both, short_sighted, unprotected = (int(lost.replace(",", "")) for lost in losses)
    assert both < unprotected < short_sighted


@pytest.mark.slow
def test_dearer_carbon_buys_less_co2_at_a_higher_cost(output_of):
    _, *rows = output_of("10_cost_against_co2").splitlines()
    co2, costs = ([float(row.split()[column].replace(",", "")) for row in rows] for column in (1, 2))
    assert co2 == sorted(co2, reverse=True) and costs == sorted(costs) and co2[-1] < 0.95 * co2[0]


@pytest.mark.parametrize("package, page", [("node_visit", "node-visit.md"), ("mirplib", "arc-flow.md")])
def test_the_mathematics_has_every_family_and_no_other(package, page):
    """A family is a public function that adds to a model. The page links each by its name, to its file."""
    page = (ROOT / "docs" / page).read_text("utf-8")
    linked = set(re.findall(rf"\[`(\w+)`\]\(\.\./models/{package}/(\w+)\.py\)", page))
    sources = {path.stem: path.read_text("utf-8") for path in (ROOT / "models" / package).glob("*.py")}
    listed = re.findall(r"\b(\w+)\.(\w+)\b", sources["formulation"])
    families = {(name, file) for file, name in listed if f"def {name}(model: Model," in sources.get(file, "")}
    assert len(families) > 10 and linked == families


def test_the_notebook_has_its_scripts_cells():
    made = runpy.run_path(str(ROOT / "examples" / "make_notebook.py"))["notebook"]()
    assert json.loads((ROOT / "examples" / "02_node_visit_model.ipynb").read_text("utf-8")) == made


def fill_in(path, page):
    """Type the page's tables into the template, as its reader would."""
    book = openpyxl.load_workbook(path)
    for name, table in re.findall(r"\*\*(\w+)\*\*\n\n((?:\|.*\n)+)", page.read_text("utf-8")):
        header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines())
        sheet = book[name]
        for row in rows:
            if name == "settings":
                next(line for line in sheet.rows if line[0].value == row[0])[1].value = row[1]
            else:
                sheet.append([dict(zip(header, row, strict=True)).get(cell.value) for cell in sheet[1]])
    book.save(path)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_commands(page, cli):
    for line in "".join(blocks(page, "console")).splitlines():
        program, command, *arguments = shlex.split(line, comments=True)
        hurry = ["--time-limit", "1"] if command in ("solve", "whatif") and "milp" not in arguments else []
        code, _, errors = cli(command, *arguments, *hurry)
        assert (program, code) == ("mirp", 0), errors
        if command == "template":
            fill_in(arguments[0], page)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_code(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "python"):
        exec(block, {"__name__": "__main__"})
    assert re.search(r"\d", capsys.readouterr().out)


def test_the_example_files_agree():
    instance, plan = map(json.loads, blocks(ROOT / "docs" / "rules.md", "json"))
    assert mirp.verify(mirp.Instance(**instance), mirp.Plan(**plan)).cost == 400


def test_the_public_interface_is_documented():
    text = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for module in (mirp, mirp.models, mirp.plots) for name in module.__all__ if name not in text] == []


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
