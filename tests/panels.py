"""A panel in the hands of a test that has no browser."""

import re
from html import unescape

import locmodel as lm
from locmodel.scenarios import answers
from locmodel.widgets import panel as panel_module


def hurry(monkeypatch):
    """No pause, next to no proof and no chart, for the tests that look at none of them."""
    monkeypatch.setattr(panel_module, "PAUSE", 0)
    monkeypatch.setattr(answers, "EFFORT", 0)
    monkeypatch.setattr(panel_module.Panel, "_draw_chart", lambda *_: None)


AWKWARD = lm.Scenario(
    name="<b>x</b>", centers=3, objective="carbon", carbon_price=2e6, core_growth=1 / 3,
    suburb_growth=-0.95, fixed=("Z2",), forbidden=("Z5",),
    parameters=lm.Parameters(
        exponent=0.6, floor_price=500, land_area_m2=99, delivery_loading=0.057, center_minimum_t=1e-3
    ),
)  # fmt: skip


def settled(panel):
    assert panel.wait(300)
    return panel


def downloads(panel):
    """The files that the browser would be sent, by name."""
    files = {}
    panel._toolbar.files.offer = files.__setitem__
    return files


def press(panel, label):
    def buttons(widget):
        if getattr(widget, "description", "").startswith(label) and hasattr(widget, "click"):
            yield widget
        for child in getattr(widget, "children", ()):
            yield from buttons(child)

    [*_, last] = buttons(panel)
    assert not last.disabled
    last.click()
    return panel


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


def pinned(panel):
    return [words(row.children[0].value) for row in panel._toolbar.pins.children[1:]]


def report(panel):
    files = downloads(panel)
    press(panel, "Download report")
    return files["report.html"].decode()


def columns(page):
    heads = re.findall("<thead>.*?</thead>", page)
    return [re.findall('"col">(.*?)</th>', head) for head in heads]


def changed_to(scenario, region):
    """A panel that opened on the default baseline, and now shows this scenario."""
    panel = lm.explore(region)
    panel.scenario = scenario
    return settled(panel)
