"""JupyterLab with no setting changed, and a user's hands on it, for the browser tests."""

import io
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import nbformat
import numpy as np
from conftest import ROOT
from PIL import Image

from locmodel.files.disk import write_file

SHOTS = ROOT / "build" / "screenshots"
PATIENCE_MS = 300_000  # for a slow machine: nothing waits this long unless it fails
# These keep the server off the network, and let a test ask the page about its notebook.
SERVER_CONFIG = """
c.LabApp.extension_manager = "readonly"
c.LabApp.news_url = None
c.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
c.LabApp.expose_app_in_browser = True
c.ServerApp.ip = "127.0.0.1"
c.Application.log_level = "ERROR"
"""
OFFLINE_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
]
NOTEBOOK = "jupyterapp.shell.currentWidget"


class Server(NamedTuple):
    home: Path
    address: str
    token: str


@contextmanager
def serve(home):
    """Run `locmodel lab` on an empty folder, with empty folders for settings and workspaces."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    server = Server(home, f"http://127.0.0.1:{port}", secrets.token_hex(16))
    folders = (
        "JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR", "JUPYTER_CONFIG_DIR",
        "JUPYTER_DATA_DIR", "IPYTHONDIR",
    )  # fmt: skip
    environment = {name: str(home / name) for name in folders} | {"JUPYTER_TOKEN": server.token}
    write_file(home / "JUPYTER_CONFIG_DIR" / "jupyter_lab_config.py", SERVER_CONFIG)
    flags = ["--no-browser", "--allow-root", f"--port={port}"]
    command = [sys.executable, "-m", "locmodel", "lab", str(home), *flags]
    with subprocess.Popen(command, cwd=home, env=os.environ | environment) as process:
        try:
            for _ in range(PATIENCE_MS // 200):
                assert process.poll() is None, "JupyterLab stopped"
                with suppress(OSError):
                    socket.create_connection(("127.0.0.1", port)).close()
                    break
                time.sleep(0.2)
            yield server
        finally:
            process.terminate()


@contextmanager
def notebook_page(server):
    from playwright.sync_api import expect, sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "chromium is not on PATH: on Debian, apt-get install chromium"
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE_BROWSER)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(PATIENCE_MS)
        try:
            yield User(page, expect, server)
        finally:
            page.screenshot(path=SHOTS / "last.png")
            page.evaluate("window.jupyterapp?.serviceManager.sessions.shutdownAll()")
            browser.close()


class User:
    def __init__(self, page, expect, server):
        self.page, self.expect, self._server = page, expect, server

    def _ready(self):
        kernel = f"window.jupyterapp && {NOTEBOOK}?.sessionContext?.session?.kernel"
        self.page.wait_for_function(f"({kernel})?.status == 'idle'", polling=200)
        self.page.get_by_role("button", name="Hide notification").click()  # the offer of news

    def _command(self, name):
        self.page.evaluate("name => jupyterapp.commands.execute(name).then(() => {})", name)

    def open(self, notebook):
        _, address, token = self._server
        self.page.goto(f"{address}/lab/tree/notebooks/{notebook}.ipynb?reset&token={token}")
        self._ready()

    def run(self, notebook, before_running=lambda: None):
        """Open it and Run All, which leaves the page at its last cell."""
        self.open(notebook)
        before_running()
        self._command("notebook:run-all-cells")
        outputs = f"{NOTEBOOK}.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])"
        errors = self.page.evaluate(f"{outputs}.filter(o => o.ename).map(o => o.evalue)")
        assert not errors, errors

    def run_cell(self, code, part, before_running=lambda: None):
        kernel = {"name": "python3", "display_name": "Python 3"}
        cells, name = [nbformat.v4.new_code_cell(code)], secrets.token_hex(4)
        book = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        nbformat.write(book, self._server.home / "notebooks" / f"{name}.ipynb")
        self.run(name, before_running)
        self.scroll_to(code, part)
        return self.page, self.expect

    def save_and_reload(self):
        self._command("docmanager:save")
        self.page.reload()
        self._ready()

    def run_down_to(self, code):
        """Run the cells from the top to the one that holds this code."""
        self.page.evaluate(
            f"""code => {{
                const notebook = {NOTEBOOK}.content;
                const holds = cell => cell.model.type == 'code' && cell.model.sharedModel.source.includes(code);
                notebook.activeCellIndex = notebook.widgets.findIndex(holds) + 1;
            }}""",
            code,
        )
        self._command("notebook:run-all-above")

    def cells(self):
        """The type of each of the notebook's cells."""
        return self.page.evaluate(f"{NOTEBOOK}.model.toJSON().cells.map(cell => cell.cell_type)")

    def scroll_away(self):
        self.page.evaluate(f"{NOTEBOOK}.content.scrollToItem(0, 'start')")
        self.page.evaluate(f"{NOTEBOOK}.content.scrollToItem({NOTEBOOK}.model.cells.length - 1)")
        self.expect(self.page.locator(".locmodel-map").first).not_to_be_in_viewport()

    def scroll_to(self, code, part):
        self.page.evaluate(
            f"""code => {NOTEBOOK}.content.scrollToItem({NOTEBOOK}.content.widgets.findIndex(
                cell => cell.model.type == 'code' && cell.model.sharedModel.source.includes(code)))""",
            code,
        )
        self.expect(self.page.locator(".locmodel-map .frame").first).to_be_attached()
        self._to_top(part)

    def _to_top(self, part):
        """Again until it stays: cells take their true height only as they come into view."""
        widget = self.page.locator(".jp-OutputArea-output", has=self.page.locator(part))
        last = None
        for _ in range(50):
            widget.evaluate("element => element.scrollIntoView()")
            self.page.wait_for_timeout(200)
            if last == (last := widget.bounding_box()):
                break
        return widget

    def shoot(self, part, name):
        self._to_top(part)
        self.page.screenshot(path=SHOTS / f"{name}.png")

    def inked(self, element):
        """The share of its pixels on the screen that are not white."""
        picture = Image.open(io.BytesIO(self.page.screenshot(clip=element.bounding_box())))
        return (np.asarray(picture.convert("L")) < 245).mean()

    def control(self, label):
        row = self.page.locator(".widget-inline-hbox, .widget-hbox")
        row = row.filter(has=self.page.locator("label", has_text=label))
        return row.filter(has=self.page.locator(".noUi-handle")).last

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def download(self, label, path):
        with self.page.expect_download() as started:
            self.press(label)
        started.value.save_as(path)
        return path

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.press("Open scenario")
        chooser.value.set_files(path)

    def tab_to(self, element, key="Tab"):
        """Press the key until the element has the focus."""
        self.expect(element).to_be_visible()
        for _ in range(60):
            if element.evaluate("element => element == document.activeElement"):
                return
            self.page.keyboard.press(key)
        raise AssertionError(f"{key} does not reach {element}")

    def shows(self, plan):
        """The panel's totals and map are those of this plan."""
        score, totals = plan.score(), self.page.locator(".locmodel-totals")
        currency = plan.freight.region.currency
        self.expect(totals).to_contain_text(f"{score['total_yen']:,.0f} {currency}")
        self.expect(totals).to_contain_text(f"{score['co2_t']:,.2f} t")
        self.expect_centers(plan.sites)

    def tab(self, title):
        self.page.locator(".locmodel-panel .lm-TabBar-tabLabel", has_text=title).click()

    def type(self, label, text):
        self.page.get_by_label(label).fill(text)
        self.page.get_by_label(label).press("Enter")

    def hover(self, zone):
        box = self.page.locator(f".locmodel-map circle[data-zone='{zone}']").bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)

    def click(self, zone):
        self.hover(zone)
        self.page.mouse.down()
        self.page.mouse.up()

    def camera(self):
        return self.page.locator(".land").get_attribute("transform")

    def sites(self, kind):
        marks = self.page.locator(f".marks .{kind}")
        return marks.evaluate_all("marks => marks.map(mark => Number(mark.dataset.site))")

    def colours(self):
        """Of each center's own zone."""
        fill = "zone => getComputedStyle(zone).fill"
        land = ".land [data-zone='{}']".format
        return {s: self.page.locator(land(s)).evaluate(fill) for s in self.sites("center")}

    def expect_centers(self, sites, side=0):
        marks = self.page.locator(".marks").nth(side)
        for site in sites:
            self.expect(marks.locator(f".center[data-site='{site}']")).to_be_attached()
        self.expect(marks.locator(".center")).to_have_count(len(sites))
