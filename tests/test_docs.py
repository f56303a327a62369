"""The lessons, and the commands and code in the docs, are run."""

import json
import re
import runpy
import shlex
from pathlib import Path

import openpyxl
import pytest
from builders import case

import mirp

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = runpy.run_path(str(ROOT / "examples" / "make_notebooks.py"))
LESSONS = {
    "01_first_plan": "runs out of cement",
    "02_node_visit_model": "Stock: cost 3000, 6 calls, valid",
    "03_plain_and_strong": "8,462",
    "04_one_dispatch": "Travel 3,520 + stock-out 4,822 = fitness 8,342",
    "05_validate_heuristics": "3,645.91",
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


@pytest.mark.slow
def test_the_lessons_heuristic_keeps_hard_limits():
    """By iterations, which the lesson leaves to the clock."""
    cells = NOTEBOOKS["cells_of"](ROOT / "examples" / "06_own_heuristic.py")
    exec(cells[1]["source"], lesson := {"__name__": "__main__"})
    for name in ("tanker-11", "direct-7", "producer-111", "week-1"):
        assert mirp.solve(case(name), lesson["mine"], iterations=1500).status == "feasible"


@pytest.mark.slow
def test_the_lessons_study_has_a_gap_for_each_proven_case(output_of, tmp_path):
    assert "mine: " in output_of("06_own_heuristic")
    assert (tmp_path / "study" / "summary.tex").read_text().count("bundled optimum &") > 43


@pytest.mark.parametrize("visits, said", [(2, "Stock: infeasible"), (3, "Stock: cost 3000, 6 calls, valid")])
def test_the_first_two_exercises_run_as_they_are_worded(visits, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    script = (ROOT / "examples" / "02_node_visit_model.py").read_text("utf-8")
    [second] = re.findall(r"2\. Solve with `(.*?)`", script)
    exec(script.replace("\nVISITS = 4", f"\nVISITS = {visits}"), lesson := {"__name__": "__main__"})
    assert said in capsys.readouterr().out
    assert eval(second, lesson).cost == (None if visits == 2 else pytest.approx(13000 / 7))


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
    rows = output_of("10_cost_against_co2").splitlines()[-5:]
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


@pytest.mark.parametrize("script", NOTEBOOKS["LESSONS"], ids=lambda script: script.stem)
def test_a_notebook_has_its_scripts_cells_with_mathematics_and_a_picture(script):
    saved, made = json.loads(script.with_suffix(".ipynb").read_text("utf-8"))["cells"], NOTEBOOKS["cells_of"](script)
    assert [(cell["cell_type"], cell["source"]) for cell in saved] == [(c["cell_type"], c["source"]) for c in made]
    assert any("$" in cell["source"] for cell in saved if cell["cell_type"] == "markdown")
    assert {output["output_type"] for cell in saved for output in cell.get("outputs", ())} == {"stream", "display_data"}


def test_the_lessons_are_copied_out_and_a_students_changes_are_kept(cli, tmp_path):
    assert cli("lessons", "class")[0] == 0
    assert {path.name for path in (tmp_path / "class").glob("*.ipynb")} == {
        f"{script.stem}.ipynb" for script in NOTEBOOKS["LESSONS"]
    }
    (mine := tmp_path / "class" / "01_first_plan.py").write_text("mine")
    assert "01_first_plan.py differs" in cli("lessons", "class")[2] and mine.read_text() == "mine"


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
    assert [
        name for module in (mirp, mirp.models, mirp.plots, mirp.toolkit) for name in module.__all__ if name not in text
    ] == []


def test_links_lead_somewhere():
    folders = ("benchmarks", "examples", "heuristics", "mirp", "models")
    pages = [*PAGES, *(page for folder in folders for page in (ROOT / folder).rglob("README.md"))]
    links = [
        (page.parent / path if path else page, anchor)
        for page in pages
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    ]
    assert links
    assert [path for path, _ in links if not path.exists()] == []
    assert [(path, anchor) for path, anchor in links if anchor and anchor not in anchors_of(path)] == []


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
