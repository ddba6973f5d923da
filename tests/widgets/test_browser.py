"""The widgets in JupyterLab as it comes, in headless Chromium. Screenshots go to build/screenshots."""

import json
import re
import statistics
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from jupyter_lab import SHOTS, notebook_page, serve
from PIL.ImageColor import getrgb

import locmodel as lm
from locmodel.classroom.lab import Lab
from locmodel.plots.colouring import territory_colours
from locmodel.widgets.live_map import center_costs
from locmodel.widgets.stepper import opening_starts

pytestmark = pytest.mark.browser
IMPORT = "import locmodel as lm\n"
# From a key press until new totals and a new map have been painted, by the browser's own clock.
STOPWATCH = """() => { window.redrawn = new Promise(done => {
    let began;
    addEventListener('keydown', () => began = performance.now(), {once: true, capture: true});
    const waiting = new Set(['.locmodel-totals', '.locmodel-map .marks']);
    for (const part of waiting) new MutationObserver((_, observer) => {
        observer.disconnect();
        waiting.delete(part);
        if (!waiting.size) requestAnimationFrame(() => setTimeout(() => done(performance.now() - began)));
    }).observe(document.querySelector(part), {childList: true, subtree: true});
    setTimeout(() => done(null), 180000);
}) }"""

# Every place and size that an element has had, frame by frame.
WATCH_PLACE = """element => {
    window.places = new Set();
    const look = () => {
        places.add(JSON.stringify(element.getBoundingClientRect()));
        requestAnimationFrame(look);
    };
    look();
}"""

# Every text that an element has held.
WATCH_TEXT = """element => {
    window.texts = [];
    new MutationObserver(() => texts.push(element.textContent)).observe(element, {childList: true, subtree: true});
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def lab(server):
    with notebook_page(server) as page:
        yield page


def time_redraws(lab, what, key_presses):
    times = []
    for press in key_presses:
        lab.page.wait_for_timeout(150)
        lab.page.evaluate(STOPWATCH)
        press()
        times.append(round(lab.page.evaluate("window.redrawn")))
    print(f"\nRedraw, {what}: median {statistics.median(times):.0f} ms of {times}")


def arrows(lab, label, count):
    handle = lab.control(label).locator(".noUi-handle")
    return [lambda: handle.press("ArrowRight")] * count


@pytest.mark.parametrize(
    "call, text, maps",
    [("lm.explore(", "status", 1), ("Stepper(", "caption", 2), ("Challenge(", "verdict", 1)],
)
def test_a_widget_always_shows(lab, call, text, maps):
    path = next(p for p in sorted(ROOT.glob("notebooks/*.ipynb")) if call in p.read_text("utf-8"))
    lab.run(path.stem)
    part = f".locmodel-{text}"

    def is_whole():
        lab.scroll_to(call, part)
        lab.expect(lab.page.locator(part).first).to_contain_text(re.compile("Up to|Round|Choose"))
        lab.expect(drawings := lab.page.locator(".locmodel-map .frame > svg")).to_have_count(maps)
        for drawing in drawings.all():
            lab.expect(drawing).to_be_in_viewport(ratio=0.99)
            land = drawing.locator(".land").bounding_box()
            assert land["width"] > 300 and land["height"] > 200
            assert lab.inked(drawing) > 0.2
        for picture in lab.page.locator(".locmodel-curves img").all():
            assert picture.evaluate("img => img.naturalWidth") > 500

    is_whole()
    lab.shoot(part, text)
    lab.scroll_away()
    is_whole()
    lab.save_and_reload()
    is_whole()


def test_the_panel_s_controls(lab, tokyo, tmp_path):
    page, expect = lab.run_cell(IMPORT + "lm.explore()", ".locmodel-totals")
    status = page.locator(".locmodel-status")
    expect(status).to_contain_text("Up to date. Proven optimal.")
    time_redraws(lab, "the number of centers", arrows(lab, "Number of centers", 8))
    time_redraws(lab, "a price", arrows(lab, "Land price everywhere", 8))
    for _ in range(7):  # faster than it can draw
        lab.control("Number of centers").locator(".noUi-handle").press("ArrowLeft")
    expect(page.get_by_label("Land price everywhere")).to_have_value("1.4")

    typed = {
        "Prices": {"Delivery rate": "3.33"},  # past the slider's end, and between its steps
        "Trucks": {"Delivery truck loading": "50"},
        "Sites": {"Greatest center size": "20,000"},
    }
    for tab, entries in typed.items():
        lab.tab(tab)
        for label, text in entries.items():
            lab.type(label, text)
    page.get_by_label("Fixed open").select_option(label="Koto")
    page.get_by_label("Minimise").select_option(label="Cost with a carbon price")
    lab.type("Carbon price", "3000000")
    lab.tab("Research")
    page.get_by_label("Tokyo is fitted to").select_option(label="All the paper's claims")
    lab.tab("Trucks")
    expect(page.get_by_text("For electric trucks")).to_be_in_viewport(ratio=0.99)
    page.get_by_label("Distances").select_option(label="Roads")
    parameters = lm.Parameters(
        land_price_factor=1.4, delivery_rate_factor=3.33, delivery_loading=0.5, center_capacity_t=2e4
    )  # fmt: skip
    scenario = lm.Scenario(
        centers=5, objective="carbon", carbon_price=3e6, parameters=parameters, fixed=("Koto",)
    )  # fmt: skip
    lab.shows(plan := scenario.solve(lm.load_tokyo("all", roads=True)))

    page.get_by_placeholder("Name this scenario").fill("<b>$Koto$</b>")
    lab.press("Pin")
    expect(page.locator(".locmodel-table")).to_contain_text("<b>$Koto$</b>")
    lab.download("Save scenario", tmp_path / "s.json")
    lab.download("Download plan", tmp_path / "plan.csv")
    assert set(pd.read_csv(tmp_path / "plan.csv")["center_name"]) == set(plan.names)
    lab.shoot(".locmodel-totals", "panel_changed")

    lab.press("Reset")
    lab.shows(lm.Scenario().solve(tokyo))
    lab.upload(tmp_path / "s.json")
    lab.shows(plan)
    expect(page.get_by_label("Delivery rate")).to_have_value("3.33")


def test_a_planner_s_questions_end_in_a_report(lab, tmp_path):
    page, expect = lab.run_cell(IMPORT + "lm.explore(lm.load_tokyo('all'))", ".locmodel-totals")
    tokyo, advice = lm.load_tokyo("all"), page.locator(".locmodel-advice")
    expect(page.locator(".locmodel-status")).to_contain_text("Up to date. Proven optimal.")

    page.get_by_placeholder("Name this scenario").fill("Dear land")
    page.get_by_label("Land price everywhere").fill("1,5")  # and no Enter
    saved = json.loads(lab.download("Save scenario", tmp_path / "s.json").read_text("utf-8"))
    lab.shows(dear := lm.Scenario(parameters=lm.Parameters(land_price_factor=1.5)).solve(tokyo))
    assert saved["scenario"]["name"] == "Dear land"
    assert saved["answer"]["total_yen"] == dear.score()["total_yen"]
    lab.press("Pin")
    lab.press("Reset")

    lab.tab("Areas")
    page.get_by_label("Area", exact=True).press_sequentially("Saitama")
    lab.type("Demand here", "30%")
    expect(page.locator(".locmodel-status")).to_contain_text("No plan")
    page.get_by_label("Area", exact=True).select_option(label="Chiba (prefecture)")
    lab.shows(lm.Scenario().solve(tokyo))
    expect(page.locator(".land .faded")).to_have_count(283 - 80)
    page.get_by_label("No center here").check()
    lab.type("Demand here", "1.3")
    chiba = lm.Scenario(forbidden=["prefecture=Chiba"], demand_factors={"prefecture=Chiba": 1.3})
    lab.shows(chiba.solve(tokyo))
    lab.press("Pin")
    lab.shoot(".locmodel-totals", "panel_area")

    lab.press("Reset")
    lab.press("What carbon price changes the plan?")
    expect(advice).to_contain_text(f"{lm.Scenario().first_carbon_price(tokyo):,.0f} yen")
    lab.press("How many centers are best?")
    expect(advice).to_contain_text("the cheapest plan found has 5 centers")
    expect(page.get_by_alt_text("carbon charge, cost is least with 5 centers")).to_be_attached()
    page.locator(".locmodel-charts").screenshot(path=SHOTS / "panel_curves.png")
    lab.press("Reset")
    lab.press("How many centers are best?")
    lab.shows(lm.Scenario(centers=3).solve(tokyo))
    lab.control("Number of centers").locator(".noUi-handle").press("End")
    expect(advice).to_contain_text("of the 20, each with under 1%")
    lab.shoot(".locmodel-totals", "panel_tokens")

    page.get_by_role("button", name="Restore").nth(1).click()
    lab.shows(dear)
    page.locator(".locmodel-table").screenshot(path=SHOTS / "panel_pins.png")
    report = page.context.browser.new_page(viewport={"width": 1366, "height": 768})
    report.goto(lab.download("Download report", tmp_path / "report.html").as_uri())
    expect(report.locator("img")).to_have_count(3)
    expect(report.locator("thead")).to_contain_text("BaselineDear land")
    report.screenshot(path=SHOTS / "report.png", full_page=True)


def test_nothing_moves_the_map_and_the_panel_fits(lab):
    page, expect = lab.run_cell(IMPORT + "lm.explore(lm.load_tokyo('all'))", ".locmodel-totals")
    tokyo, drawing = lm.load_tokyo("all"), page.locator(".locmodel-map .frame > svg")
    status, advice, totals = (
        page.locator(f".locmodel-{p}") for p in ("status", "advice", "totals")
    )
    expect(status).to_contain_text("Up to date. Proven optimal.")
    lab.shoot(".locmodel-totals", "panel_start")
    drawing.evaluate(WATCH_PLACE)

    def fits(name):
        page.screenshot(path=SHOTS / f"{name}.png")
        buttons = [page.get_by_role("button", name=n, exact=True) for n in ("Pin", "Save scenario")]
        hint = page.locator(".locmodel-hint:visible")
        for part in (
            page.get_by_label("Number of centers", exact=True).first,
            hint,
            totals,
            drawing,
            status,
            advice,
            *buttons,
        ):
            expect(part).to_be_in_viewport(ratio=0.99, timeout=5000)
        assert len(page.evaluate("[...window.places]")) == 1

    lab.hover(tokyo.position("Matsudo"))
    for fixed, forbidden in (1, 0), (0, 1), (0, 0):  # the pointer stays where it is
        page.mouse.down()
        page.mouse.up()
        expect(page.locator(".marks .fixed")).to_have_count(fixed)
        expect(page.locator(".marks .forbidden")).to_have_count(forbidden)
        expect(advice).to_contain_text("Token centers" if forbidden else "Hover")
        fits(f"panel_click_{fixed}{forbidden}")

    lab.tab("Areas")
    page.get_by_label("Area", exact=True).select_option(label="Saitama (prefecture)")
    lab.type("Demand here", "1.3")
    expect(totals).to_contain_text("The two plans nearly tie")
    expect(advice).to_contain_text("Token centers")
    lab.press("Pin")
    for tab in "Areas", "Trucks", "Sites", "Research", "Prices":
        lab.tab(tab)
        fits(f"panel_{tab.lower()}")
    expect(status).to_contain_text("Up to date")
    page.locator(".locmodel-panel").evaluate("panel => document.activeElement.blur()")
    box = page.locator(".locmodel-panel").bounding_box()
    box["height"] = page.locator(".locmodel-table").bounding_box()["y"] - box["y"]
    page.screenshot(path=SHOTS / "panel.png", clip=box)  # for docs/panel.png

    lab.tab("Sites")
    lab.type("Greatest center size", "8000")
    expect(advice).to_contain_text("The fewest centers")
    page.screenshot(path=SHOTS / "panel_no_plan.png")
    expect(page.get_by_role("button", name="Use 7 centers")).to_be_in_viewport(ratio=0.99)
    assert len(page.evaluate("[...window.places]")) == 1


def test_the_panel_s_map(lab, tokyo):
    page, expect = lab.run_cell(IMPORT + "lm.explore()", ".locmodel-totals")
    lab.shows(base := lm.Scenario().solve(tokyo))
    tip, zone = page.locator(".locmodel-tooltip"), tokyo.position("Chichibu")
    row = base.zones().iloc[zone]
    lab.hover(zone)
    expect(tip).to_contain_text(
        f"ChichibuDemand {row.demand_t:,.1f} t/day"
        f"Served from {row.center_name}, {row.distance_km:.1f} km"
    )
    lab.hover(base.sites[0])
    expect(tip).to_contain_text(f"handles {base.centers()['volume'][0]:,.1f} t/day")
    expect(tip).to_contain_text(f"costs {center_costs(base)[0][0]:,.0f} yen/day")

    whole = lab.camera()
    lab.hover(zone)
    page.mouse.wheel(0, -250)
    expect(page.locator(".land")).not_to_have_attribute("transform", whole)
    zoomed = lab.camera()
    page.mouse.down()
    lab.hover(tokyo.position("Hanno"))
    page.mouse.up()
    assert (moved := lab.camera()) not in (whole, zoomed)

    lab.tab("Sites")
    entry = page.get_by_role("button", name="Chichibu ✕")
    lab.click(zone)
    lab.shows(fixed := lm.Scenario(fixed=("Chichibu",)).solve(tokyo))
    expect(entry).to_be_visible()
    painted = {
        site: "rgb({}, {}, {})".format(*getrgb(colour))
        for site, colour in territory_colours(fixed).items()
    }
    assert lab.colours() == painted
    assert lab.sites("baseline") == base.sites.tolist() and lab.sites("fixed") == [zone]
    lab.click(zone)
    lab.shows(base)
    assert lab.sites("forbidden") == [zone] and lab.camera() == moved
    entry.click()
    expect(page.locator(".marks .forbidden")).to_have_count(0)
    lab.press("Whole map")
    assert lab.camera() == whole
    lab.press("Zoom in")
    lab.press("Reset")
    expect(page.locator(".land")).to_have_attribute("transform", whole)


def test_two_thousand_points_whose_names_stay_text(lab, server):
    rng, name = np.random.default_rng(0), "<img src=x onerror=alert(1)> $a_1$"
    zones = pd.DataFrame(rng.uniform(1, 100, (2000, 3)), columns=["x_km", "y_km", "demand"])
    zones = zones.assign(
        id=[f"z{n}" for n in zones.index], name=[f"{name} {n}" for n in zones.index]
    )
    zones.to_csv(path := server.home / "notebooks" / "zones.csv", index=False)
    region = lm.read_region(path)
    page, expect = lab.run_cell(
        IMPORT + "lm.explore(lm.read_region('zones.csv'))", ".locmodel-totals"
    )
    lab.shows(lm.Scenario().solve(region))
    time_redraws(lab, "2,000 zones", arrows(lab, "Number of centers", 3))
    lab.shows(plan := lm.Scenario(centers=7).solve(region))
    expect(page.locator(".locmodel-status")).to_contain_text("Not proven")
    lab.hover(site := plan.sites[0])
    expect(page.locator(".locmodel-tooltip")).to_contain_text(f"Served from {name} {site}, 0.0 km")
    lab.click(site)
    lab.shows(replace(lm.Scenario(centers=7), fixed=(f"z{site}",)).solve(region))
    expect(page.locator(".marks .fixed")).to_have_count(1)
    expect(page.locator(".locmodel-panel :is(img[src=x], mjx-container)")).to_have_count(0)
    lab.shoot(".locmodel-totals", "panel_points")


def test_the_stepper(lab, tokyo):
    code = "from locmodel.widgets.stepper import Stepper\nStepper(lm.cost_problem(lm.load_tokyo()))"
    page, expect = lab.run_cell(IMPORT + code, ".locmodel-ends")
    problem = lm.cost_problem(tokyo)
    for _ in range(2):
        lab.press("Next")
    expect(page.locator(".marks .move")).not_to_have_count(0)
    lab.shoot(".locmodel-ends", "stepper_moves")
    page.locator(".widget-play button").first.click()
    expect(page.locator(".locmodel-ends")).to_contain_text("is stuck")
    for side, start in enumerate(opening_starts(problem, 4, 1)):
        end = lm.replay(problem, 4, start)[-1]
        expect(page.locator(".locmodel-caption").nth(side)).to_contain_text(f"{end.value:,.0f}")
        lab.expect_centers(end.sites, side)
    expect(page.locator(".marks .move")).to_have_count(0)
    lab.shoot(".locmodel-ends", "stepper_ends")

    caption = page.locator(".locmodel-caption").first
    page.locator(".widget-play button").first.click()
    expect(caption).to_contain_text("Round 2")
    caption.evaluate(WATCH_TEXT)
    page.get_by_role("button", name="Another start").first.click()
    page.wait_for_function("texts.some(text => text.includes('Round 1, moves'))")
    page.keyboard.type("mab")  # JupyterLab's keys for Markdown, and for a cell above and below
    page.locator(".widget-play button").nth(1).click()  # Stop
    expect(caption).to_contain_text("Round 1, territories")
    assert lab.cells() == ["code"]


def test_the_challenge(lab, tokyo):
    code = (
        "from locmodel.classroom.challenge import Challenge, Lab\n"
        "Challenge(Lab(lm.load_tokyo(), 3), rival=[0, 1, 2])"
    )
    page, expect = lab.run_cell(IMPORT + code, ".locmodel-verdict")
    verdict, names = page.locator(".locmodel-verdict"), ["Narita", "Kumagaya", "Atsugi"]
    for count, name in enumerate(names):
        expect(verdict).to_contain_text(f"Choose {3 - count} more")
        lab.click(tokyo.position(name))
    expect(verdict).to_contain_text(f"You are {Lab(tokyo, 3).gap(names):.2f}%")
    lab.click(tokyo.position("Narita"))
    expect(verdict).to_contain_text("Choose 1 more")
    lab.expect_centers(sorted(map(tokyo.position, names[1:])))

    page.get_by_label("Open a center at").focus()
    page.keyboard.type("Omigawa\n")
    lab.expect_centers(sorted(map(tokyo.position, [*names[1:], "Omigawa"])))
    assert lab.cells() == ["code"]


def test_locmodel_lab_opens_on_the_first_notebook(lab, server):
    lab.page.goto(f"{server.address}/?token={server.token}")
    lab.expect(lab.page.get_by_role("tab", name="01_tokyo_data.ipynb")).to_be_visible()
