"""The panel in a browser, off its default path: another currency, no pointer, a slow or narrow window."""

import json
import re
from dataclasses import replace

import pytest
from bavaria import CAPACITY, FILES, PRICES, bavaria, priced
from jupyter_lab import SHOTS, notebook_page, serve

import locmodel as lm
from locmodel.files.disk import write_file

pytestmark = pytest.mark.browser
ON_BAVARIA = "import locmodel as lm\nregion = lm.read_region('bavaria')\n"
PRICED = ON_BAVARIA + f"lm.explore(region, lm.Scenario(parameters=lm.Parameters(**{PRICES})))"
# anywidget loads each widget's script from such an address, and gives it two seconds.
BUSY_WHILE_SCRIPTS_LOAD = """() => {
    const address = URL.createObjectURL;
    URL.createObjectURL = blob => {
        const until = Date.now() + (blob.type == 'text/javascript' ? 2100 : 0);
        while (Date.now() < until);
        return address(blob);
    };
}"""
# An element's contrast with the notebook's background, as WCAG defines it.
CONTRAST = """element => {
    const linear = value => value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
    const light = colour => {
        const [r, g, b] = colour.match(/[\\d.]+/g).map(value => linear(value / 255));
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    };
    const ratio = light(getComputedStyle(element).color)
        / light(getComputedStyle(element.closest('.jp-Notebook')).backgroundColor);
    return Math.max(ratio, 1 / ratio);
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("lab")) as running:
        for name, text in FILES.items():
            write_file(running.home / "notebooks" / "bavaria" / name, text)
        yield running


@pytest.fixture
def lab(server):
    with notebook_page(server) as page:
        yield page


def test_an_analyst_s_job_in_euros_with_a_capacity(lab):
    region, limited = bavaria(), priced(center_capacity_t=CAPACITY)
    baseline = replace(limited, centers=limited.feasible_centers(region))
    opening = f"lm.Scenario(parameters=lm.Parameters(center_capacity_t={CAPACITY}))"
    page, expect = lab.run_cell(ON_BAVARIA + f"lm.explore(region, {opening})", ".locmodel-totals")
    totals, status = page.locator(".locmodel-totals"), page.locator(".locmodel-status")
    expect(status).to_contain_text("Up to date")
    expect(page.locator(".locmodel-advice")).to_contain_text("No plan was found with 4 centers")
    expect(totals.get_by_text("still in yen: Building rent")).to_be_in_viewport(ratio=0.99)
    lab.shoot(".locmodel-totals", "analyst_yen")

    lab.type("Building rent", "0,2")
    lab.tab("Research")
    lab.type("Price of rural land", "0.03")
    expect(totals).to_contain_text("in the baseline these defaults are still in yen")
    lab.press("Set as baseline")
    expect(totals).not_to_contain_text("yen")
    lab.shows(first := baseline.solve(region))
    lab.tab("Prices")
    lab.control("Building rent").locator(".noUi-handle").press("ArrowRight")
    expect(page.get_by_label("Building rent")).to_have_value("0.205")
    lab.press("Reset")
    expect(page.get_by_label("Building rent")).to_have_value("0.2")

    lab.type("Delivery rate", "1.2")
    dearer = replace(baseline, parameters=replace(baseline.parameters, delivery_rate_factor=1.2))
    lab.shows(plan := dearer.solve(region))
    expect(totals).to_contain_text(change := f"{plan.value / first.value - 1:+.1%}")
    page.get_by_placeholder("Name this scenario").fill("Dearer delivery")
    page.get_by_role("button", name="Pin", exact=True).dblclick()
    lab.press("Reset")
    lab.shows(first)

    lab.tab("Sites")
    closed = "Erlangen"
    page.get_by_label("Forbidden").select_option(label=closed)
    expect(totals).to_contain_text(f"This scenario forbids {closed}")
    lab.press("Pin")
    lab.press("Reset")
    lab.shows(first)

    lab.tab("Areas")
    page.get_by_label("Area", exact=True).select_option(label="The core")
    lab.type("Demand here", "0.9")
    lab.shows(replace(baseline, demand_factors={"core": 0.9}).solve(region))
    expect(page.get_by_role("button", name="Remove")).to_have_count(2)
    expect(status).to_contain_text("Up to date")
    expect(page.locator(".locmodel-panel")).not_to_contain_text(re.compile("Tokyo|yen"))
    lab.shoot(".locmodel-totals", "analyst")
    page.locator(".locmodel-table").screenshot(path=SHOTS / "analyst_pins.png")

    report = page.context.browser.new_page(viewport={"width": 1366, "height": 768})
    report.goto(lab.download("Download report", SHOTS / "analyst_report.html").as_uri())
    expect(report.locator("thead")).to_contain_text(f"BaselineDearer deliveryForbidden: {closed}")
    for text in f"Cost {change}", "The core is the zones", f"This scenario forbids {closed}":
        expect(report.locator("body")).to_contain_text(text)
    expect(report.locator("body")).not_to_contain_text(re.compile("Tokyo|yen"))
    report.screenshot(path=SHOTS / "analyst_report.png", full_page=True)


def test_the_same_job_by_the_keyboard_alone(lab, tmp_path):
    page, expect = lab.run_cell(ON_BAVARIA + "lm.explore(region)", ".locmodel-totals")
    region, keys = bavaria(), page.keyboard
    expect(page.locator(".locmodel-status")).to_contain_text("Up to date")

    def press(name, key="Shift+Tab"):
        lab.tab_to(page.get_by_role("button", name=name, exact=True), key)
        keys.press("Enter")

    def enter(label, text):
        lab.tab_to(page.get_by_label(label))
        keys.type(f"{text}\n")

    def turn_to(title):
        tabs = page.locator(".locmodel-settings .lm-TabBar-tab")
        lab.tab_to(tabs.and_(page.locator(".lm-mod-current")), "Shift+Tab")
        lab.tab_to(tabs.filter(has_text=title), "ArrowRight")
        keys.press("Enter")

    enter("Building rent", "0.2")
    turn_to("Research")
    enter("Price of rural land", "0.03")
    turn_to("Sites")
    enter("Greatest center size", "600")
    press("Set as baseline")
    expect(page.locator(".locmodel-totals")).not_to_contain_text("yen")
    lab.shows((baseline := priced(center_capacity_t=600)).solve(region))

    # On the way to Bayreuth lies Bamberg. To JupyterLab, b and a add cells, and r and m change them.
    enter("Fixed open", "Bayreuth")
    lab.tab_to(page.get_by_label("Forbidden"))
    for key in "ArrowDown", "ArrowDown", "m":
        keys.press(key)
    expect(page.get_by_label("Forbidden")).to_be_focused()
    turn_to("Areas")  # with no site chosen
    lab.tab_to(page.get_by_label("Area", exact=True))
    keys.type("Bamberg")
    expect(page.get_by_label("Demand here")).to_be_enabled()
    enter("Demand here", "2")
    scenario = replace(baseline, fixed=["Bayreuth"], demand_factors={"Bamberg": 2})
    lab.shows(scenario.solve(region))

    with page.expect_download() as started:
        press("Save scenario")
    started.value.save_as(tmp_path / "s.json")
    assert not lm.Scenario.load(tmp_path / "s.json").changes(scenario)
    with page.expect_download() as started:
        press("Download report")
    assert "Bamberg × 2" in started.value.path().read_text("utf-8")
    assert lab.cells() == ["code"]

    keys.press("Shift+Enter")  # which still runs the cell, and adds one after the last
    expect(page.locator(".jp-CodeCell")).to_have_count(2)


def test_a_site_is_added_from_the_open_menu_too(lab):
    page, expect = lab.run_cell(PRICED, ".locmodel-totals")
    lab.tab("Sites")
    page.get_by_label("Fixed open").click()
    expect(page.locator("select:open")).to_have_count(1)
    page.keyboard.type("Passau\n")
    lab.shows(replace(priced(), fixed=["Passau"]).solve(bavaria()))


def test_files_and_clicks_in_a_browser_that_is_slow_and_busy(lab, tmp_path):
    def slow_down():
        lab.page.evaluate(BUSY_WHILE_SCRIPTS_LOAD)
        tools = lab.page.context.new_cdp_session(lab.page)
        tools.send("Emulation.setCPUThrottlingRate", {"rate": 4})

    lab.run_cell(PRICED, ".locmodel-totals", slow_down)
    region = bavaria()
    lab.shows(priced().solve(region))
    lab.click(region.position("Passau"))
    lab.shows(plan := replace(priced(), fixed=["Passau"]).solve(region))

    saved = lab.download("Save scenario", tmp_path / "s.json")
    assert json.loads(saved.read_text("utf-8"))["answer"]["sites"] == plan.names
    assert "Passau" in lab.download("Download plan", tmp_path / "plan.csv").read_text("utf-8")
    assert "Passau" in lab.download("Download report", tmp_path / "r.html").read_text("utf-8")
    lab.press("Reset")
    lab.shows(priced().solve(region))
    lab.upload(saved)
    lab.shows(plan)


def test_a_narrow_dark_window(lab):
    lab.page.set_viewport_size({"width": 900, "height": 768})
    page, expect = lab.run_cell(PRICED, ".locmodel-totals")
    expect(page.locator(".locmodel-status")).to_contain_text("Up to date")
    for tab, part in (
        ("By number", ".locmodel-curves"),
        ("Which assumption", ".locmodel-sensitivity"),
    ):
        lab.tab(tab)
        expect(pictures := page.locator(f"{part} img")).to_have_count(3)
        assert all(picture.bounding_box()["width"] >= 285 for picture in pictures.all())
        pictures.first.evaluate("picture => picture.scrollIntoView()")
        page.screenshot(path=SHOTS / f"narrow_{part.split('-')[1]}.png")

    lab.shoot(".locmodel-totals", "narrow")
    lab.type("Delivery rate", "20%")
    expect(error := page.get_by_text("must be a number")).to_be_in_viewport(ratio=0.99)
    assert error.evaluate(CONTRAST) >= 4.5
    page.evaluate(
        "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
    )
    try:
        expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "false")
        expect(page.locator("#jupyterlab-splash")).to_have_count(0)
        assert error.evaluate(CONTRAST) >= 4.5
        lab.shoot(".locmodel-totals", "narrow_dark")
    finally:  # the server keeps the theme
        page.evaluate(
            "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Light'})"
        )


def test_a_notebook_that_is_not_trusted_says_how_to_bring_the_panel_back(lab):
    page, expect = lab.page, lab.expect
    lab.open("08_what_if")
    lab.run_down_to("lm.explore(")
    lab.scroll_to("lm.explore(", ".locmodel-totals")
    lab.press("Pin")
    expect(page.locator(".locmodel-table")).to_contain_text("No change")
    lab.save_and_reload()
    expect(page.get_by_text("choose Trust Notebook")).to_be_attached()

    page.keyboard.press("ControlOrMeta+Shift+C")
    page.keyboard.type("Trust Notebook")
    expect(page.locator(".lm-CommandPalette-item.lm-mod-active")).to_contain_text("Trust Notebook")
    page.keyboard.press("Enter")
    page.locator(".jp-Dialog .jp-mod-accept").click()
    lab.scroll_to("lm.explore(", ".locmodel-totals")
    expect(page.locator(".locmodel-table")).to_contain_text("No change")
    lab.shows(lm.Scenario().solve(lm.load_tokyo("all")))
