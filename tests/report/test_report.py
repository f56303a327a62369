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
from builders import call, coast, plan, shuttle

import mirp

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
MARKUP = '<img src=x onerror="alert(1)">$\\frac$[/b]'


def bundled(name):
    return mirp.read(name), mirp.read_plan(name)


needs_a_browser = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on the PATH")
READER = Path(__file__).with_name("reader.js").read_text("utf-8")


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
    digest = base64.b64encode(hashlib.sha256(READER.encode()).digest()).decode()
    page = path.read_text("utf-8").replace("script-src ", f"script-src 'sha256-{digest}' ")
    path.write_text(page.replace("</body>", f"<script>{READER}</script></body>"), "utf-8")
    seen = json.loads(html.unescape(re.search(r"<title>(.*?)</title>", opened(path))[1]))
    assert (seen["whole"], seen["zoomed"], seen["dragged"]) == (["0 1000"], ["250 500"], ["350 500"])
    assert seen["range"] == "2 Mar, 01:00 to 4 Mar, 03:00"
    assert (seen["byPort"], seen["byShip"], seen["images"]) == ([1, 2], [1, 1], 0)
    assert seen["tip"] == f"discharging {name}: [1] 100 A\n2027-03-02 07:00 to 2027-03-02 08:00"
    assert seen["label"] == name[:14]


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
    assert getattr(mirp.plots, chart)(mirp.solve(instance, lambda _: plan(**{MARKUP: calls})), ax=ax) is ax
    figure.canvas.draw()
    assert ax.has_data()
    plt.close(figure)
