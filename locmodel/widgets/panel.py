"""The what-if panel. It holds no model of its own: see `scenario`."""

import base64
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import ipywidgets as w

from ..files.export import plan_csv
from ..freight import NoRoute
from ..plots.canvas import COLOURS, Page
from ..plots.charts import plot_sweep
from ..plots.sensitivity import plot_sensitivity
from ..region import Region
from ..scenarios.scenario import (
    Scenario,
    Watch,
    compare,
    fingerprint,
    quick_curve,
    quick_plan,
    saved_form,
    totals,
)
from ..scenarios.sensitivity import sensitivity
from ..solution import Solution
from ..solvers.exact import Search
from .controls import Controls
from .display import download_link, message, table_html
from .inputs import button
from .latest import Latest
from .live_map import LiveMap
from .proof import prove, verdict
from .tokyos import TOKYOS, Tokyo, region_of, which_tokyo

BUSY = '<i class="fa fa-spinner fa-spin"></i> {}'
PAUSE = 0.3  # seconds: a hand on a slider will move again, so the thread is kept free for it
QUICK, LONG = 0.3, 10  # the effort of a proof, as in `solve`
FEW_TO_PROVE = 1000**2  # with more pairs, one step of a proof would hold up the next change
CHARTS = ("By number of centers", "Which assumption matters?")
STYLE = """<style>
.locmodel-panel .locmodel-totals table { margin: 0; width: 100%; table-layout: auto; }
.locmodel-panel .locmodel-totals :is(td, th) { padding: 2px 6px; white-space: nowrap; }
.locmodel-panel .locmodel-status .widget-html-content { line-height: 1.3; align-self: center; }
.locmodel-panel .locmodel-charts { --jp-widgets-horizontal-tab-width: 220px; }
</style>"""
GiveWay = Callable[..., None]  # see `Latest`


class Panel(w.VBox):
    """`scenario` is what the controls say; `plan` is its answer, once `wait()` has returned."""

    def __init__(self, region: Region, scenario: Scenario | None = None) -> None:
        if not isinstance(region, Region):
            raise ValueError(f"expected a Region, got {type(region).__name__}: use read_region")
        if not isinstance(scenario, Scenario | None):
            raise ValueError(f"expected a Scenario, got {type(scenario).__name__}")
        region = region.snapshot()
        self._tokyo = which_tokyo(region)
        self._regions = {self._tokyo: region}
        self._default = Scenario(name="Baseline", centers=min(4, int(region.candidate.sum())))
        self._problem = lru_cache(1)(Scenario.problem)
        self._fingerprint = cache(fingerprint)  # it takes as long as to build a problem
        self._baseline: Solution | None = None
        with suppress(ValueError):  # if the region's own limits forbid it, the first plan serves
            self._baseline = self._solve(self._default, region)
        self._pins: dict[str, Solution] = {}
        self.plan: Solution | None = None
        self._verdict = ""
        self._asked, self._answered = 0, -1  # counts of changes: equal once the last has a verdict
        self._jobs = Latest(self._fail)
        self._controls = Controls(region, self._tokyo, self._changed)
        self._map = LiveMap(region, self._clicked) if region.located else None
        super().__init__(self._lay_out(), layout={"max_width": "1050px"})
        self.add_class("locmodel-panel")
        self._controls.show(scenario or self._default)

    def _lay_out(self) -> list[Any]:
        self._status, self._totals, self._links, self._table, self._notice = (
            w.HTML().add_class(f"locmodel-{part}")
            for part in ("status", "totals", "links", "table", "notice")
        )
        self._status.layout = {"flex": "1 1 0", "min_height": "36px"}
        self._name = w.Text(placeholder="Name this scenario", layout={"width": "170px"})
        upload = w.FileUpload(accept=".json", description="Open scenario")
        upload.layout.width = "160px"
        upload.observe(self._open, "value")
        pages = [w.HTML().add_class(f"locmodel-{part}") for part in ("curves", "sensitivity")]
        self._charts = w.Tab(pages, titles=CHARTS, layout={"min_height": "420px"})
        self._charts.add_class("locmodel-charts")
        self._charts.observe(self._other_chart, "selected_index")
        self._longer = button("Search longer", self._search_longer, "Try to prove this plan")

        about = (
            "Hover for figures. Click a site to fix it, again to forbid it, and again to free it."
        )
        picture = [self._map] if self._map else []
        hint = w.HTML(message(about if picture else "No coordinates, so no map.", "inherit"))
        left = w.VBox([self._controls.widget, self._totals], layout={"flex": "0 0 410px"})
        right = w.VBox(
            [w.HBox([self._status, self._longer]), *picture, hint, self._notice],
            layout={"flex": "1 1 380px", "max_width": "560px", "margin": "0 0 0 8px"},
        )
        actions = {"Reset": self.reset, "Pin": self.pin, "Clear pins": self._clear}
        reset, pin, clear = (button(label, action) for label, action in actions.items())
        wrap = {"flex_flow": "row wrap"}
        bar = w.HBox([reset, self._name, pin, clear, upload, self._links], layout=wrap)
        style = w.HTML(STYLE, layout={"display": "none"})
        return [style, w.HBox([left, right], layout=wrap), bar, self._table, self._charts]

    @property
    def scenario(self) -> Scenario:
        return self._controls.read()

    @scenario.setter
    def scenario(self, scenario: Scenario) -> None:
        self._controls.show(scenario)

    @property
    def region(self) -> Region:
        """A copy of the region given, or the Tokyo that the controls have chosen."""
        return self._region(self._tokyo and self._controls.tokyo)

    def wait(self, timeout: float | None = None) -> bool:
        """Block until every view is up to date. False if the time ran out first."""
        return self._jobs.wait(timeout)

    def reset(self) -> None:
        self._controls.show(self._default, self._tokyo)

    def pin(self) -> None:
        """Add the present scenario to the comparison table."""
        try:
            plan = self._settled() or self._solve(self.scenario, self.region)
        except ValueError as error:
            self._notice.value = message(f"Nothing was pinned: {self._controls.reword(error)}")
            return
        pins = {"Baseline": self._baseline or plan} | self._pins
        name = self._name.value.strip() or self._changes()
        while name in pins:
            name += " (again)"
        self._pins, self._name.value = pins | {name: plan}, ""
        self._table.value, self._notice.value = table_html(compare(self._pins)), ""

    def _clear(self) -> None:
        self._pins, self._table.value = {}, ""

    def _region(self, tokyo: Tokyo | None) -> Region:
        if tokyo and tokyo not in self._regions:
            self._regions[tokyo] = region_of(tokyo)
        return self._regions[tokyo]

    def _changes(self) -> str:
        changes = self._controls.changes(self._default)
        if self._tokyo not in (None, self._controls.tokyo):
            changes.append(str(self._controls.tokyo))
        return ", ".join(changes) or "Baseline"

    def _open(self, change: Any) -> None:
        for file in change.new:
            try:
                self._load(bytes(file.content))
            except ValueError as error:
                self._notice.value = message(f"{file.name}: {error}")
            change.owner.value = ()

    def _load(self, text: bytes) -> None:
        """The file's fingerprint tells which Tokyo it was saved for."""
        scenario = Scenario.from_json(text)
        for tokyo in (self._controls.tokyo, *TOKYOS) if self._tokyo else ():
            with suppress(ValueError):
                Scenario.from_json(text, self._region(tokyo))
                return self._controls.show(scenario, tokyo)
        self.scenario = Scenario.from_json(text, self.region)

    def _clicked(self, zone: int) -> None:
        if self.region.candidate[zone]:
            self._controls.cycle(zone)
        else:
            self._notice.value = message(f"No center may open at {self.region.names[zone]}.")

    def _changed(self) -> None:
        """Says so at once, as the thread may be held up: a kernel that compiles cannot stop."""
        self._asked += 1
        self._status.value, self._links.value, self._notice.value = BUSY.format("Solving…"), "", ""
        self._jobs.submit(self._redraw)

    def _settled(self) -> Solution | None:
        """The plan on show, if it answers the controls: it may have come from a longer search."""
        return self.plan if self._answered == self._asked else None

    def _other_chart(self, _: Any) -> None:
        self._jobs.submit(
            lambda give_way: (self._draw_chart if self._settled() else self._redraw)(give_way)
        )

    def _search_longer(self) -> None:
        self._jobs.submit(lambda give_way: self._redraw(give_way, longer=True))

    def _solve(self, scenario: Scenario, region: Region, watch: Watch | None = None) -> Solution:
        """`Scenario.solve`, but the problem is kept when only the request has changed."""
        data = replace(scenario, name="", centers=1, assign="nearest", fixed=(), forbidden=())
        return quick_plan(scenario, self._problem(data, region), scenario.centers, watch)

    def _previewer(self, give_way: GiveWay) -> Watch:
        """Limits on size make a search slow, so it then shows its first plan, and can be stopped."""
        before = self.plan

        def watch(search: Search) -> None:
            if not search.limited:
                return
            if self.plan is before and search.value < math.inf:
                with suppress(NoRoute):
                    self._show(search.solution())
                    self._status.value = BUSY.format("A first plan. Looking for a better one…")
            give_way()

        return watch

    def _redraw(self, give_way: GiveWay, longer: bool = False) -> None:
        """The plan first, then its proof, then the chart. A newer change stops the work."""
        asked, self._answered = self._asked, -1
        self._status.value, self._links.value = BUSY.format("Solving…"), ""
        for chart in self._charts.children:
            chart.value = ""
        scenario, region = self.scenario, self.region
        best = plan = self._solve(scenario, region, self._previewer(give_way))
        self._baseline = self._baseline or plan
        self._show(plan)
        wait = ", which may take a minute" if longer else ""
        self._status.value = BUSY.format(f"Not proven yet. Looking for a proof{wait}…")
        give_way(PAUSE)
        saved = saved_form(replace(scenario, name=self._changes()), plan, self._fingerprint(region))
        self._offer(saved, plan)
        if longer or plan.problem.serve.size <= FEW_TO_PROVE:
            best = prove(scenario, plan, LONG if longer else QUICK, lambda _: give_way())
        give_way()
        if longer:
            self._show(plan := best)
            self._offer(saved, plan)
        self._verdict, self._answered = verdict(plan, best), asked
        self._draw_chart(give_way)

    def _offer(self, saved: str, plan: Solution) -> None:
        scenario = download_link("Save scenario", "scenario.json", saved.encode())
        self._links.value = scenario + download_link("Download plan", "plan.csv", plan_csv(plan))

    def _show(self, plan: Solution | None) -> None:
        self.plan, self._longer.disabled = plan, plan is None
        if self._map:
            baseline = self._baseline.sites if self._baseline else ()
            self._map.show(plan, baseline=baseline, **self._controls.marks)
        self._totals.value = table_html(totals(plan, self._baseline or plan)) if plan else ""

    def _draw_chart(self, give_way: GiveWay) -> None:
        assert self.plan is not None
        scenario, tab, caveat = self.scenario, self._charts.selected_index, self.region.caveat
        self._status.value = BUSY.format(f"{self._verdict} Working on the chart below…")
        self._charts.children[tab].value = BUSY.format("Working…")
        if tab:
            table = sensitivity(scenario, self.region, watch=lambda _: give_way())
            figure = plot_sensitivity(table, f"Each moves by 20% of itself. {caveat}")
        else:
            table = quick_curve(scenario, self.plan.problem, watch=lambda _: give_way())
            figure = plot_sweep(table, "co2" if scenario.objective == "co2" else "cost", caveat)
            for ax in figure.axes:
                ax.axvline(scenario.centers, color=COLOURS["faint"], linestyle=":", ymax=0.8)
        give_way()
        self._charts.children[tab].value = _picture(figure, CHARTS[tab])
        give_way()
        self._status.value = f"Up to date. {self._verdict}"

    def _fail(self, error: Exception) -> None:
        """The map stays, bare, so that a click can take back the one that left no plan."""
        self._show(None)
        self._links.value = ""
        why = f"No plan: {self._controls.reword(error)}."
        self._status.value = message(why.replace("No plan: no plan", "No plan"))


def _picture(figure: Page, about: str) -> str:
    """Held in the page itself: an Image widget's address dies if JupyterLab moves the widget."""
    data = base64.b64encode(figure.render("png", 100)).decode()
    return f'<img alt="{about}" style="max-width:100%" src="data:image/png;base64,{data}">'
