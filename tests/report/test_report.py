import html
import os
import re
import shutil
import subprocess

import matplotlib.pyplot as plt
import pytest
from builders import coast, plan, shuttle

import mirp

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
MARKUP = '<img src=x onerror="alert(1)">$\\frac$[/b]'


def bundled(name):
    return mirp.read(name), mirp.read_plan(name)


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on the PATH")
@pytest.mark.parametrize("name", ["cement", "bulk10"])
def test_the_report_opens_cleanly_in_a_browser(tmp_path, name):
    mirp.write_report(tmp_path / "report.html", *bundled(name))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --enable-logging=stderr --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [CHROMIUM, *flags.split(), f"--user-data-dir={tmp_path}/profile", (tmp_path / "report.html").as_uri()]
    opened = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    # The page's policy forbids every request, so any attempt at one would show on the console, as errors do.
    assert "default-src 'none'" in opened.stdout
    assert "CONSOLE" not in opened.stderr
    assert re.search(r'id="total">([^<]*)', opened.stdout)[1] == f"{mirp.verify(*bundled(name)).cost:,.2f}"


def test_an_invalid_plan_shows_where_it_breaks_and_names_stay_text(tmp_path):
    instance = coast(name=MARKUP, V1={"name": MARKUP}, D2={"name": MARKUP}, D1={"setup_time": 1})
    mirp.write_report(tmp_path / "r.html", instance, plan(**{MARKUP: shuttle(590)}))
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "Invalid plan" in page and 'id="total"' not in page
    assert page.count('class="fault"') == 1
    assert "<img" not in page and MARKUP in html.unescape(page)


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
