"""The what-if panel. It holds no logic of its own: see `scenario`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipywidgets as w

from ..files.export import plan_csv
from ..plots.canvas import COLOURS, page
from ..plots.charts import plot_sweep
from ..plots.maps import plot_map
from ..region import Region
from ..solution import Solution
from .controls import Controls, button
from .display import download_link, message, quick_png, table_html
from .latest import Latest
from .scenario import Scenario, compare, totals

BUSY = '<i class="fa fa-spinner fa-spin"></i> {}'


class Panel(w.VBox):
    """`scenario` is what the controls say; `plan` is its answer, once `wait()` has returned."""

    def __init__(self, region: Region, scenario: Scenario | None = None) -> None:
        self.region = region
        self._default = Scenario(name="Baseline", centers=min(4, int(region.candidate.sum())))
        self._baseline = self._default.solve(region)
        self._pins = {"Baseline": self._baseline}
        self.plan: Solution | None = None
        self._jobs = Latest(self._fail)
        self._controls = Controls(region, self._changed)

        self._map, self._curves = (
            w.Image(layout={"width": "100%", "height": "auto", "object_fit": "contain"})
            for _ in range(2)
        )
        self._status, self._totals, self._links, self._table, self._notice = (
            w.HTML() for _ in range(5)
        )
        self._status.layout.min_height = "28px"
        self._name = w.Text(placeholder="Name this scenario", layout={"width": "190px"})
        self._upload = w.FileUpload(
            accept=".json", description="Open scenario", layout={"width": "160px"}
        )
        self._upload.observe(self._open, "value")
        for part in ("map", "curves", "status", "totals", "table", "notice"):
            getattr(self, f"_{part}").add_class(f"locmodel-{part}")
        actions = {"Reset": self.reset, "Pin": self.pin, "Clear pins": self._clear}
        reset, pin, clear = (button(label, action) for label, action in actions.items())

        left = w.VBox([self._controls.widget, self._totals], layout={"flex": "0 0 440px"})
        right = w.VBox(
            [self._status, self._map], layout={"flex": "1 1 380px", "max_width": "620px"}
        )
        wrap = {"flex_flow": "row wrap"}
        bar = w.HBox([reset, self._name, pin, clear, self._upload, self._links], layout=wrap)
        views = [w.HBox([left, right], layout=wrap), bar, self._notice, self._table, self._curves]
        super().__init__(views, layout={"max_width": "1050px"})
        self._controls.show(scenario or self._default)

    @property
    def scenario(self) -> Scenario:
        return self._controls.read()

    @scenario.setter
    def scenario(self, scenario: Scenario) -> None:
        self._controls.show(scenario)

    def wait(self, timeout: float | None = None) -> bool:
        """Block until every view is up to date. False if the time ran out first."""
        return self._jobs.wait(timeout)

    def reset(self) -> None:
        self.scenario = self._default

    def pin(self) -> None:
        """Add the present scenario to the comparison table."""
        try:
            scenario = self.scenario
            plan = scenario.solve(self.region)
        except ValueError as error:
            self._notice.value = message(f"Nothing was pinned: {error}")
            return
        name = self._name.value.strip() or scenario.changes(self._default) or "Baseline"
        while name in self._pins:
            name += " (again)"
        self._pins[name], self._name.value = plan, ""
        self._table.value, self._notice.value = table_html(compare(self._pins)), ""

    def _clear(self) -> None:
        self._pins, self._table.value = {"Baseline": self._baseline}, ""

    def _open(self, change: Any) -> None:
        for file in change.new:
            try:
                self.scenario = Scenario.from_json(bytes(file.content), self.region)
            except ValueError as error:
                self._notice.value = message(f"{file.name}: {error}")
            self._upload.value = ()

    def _changed(self) -> None:
        self._notice.value = ""
        self._jobs.submit(self._redraw)

    def _redraw(self, superseded: Callable[..., bool]) -> None:
        """The quick views first. Whatever a newer change has outdated is hidden or dropped."""
        scenario, region = self.scenario, self.region
        self._status.value, self._links.value = BUSY.format("Solving…"), ""
        self._curves.layout.visibility = "hidden"
        plan = scenario.solve(region)
        figure, ax = page(size=(6.2, 5.3), caveat=region.caveat)
        figure.set_layout_engine("none")  # a fixed layout halves the time to draw
        ax.set_position((0, 0.04, 1, 0.9))
        picture = quick_png(plot_map(plan, ax))
        self.plan, self._map.value = plan, picture
        self._totals.value = table_html(totals(plan, self._baseline))
        self._map.layout.visibility = "visible"
        self._status.value = BUSY.format("Working out the curves below…")
        if superseded(0.3):  # a hand on a slider will move again: keep the thread free for it
            return
        named = replace(scenario, name=scenario.changes(self._default) or "Baseline")
        self._links.value = download_link(
            "Save scenario", "scenario.json", named.to_json(region, plan).encode()
        ) + download_link("Download plan", "plan.csv", plan_csv(plan))
        table = scenario.curve(region, superseded)
        if superseded():
            return
        figure = plot_sweep(table, "co2" if scenario.objective == "co2" else "cost", region.caveat)
        for ax in figure.axes:
            ax.axvline(scenario.centers, color=COLOURS["faint"], linestyle=":", ymax=0.8)
        self._curves.value = quick_png(figure)
        if not superseded():
            self._curves.layout.visibility = "visible"
            self._status.value = "Up to date. The plan is the best that swap search found."

    def _fail(self, error: Exception) -> None:
        self.plan = None
        self._totals.value = self._links.value = ""
        self._map.layout.visibility = self._curves.layout.visibility = "hidden"
        self._status.value = message(f"No plan: {error}.")
