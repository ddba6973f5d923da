import subprocess
import sys
import warnings
from dataclasses import replace

import pandas as pd
import pytest

import locmodel as lm
from locmodel import plots
from locmodel.plots import fonts
from locmodel.replication import figure_9


@pytest.fixture
def fresh_fonts():
    fonts.font_for.cache_clear()
    yield
    fonts.font_for.cache_clear()


@pytest.mark.filterwarnings("ignore:the region is priced")
@pytest.mark.parametrize("installed", [True, False])
def test_japanese_is_drawn_or_the_font_is_asked_for(monkeypatch, fresh_fonts, installed):
    if not installed:
        monkeypatch.setattr(fonts, "_installed", list)
    elif not fonts.font_for("大阪"):
        pytest.skip("no CJK font is installed")
    zones = {"id": ["1", "2"], "name": ["大阪", "神戸"], "x_km": [0, 9], "y_km": 0, "demand": 1}
    region = lm.read_region(pd.DataFrame(zones))
    region = replace(region, name="関西", caveat="需要は架空のものです。" * 12, currency="万円")
    problem = lm.cost_problem(region)
    plan, table = lm.rmln(problem, 2, 1), lm.sweep(problem, [1, 2], starts=1)
    with warnings.catch_warnings(record=True) as notices:  # Matplotlib warns of each box
        warnings.simplefilter("always")
        figure = lm.plot_map(plan, title="関西の CO₂ $^$")
        figure.render("pdf")
        others = (
            plots.plot_zones(region, region.demand, "トン"),
            plots.plot_costs(table, currency=region.currency),
            plots.plot_frontier(table.assign(compromise=True), currency=region.currency),
            figure_9({"RMLN": plan}, 1)[1],
        )
        for each in figure, *others:
            each.render("png", 30)
    said = {str(notice.message) for notice in notices}
    assert not said if installed else fonts.NO_FONT in said
    assert set(zones["name" if installed else "id"]) <= {t.get_text() for t in figure.axes[0].texts}
    assert figure.get_supxlabel().startswith("関西. 需要")
    assert figure.texts[0].get_window_extent().x1 < figure.bbox.x1 or not installed


def test_drawing_leaves_matplotlib_as_it_was():
    code = """
import sys, matplotlib
from matplotlib.font_manager import fontManager

def state():
    settings = {key: repr(value) for key, value in dict.items(matplotlib.rcParams)}
    return settings, list(fontManager.ttflist), "matplotlib.pyplot" in sys.modules

before = state()
from locmodel import plots
figure, ax = plots.page(caveat="関西")
figure.render("png", 20), figure.render("pdf")
assert state() == before
"""
    subprocess.run([sys.executable, "-W", "ignore", "-c", code], check=True)
