"""The what-if panel. It holds no model of its own: every answer comes from `scenarios`."""

import base64
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np

from .. import plots
from ..files.export import plan_csv
from ..freight import NoRoute
from ..region import Region
from ..scenarios import Scenario, saving, totals
from ..scenarios.areas import is_zone, zones_in
from ..scenarios.comparing import verdict
from ..scenarios.labels import label, value_text
from ..scenarios.planner import Planner, Watch
from ..scenarios.report import Answer, report_html
from ..scenarios.scenario import build_problem, differences, doubts_about, planner_for
from ..scenarios.sensitivity import sensitivity
from ..solution import Solution
from ..solvers.exact import NoPlan, Search
from . import questions
from .controls import Controls
from .display import message, table_html
from .downloads import Downloads
from .inputs import button
from .latest import GiveWay, Latest
from .live_map import LiveMap
from .pins import Pin, Pins
from .questions import Advice
from .tokyos import TOKYOS, Tokyo, region_of, which_tokyo

BUSY = '<i class="fa fa-spinner fa-spin"></i> {}'
PAUSE = 0.3  # seconds: a hand on a slider will move again, so the thread is kept free for it
EFFORT, LONGER_EFFORT = 1, 10  # of a proof, as in `solve`
FEW_TO_PROVE = 1000**2  # with more pairs, one step of a proof would hold up the next change
CHARTS = ("By number of centers", "Which assumption matters?")
MAP_HINT = "Hover for figures. Click a site to fix it, again to forbid it, and again to free it."
STYLE = Path(__file__).with_suffix(".css").read_text("utf-8")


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
        self._problem = lru_cache(1)(build_problem)
        self._baseline: Pin | None = None
        with suppress(ValueError):  # if the region's own limits forbid it, the first plan serves
            plan = self._planner(self._default, region).plan(self._default.centers)
            self._baseline = Pin(self._default, self._tokyo, plan)
        self.plan: Solution | None = None
        self._shown: Pin | None = None  # the last plan that a redraw ended on, and its question
        self._advice: Advice | None = None
        self._restored_name = ""
        self._jobs = Latest(self._fail)
        self._controls = Controls(region, self._tokyo, self._changed)
        self._map = LiveMap(region, self._clicked) if region.located else None
        self._pins, self._downloads = Pins(self._restore), Downloads(layout={"display": "none"})
        super().__init__(self._lay_out())
        self.add_class("locmodel-panel")
        self._controls.show(scenario or self._default)

    def _lay_out(self) -> list[Any]:
        self._status, self._totals, self._notice, self._advice_text = (
            w.HTML().add_class(f"locmodel-{part}")
            for part in ("status", "totals", "notice", "advice")
        )
        self._summary = w.HTML().add_class("locmodel-summary")
        self._status.layout = {"flex": "1 1 0", "min_height": "36px"}
        self._advice_text.layout.flex = "1 1 0"
        self._advice_button = button("", self._take_advice)
        self._longer = button("Search longer", self._search_longer, "Try harder to prove this plan")
        self._controls.areas.menu.observe(lambda _: self._show_area(), "value")
        self._controls.tabs.observe(lambda _: self._show_area(), "selected_index")

        wrap = {"flex_flow": "row wrap"}
        asks = [
            button("How many centers are best?", partial(self._ask, questions.best_number)),
            button("What carbon price changes the plan?", partial(self._ask, self._carbon_price)),
        ]
        hint = message(MAP_HINT if self._map else "No coordinates, so no map.", "inherit")
        right = [
            w.HBox(asks, layout=wrap),
            w.HBox([self._status, self._longer]),
            w.HBox([self._advice_text, self._advice_button]),
            *([self._map] if self._map else []),
            w.HTML(hint),
        ]
        columns = [
            w.VBox(
                [self._controls.widget, self._totals, self._summary], layout={"flex": "0 0 410px"}
            ),
            w.VBox(right, layout={"flex": "1 1 380px", "margin": "0 0 0 8px"}),
        ]

        # The name is sent when the box loses the focus, and so before the click that takes it away.
        self._name = w.Text(placeholder="Name this scenario", continuous_update=False)
        self._name.layout.width = "170px"
        upload = w.FileUpload(accept=".json", description="Open scenario")
        upload.layout.width = "160px"
        upload.observe(self._open, "value")
        self._keepers = [
            button("Pin", self.pin, "Keep this scenario, to compare it and to report on it"),
            button("Download report", self._download_report, "One page with every pinned scenario"),
            button("Download plan", self._download_plan, "Each zone and its center, as CSV"),
            button("Save scenario", self._save, "A file that Open scenario reads back"),
        ]
        bar = w.HBox([button("Reset", self.reset), self._name, *self._keepers, upload], layout=wrap)

        pages = [w.HTML().add_class(f"locmodel-{part}") for part in ("curves", "sensitivity")]
        self._charts = w.Tab(pages, titles=CHARTS, layout={"min_height": "420px"})
        self._charts.add_class("locmodel-charts")
        self._charts.observe(lambda _: self._jobs.submit(self._other_chart), "selected_index")
        style = w.HTML(f"<style>{STYLE}</style>", layout={"display": "none"})
        top = w.HBox(columns, layout=wrap)
        return [style, top, bar, self._notice, self._pins, self._charts, self._downloads]

    @property
    def scenario(self) -> Scenario:
        return self._controls.read()

    @scenario.setter
    def scenario(self, scenario: Scenario) -> None:
        self._controls.show(scenario)

    @property
    def region(self) -> Region:
        """A copy of the region given, or the Tokyo that the controls have chosen."""
        return self._region(self._chosen_tokyo)

    @property
    def _chosen_tokyo(self) -> Tokyo | None:
        return self._tokyo and self._controls.tokyo

    def _region(self, tokyo: Tokyo | None) -> Region:
        if tokyo and tokyo not in self._regions:
            self._regions[tokyo] = region_of(tokyo)
        return self._regions[tokyo]

    def wait(self, timeout: float | None = None) -> bool:
        """Block until every view is up to date. False if the time ran out first."""
        return self._jobs.wait(timeout)

    def reset(self) -> None:
        self._controls.areas.menu.value = self._name.value = ""
        self._controls.show(self._default, self._tokyo)

    # Keeping an answer: pins, files and the report.

    def pin(self) -> None:
        """Add the present scenario to the comparison table."""
        if pin := self._present("pinned"):
            if self._baseline and not self._pins.pins and pin.scenario.name != "Baseline":
                self._pins.add(self._baseline)
            name, copies = pin.scenario.name, 1
            while name in self._pins.pins:
                copies += 1
                name = f"{pin.scenario.name} ({copies})"
            self._pins.add(pin._replace(scenario=replace(pin.scenario, name=name)))
            self._name.value = ""

    def _present(self, purpose: str) -> Pin | None:
        """What the controls say now, with the plan on which the screen has settled or will settle."""
        self._notice.value = ""
        try:
            pin, scenario = self._settled(), self.scenario
            if pin is None:  # the search is repeatable, so it gives the plan that is on its way
                plan = self._planner(scenario, self.region).plan(scenario.centers)
                pin = Pin(scenario, self._chosen_tokyo, plan)
        except ValueError as error:
            self._notice.value = message(f"Nothing was {purpose}: {self._controls.reword(error)}")
            return None
        name = self._name.value.strip() or self._describe(scenario)
        return pin._replace(scenario=replace(scenario, name=name))

    def _settled(self) -> Pin | None:
        shown = self._shown
        answers = shown and (shown.scenario, shown.tokyo) == (self.scenario, self._chosen_tokyo)
        return shown if answers else None

    def _describe(self, scenario: Scenario) -> str:
        changes = [
            f"{label(name, self.region.currency)}: {value_text(name, value, self.region)}"
            for name, value in differences(scenario, self._default).items()
        ]
        if self._chosen_tokyo != self._tokyo:
            changes.append(self.region.name)
        return ", ".join(changes) or "Baseline"

    def _save(self) -> None:
        if pin := self._present("saved"):
            text = saving.dumps(asdict(pin.scenario), self.region, pin.plan, pin.longer)
            self._downloads.offer("scenario.json", text.encode())

    def _download_plan(self) -> None:
        if pin := self._present("saved"):
            self._downloads.offer("plan.csv", plan_csv(pin.plan))

    def _download_report(self) -> None:
        if not self._pins.pins:
            self.pin()
        answers = []
        for pin in self._pins.pins.values():
            planner = self._planner(pin.scenario, self._region(pin.tokyo))
            said = pin.verdict or verdict(pin.plan, _try_to_prove(planner, pin.plan))
            answers.append(Answer(pin.scenario, pin.plan, said))
        if answers:
            self._downloads.offer("report.html", report_html(answers).encode())

    def _restore(self, pin: Pin) -> None:
        self._show_saved(pin.scenario, pin.tokyo, pin.longer)

    def _show_saved(self, scenario: Scenario, tokyo: Tokyo | None, longer: bool) -> None:
        self._controls.show(scenario, tokyo)
        self._name.value = self._restored_name = scenario.name
        if longer:
            self._search_longer()

    def _open(self, change: Any) -> None:
        for file in change.new:
            try:
                self._load(bytes(file.content))
            except ValueError as error:
                self._notice.value = message(f"{file.name}: {error}")
            change.owner.value = ()

    def _load(self, text: bytes) -> None:
        """The file's fingerprint tells which Tokyo it was saved for."""
        scenario, saved = Scenario.from_json(text), saving.loads(text)
        tokyos = (self._controls.tokyo, *TOKYOS) if self._tokyo else ()
        matches = (t for t in tokyos if saving.fingerprint(self._region(t)) == saved.get("region"))
        tokyo = next(matches, self._chosen_tokyo)
        Scenario.from_json(text, self._region(tokyo))  # refuses a file that is for other data
        self._show_saved(scenario, tokyo, bool(saved.get("longer_search")))

    # What the user does. Anything slow goes to the worker thread.

    def _clicked(self, zone: int) -> None:
        if self.region.candidate[zone]:
            self._controls.cycle(zone)
        else:
            self._notice.value = message(f"No center may open at {self.region.names[zone]}.")

    def _changed(self) -> None:
        if self._name.value == self._restored_name:  # the name was that of another scenario
            self._name.value = ""
        self._notice.value = self._summary.value = ""
        self._advise(None)
        self._start("Solving…", self._redraw)

    def _search_longer(self) -> None:
        self._start("Searching longer…", partial(self._redraw, longer=True), may_keep=False)

    def _ask(self, question: Callable[[Scenario, Planner], Advice]) -> None:
        def answer(give_way: GiveWay) -> None:
            scenario = self.scenario
            advice = question(scenario, self._planner(scenario, self.region, lambda _: give_way()))
            give_way()
            self.scenario = scenario if advice.button else advice.scenario
            self._advise(advice)

        self._start("Working it out…", answer)

    def _carbon_price(self, scenario: Scenario, planner: Planner) -> Advice:
        return questions.first_carbon_price(scenario, planner, self.region.currency)

    def _start(self, status: str, job: Callable[[GiveWay], None], may_keep: bool = True) -> None:
        """Say so at once, as the thread may be held up: a kernel that compiles cannot stop."""
        self._status.value, self._shown = BUSY.format(status), None
        self._allow_keeping(may_keep)
        self._jobs.submit(job)

    def _allow_keeping(self, allowed: bool) -> None:
        """Nobody knows the longer search's plan until it ends, so until then none can be saved."""
        for keeper in self._keepers:
            keeper.disabled = not allowed

    def _advise(self, advice: Advice | None) -> None:
        self._advice = advice
        self._advice_text.value = message(advice.text, "var(--jp-brand-color0)") if advice else ""
        self._advice_button.description = advice.button if advice else ""
        self._advice_button.layout.display = None if advice and advice.button else "none"

    def _take_advice(self) -> None:
        if self._advice:
            self.scenario = self._advice.scenario

    # The worker thread's jobs. Each calls `give_way`, which raises once there is a newer job.

    def _planner(self, scenario: Scenario, region: Region, watch: Watch | None = None) -> Planner:
        """The problem is kept when only the number of centers, the rule or the sites have changed."""
        data = replace(scenario, name="", centers=1, assign="nearest", fixed=(), forbidden=())
        return replace(planner_for(scenario, region, self._problem(data, region)), watch=watch)

    def _redraw(self, give_way: GiveWay, longer: bool = False) -> None:
        """The plan first, then its proof, then the chart."""
        for chart in self._charts.children:
            chart.value = ""
        scenario, tokyo = self.scenario, self._chosen_tokyo
        region = self._region(tokyo)
        planner = self._planner(scenario, region, lambda _: give_way())
        try:
            plan = replace(planner, watch=self._previewer(give_way)).plan(scenario.centers)
        except (NoPlan, NoRoute) as error:
            self._fail(error)
            with suppress(NoPlan, NoRoute):
                self._advise(questions.workable_number(scenario, planner))
            return
        self._baseline = self._baseline or Pin(replace(scenario, name="Baseline"), tokyo, plan)
        self._show(plan)
        wait = ", which may take a minute" if longer else ""
        self._status.value = BUSY.format(f"Checking whether any plan is better{wait}…")
        if longer:
            best = plan = planner.prove(plan, LONGER_EFFORT)
            self._show(plan)
        give_way()
        if len(plan.tokens) and not self._advice:
            self._advise(questions.least_size(scenario, plan))
        if not longer:
            give_way(PAUSE)
        self._summarise(scenario, planner, plan)
        if not longer:
            best = _try_to_prove(planner, plan)
        doubts = map(self._controls.reword, doubts_about(scenario, region, plan.problem))
        self._notice.value += "".join(message(f"Warning: {doubt}") for doubt in doubts)
        give_way()
        self._shown = Pin(scenario, tokyo, plan, longer, verdict(plan, best))
        self._longer.disabled = best.proven and best.value >= plan.value
        self._allow_keeping(True)
        self._draw_chart(self._shown, give_way)

    def _summarise(self, scenario: Scenario, planner: Planner, plan: Solution) -> None:
        """Say what differs from the baseline, since a change may be on a tab that is not open."""
        changes, lines = self._describe(scenario), []
        if changes != "Baseline":
            lines.append(f"Changed: {changes}.")
        if scenario.objective == "carbon":
            lines.append("The costs leave out the carbon charge.")
        if self._baseline:
            lines.append(questions.cost_of_staying(planner, plan, self._baseline.plan))
        self._summary.value = message(" ".join(lines), "inherit")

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

    def _show(self, plan: Solution | None) -> None:
        self.plan = plan
        baseline = self._baseline.plan if self._baseline else plan
        if self._map:
            marks: dict[str, Any] = {"fixed": [], "forbidden": [], "barred": []}
            for name in ("fixed", "forbidden"):
                for area in self._controls.inputs[name].value:
                    kind = name if is_zone(self.region, area) else "barred"
                    marks[kind] += np.flatnonzero(zones_in(self.region, area)).tolist()
            self._map.show(plan, baseline=baseline.sites if baseline else (), **marks)
        self._totals.value = table_html(totals(plan, baseline or plan)) if plan else ""
        self._longer.disabled = plan is None

    def _show_area(self) -> None:
        if self._map:
            area = self._controls.area_on_show
            self._map.area = np.flatnonzero(zones_in(self.region, area)).tolist() if area else []

    def _other_chart(self, give_way: GiveWay) -> None:
        if shown := self._settled():
            self._draw_chart(shown, give_way)
        else:
            self._redraw(give_way, longer=self._keepers[0].disabled)

    def _draw_chart(self, shown: Pin, give_way: GiveWay) -> None:
        scenario, region, tab = (
            shown.scenario,
            self._region(shown.tokyo),
            self._charts.selected_index,
        )
        planner = self._planner(scenario, region, lambda _: give_way())
        self._status.value = BUSY.format(f"{shown.verdict} Working on the chart below…")
        self._charts.children[tab].value = BUSY.format("Working…")
        if tab:
            table = sensitivity(scenario, planner, partial(build_problem, region=region))
            note = f"Each moves by 20% of itself. {plots.footer(region)}"
            figure = plots.plot_sensitivity(table, note)
        else:
            model = "co2" if scenario.objective == "co2" else "cost"
            table, note = planner.curve(scenario.centers), plots.footer(region)
            figure = plots.plot_sweep(table, model, note, currency=region.currency)
            for ax in figure.axes:
                ax.axvline(scenario.centers, color=plots.COLOURS["faint"], linestyle=":")
        give_way()
        self._charts.children[tab].value = _picture(figure, CHARTS[tab])
        give_way()
        self._status.value = f"Up to date. {shown.verdict}"

    def _fail(self, error: Exception) -> None:
        """The map stays, bare, so that a click can take back the one that left no plan."""
        why = f"No plan: {self._controls.reword(error)}."
        self._status.value = message(why.replace("No plan: no plan", "No plan"))
        self._allow_keeping(True)
        self._show(None)


def _try_to_prove(planner: Planner, plan: Solution) -> Solution:
    return planner.prove(plan, EFFORT) if plan.problem.serve.size <= FEW_TO_PROVE else plan


def _picture(figure: Any, about: str) -> str:
    """Held in the page itself: an Image widget's address dies if JupyterLab moves the widget."""
    data = base64.b64encode(figure.render("png", 100)).decode()
    return f'<img alt="{about}" style="max-width:100%" src="data:image/png;base64,{data}">'
