"""The widgets, in real JupyterLab in headless Chromium. Screenshots go to build/screenshots."""

import json
import os
import re
import secrets
import shutil
import socket
import statistics
import subprocess
import sys
import time
import urllib.request
from dataclasses import replace

import pandas as pd
import pytest
from conftest import ROOT

import locmodel as lm
from locmodel.classroom.lab import Lab
from locmodel.cli.runner import copy_project

pytestmark = pytest.mark.browser
SHOTS = ROOT / "build" / "screenshots"
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none", "kernelShutdown": True},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    copy_project(home)
    for name, values in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    token = secrets.token_hex(16)
    folders = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "spaces",
        "JUPYTER_DATA_DIR": "jupyter",
    }
    command = [
        sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}",
        "--expose-app-in-browser", "--LabApp.extension_manager=readonly", "--log-level=ERROR",
    ]  # fmt: skip
    environment = (
        os.environ | {"JUPYTER_TOKEN": token} | {k: str(home / v) for k, v in folders.items()}
    )
    with subprocess.Popen(command, cwd=home, env=environment) as process:
        try:
            for _ in range(300):
                try:
                    urllib.request.urlopen(
                        f"http://127.0.0.1:{port}/api/status?token={token}"
                    ).close()
                    break
                except OSError:
                    time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/notebooks/{{}}.ipynb?reset&token={token}"
        finally:
            process.terminate()


@pytest.fixture
def run(server):
    from playwright.sync_api import expect, sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "chromium is not on PATH: on Debian, apt-get install chromium"
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport={"width": 1366, "height": 900})

        def run_all(notebook, widget):
            page.goto(server.format(notebook))
            page.wait_for_function(
                "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'",
                timeout=120_000,
            )
            page.evaluate("jupyterapp.shell.collapseLeft()")
            page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
            expect(page.locator(widget)).to_be_attached()
            expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
            expect(page.locator("[data-mime-type='application/vnd.jupyter.error']")).to_have_count(
                0
            )
            return page, expect

        yield run_all
        browser.close()


def control(page, label):
    return page.locator(".widget-inline-hbox", has=page.locator("label", has_text=label))


def enter(page, label, value):
    readout = control(page, label).locator(".widget-readout")
    readout.fill(str(value))
    readout.press("Enter")


def shoot(page, inside, name):
    widget = page.locator(".jp-OutputArea-output", has=page.locator(inside))
    widget.evaluate("element => element.scrollIntoView()")
    page.wait_for_timeout(500)
    page.screenshot(path=SHOTS / f"{name}.png")


def test_the_what_if_panel(run, tokyo, tmp_path):
    page, expect = run("08_what_if", ".locmodel-totals")
    totals, status = page.locator(".locmodel-totals"), page.locator(".locmodel-status")

    def shows(scenario):
        score = scenario.solve(tokyo).score()
        expect(totals).to_contain_text(f"{score['total_yen']:,.0f} yen")
        expect(totals).to_contain_text(f"{score['co2_t']:,.2f} t")
        expect(status).to_contain_text("Up to date")

    shows(scenario := lm.Scenario())
    shoot(page, ".locmodel-totals", "panel")

    # From the key press to the new totals and a decoded map, by the browser's own clock.
    handle, times = control(page, "Number of centers").locator(".noUi-handle"), []
    for centers in range(5, 13):
        page.evaluate(
            """() => { window.redrawn = new Promise(done => {
                let began; addEventListener('keydown', () => began = performance.now(), {once: true, capture: true});
                const map = document.querySelector('.locmodel-map'), totals = document.querySelector('.locmodel-totals');
                const [src, text] = [map.src, totals.textContent];
                const look = () => map.src != src && map.complete && totals.textContent != text
                    ? done(performance.now() - began) : setTimeout(look, 5);
                look(); }) }"""
        )
        handle.press("ArrowRight")
        times.append(page.evaluate("window.redrawn"))
        if centers % 2:  # every other change interrupts the curves
            continue
        shows(replace(scenario, centers=centers))
    print(
        f"\nRedraw: {[round(t) for t in times]}, median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms"
    )

    for _ in range(7):  # faster than it can draw
        handle.press("ArrowLeft")
    enter(page, "Delivery rate", 1.5)
    shows(scenario := lm.Scenario(centers=5, parameters=lm.Parameters(delivery_rate_factor=1.5)))
    control(page, "Minimise").locator("select").select_option(label="Cost with a carbon price")
    price = control(page, "Carbon price").locator("input")
    price.fill("3000000")
    price.press("Enter")
    page.locator(".lm-TabBar-tabLabel", has_text="Sites").click()
    control(page, "Fixed open").locator("select").select_option(label="Koto")
    shows(scenario := replace(scenario, objective="carbon", carbon_price=3e6, fixed=("13108",)))

    page.get_by_placeholder("Name this scenario").fill("<b>$Koto$</b>")
    page.get_by_role("button", name="Pin", exact=True).click()
    expect(page.locator(".locmodel-table")).to_contain_text("<b>$Koto$</b>")
    for label, name in ("Save scenario", "s.json"), ("Download plan", "plan.csv"):
        with page.expect_download() as download:
            page.get_by_role("link", name=label).click()
        download.value.save_as(tmp_path / name)
    assert set(pd.read_csv(tmp_path / "plan.csv")["center_name"]) == set(
        scenario.solve(tokyo).names
    )
    shoot(page, ".locmodel-totals", "panel_changed")

    control(page, "Forbidden").locator("select").select_option(label="Koto")
    expect(status).to_contain_text("Koto is fixed open, but is also forbidden")
    shoot(page, ".locmodel-totals", "panel_error")
    page.get_by_role("button", name="Reset", exact=True).click()
    shows(lm.Scenario())
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=re.compile("Open scenario")).click()
    chooser.value.set_files(tmp_path / "s.json")
    shows(scenario)


def test_the_stepper(run, tokyo):
    page, expect = run("03_rmln", ".locmodel-caption")
    caption, problem = page.locator(".locmodel-caption"), lm.cost_problem(tokyo)
    page.get_by_role("button", name="Another start").click()
    steps = lm.replay(problem, 4, 2)
    expect(caption).to_contain_text(f"{steps[0].value:,.0f}")
    for _ in range(2):
        page.get_by_role("button", name="Next", exact=True).click()
    expect(caption).to_contain_text("the moves")
    shoot(page, ".locmodel-caption", "stepper")
    page.locator(".widget-play button").first.click()
    expect(caption).to_contain_text(f"{steps[-1].value:,.0f} yen/day. No move lowers")


def test_beat_the_heuristic(run, tokyo):
    page, expect = run("09_heuristics_lab", ".locmodel-verdict")
    names = ["Koto", "Saitama", "Chiba", "Hachioji", "Yamato", "Kashiwa", "Nakano", "Kumagaya"]
    for count, name in enumerate(names):
        expect(page.locator(".locmodel-verdict")).to_contain_text(f"Choose {8 - count} more")
        control(page, "Open a center at").locator("select").select_option(label=name)
    expect(page.locator(".locmodel-verdict")).to_contain_text(
        f"You are {Lab(tokyo, 8).gap(names):.2f}%"
    )
    shoot(page, ".locmodel-verdict", "challenge")
