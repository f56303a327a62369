import base64
import hashlib
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from builders import call, coast, plan, shuttle, silo

import mirp

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
MARKUP = '<img src=x onerror="alert(1)">$\\frac$[/b]'


def bundled(name):
    return mirp.read(name), mirp.read_plan(name)


needs_a_browser = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on the PATH")


def add_script(path, name):
    script = Path(__file__).with_name(name).read_text("utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = path.read_text("utf-8").replace("script-src ", f"script-src 'sha256-{digest}' ")
    path.write_text(page.replace("</body>", f"<script>{script}</script></body>"), "utf-8")


def findings(path):
    return json.loads(html.unescape(re.search(r"<title>(.*?)</title>", opened(path))[1]))


def opened(path):
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --enable-logging=stderr --dump-dom --virtual-time-budget=5000"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *flags.split(), f"--user-data-dir={path.parent}/profile", path.as_uri()]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    # The page's policy forbids every request, so any attempt at one would show on the console, as errors do.
    assert "default-src 'none'" in ran.stdout
    assert "CONSOLE" not in ran.stderr
    return ran.stdout


@needs_a_browser
@pytest.mark.parametrize("name", ["coastal", "bulk10"])
def test_the_report_opens_cleanly_in_a_browser(tmp_path, name):
    mirp.write_report(tmp_path / "report.html", *bundled(name))
    page = opened(tmp_path / "report.html")
    assert re.search(r'id="total">([^<]*)', page)[1] == f"{mirp.verify(*bundled(name)).cost:,.2f}"


@needs_a_browser
def test_the_charts_zoom_pan_and_filter_together_and_names_stay_text(tmp_path):
    name, path = "</script>" + MARKUP, tmp_path / "report.html"
    instance = coast(D1={"name": name}, V1={"name": name}, calendar_start="2027-03-01", units={"time": "h"})
    far = [call("L", 0, 3, (1, "A", 300)), call("D2", 70, 73, (1, "A", 300))]
    near = [stop | {"port": stop["port"].replace("D1", name)} for stop in shuttle(100, start=20)]
    mirp.write_report(path, instance, plan(**{name: near, "V2": far}))
    add_script(path, "reader.js")
    seen = findings(path)
    assert (seen["whole"], seen["zoomed"], seen["dragged"]) == (["0 1000"], ["250 500"], ["350 500"])
    assert seen["range"] == "2 Mar, 01:00 to 4 Mar, 03:00"
    assert (seen["byPort"], seen["byShip"], seen["images"]) == ([1, 2], [1, 1], 0)
    assert seen["tip"] == f"discharging {name}: 100 A\n2027-03-02 07:00 to 2027-03-02 08:00"
    assert name.startswith(seen["label"].rstrip(".")) and "<" in seen["label"]


@needs_a_browser
@pytest.mark.parametrize("width, height", [(390, 800), (1366, 650), (1920, 1000)])
def test_a_planners_tasks_on_a_phone_a_laptop_and_a_desk(tmp_path, width, height):
    instance, sailed = bundled("coastal-eco")
    mirp.write_report(tmp_path / "report.html", instance, sailed)
    add_script(tmp_path / "report.html", "planner.js")
    # A browser's window cannot be as narrow as a phone, and a frame can.
    frame = f'<iframe src="report.html" width="{width}" height="{height}" style="border: 0"></iframe>'
    listener = "<script>addEventListener('message', (event) => (document.title = event.data))</script>"
    (tmp_path / "frame.html").write_text(f"<title></title>{listener}{frame}<!-- The report has default-src 'none'. -->")
    seen, port = findings(tmp_path / "frame.html"), instance.ports[4]
    calls = [made.port for route in sailed.routes for made in route.calls]
    assert seen["sideways"] == 0 and seen["letters"] >= 10 and seen["cut"] == seen["misnamed"] == 0
    assert width < 1000 or (seen["firstScreen"] <= height and seen["named"] > 5)
    assert (seen["ports"], seen["rows"]) == ([port.name], calls.count(port.name) + len(port.closures))
    assert f"only port {port.name}, 1 Mar" in seen["filtered"] and seen["zoomedRows"] < seen["rows"]
    assert seen["nothing"] == 1 and seen["afterBack"] == len(calls) + 2
    assert seen["tipOver"] <= 0 and seen["tipAfterScroll"] == 0


def page_of(tmp_path, *subject):
    mirp.write_report(tmp_path / "r.html", *subject)
    return (tmp_path / "r.html").read_text("utf-8")


def test_rounding_noise_never_shows(tmp_path):
    assert "#f8d7d7" in page_of(tmp_path, coast(D1={"silos": [silo(initial=60)]}), plan(V1=shuttle()))
    for initial in (65 - 2e-6, 65 + 1.28e-5):
        page = page_of(tmp_path, coast(horizon=73, D1={"silos": [silo(initial=initial)]}), plan(V1=shuttle()))
        assert "#f8d7d7" not in page and not re.search(r"\de-\d\d", page.partition("<script>")[0])


def test_running_dry_and_ending_short_are_kept_apart(tmp_path):
    instance = coast(D1={"silos": [silo(initial=700, final_minimum=300)]}, D2={"silos": [silo(initial=900)]})
    page = page_of(tmp_path, instance, plan())
    assert re.findall(r'id="(dry|short)"[^>]*>([^<]*)', page) == [("dry", "0 of 2"), ("short", "1 of 2")]
    found = mirp.simulate(instance, plan(V1=shuttle(100)), demand=0.01, runs=400)
    assert found.chance_dry == found.silos[0].chance == 0
    assert 0.4 < found.chance_short == pytest.approx(1 - found.chance_within_limits) == found.silos[0].chance_short
    calm = mirp.simulate(instance, plan(V1=shuttle(200)), demand=0.01, runs=50)
    assert "In no run does a silo run dry" in page_of(tmp_path, calm)


def test_all_silos_have_one_ranking(tmp_path):
    page = page_of(tmp_path, *bundled("cement"))
    table = page.partition("Where it is tight")[2].partition("<section>")[0]
    charts = re.findall(r"<figcaption><b>(.*?) · (.*?)</b>", page)
    assert re.findall(r"<tr><td>(.*?)<td>(.*?)<td", table) == charts and "no call" in table


def test_an_invalid_plan_shows_where_it_breaks_and_names_stay_text(tmp_path):
    instance = coast(name=MARKUP, V1={"name": MARKUP}, D2={"name": MARKUP}, D1={"setup_time": 1})
    mirp.write_report(tmp_path / "r.html", instance, plan(**{MARKUP: shuttle(590)}))
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "Invalid plan" in page and 'id="total"' not in page
    assert page.count('class="fault"') == 1
    assert "<img" not in page and MARKUP in html.unescape(page)


@pytest.mark.slow
def test_the_largest_report_is_under_10_mb(tmp_path):
    mirp.write_report(tmp_path / "r.html", *mirp.generator.generate_with_plan("islands", 300, None, None, 0))
    assert 1e6 < (tmp_path / "r.html").stat().st_size < 10e6


def test_a_result_with_dates_in_a_report_and_a_notebook(tmp_path):
    instance = mirp.read("cement").replace(calendar_start="2027-03-01 08:00")
    result = mirp.solve(instance, "mhpso")
    mirp.write_report(tmp_path / "r.html", result)
    assert all(
        words in (tmp_path / "r.html").read_text("utf-8") for words in ("2027-03-06 08:00", "8 Mar", "Convergence")
    )
    assert f"{result.cost:,.2f}" in result._repr_html_() and "<svg" in result._repr_html_()


@pytest.mark.parametrize("chart", mirp.plots.__all__)
def test_each_chart_draws_on_the_axes_given(chart):
    instance = coast(V1={"name": MARKUP}, D1={"name": MARKUP + "1"}, units={"money": "$", "time": "$h$"})
    calls = [call | {"port": call["port"].replace("D1", MARKUP + "1")} for call in shuttle()]
    figure, ax = plt.subplots()
    result = mirp.solve(instance, lambda _: plan(**{MARKUP: calls}))
    if chart == "stages":
        result = mirp.solve(coast(V1={"name": MARKUP}, D1={"silos": [silo(initial=100)]}), "mhpso")
    assert getattr(mirp.plots, chart)(result, ax=ax) is ax
    figure.canvas.draw()
    assert ax.has_data()
    plt.close(figure)
