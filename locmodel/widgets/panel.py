"""The what-if panel, kept up to date with its controls. Every answer comes from `scenarios`."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as w
import numpy as np

from ..freight import NoRoute
from ..region import Region
from ..scenarios.answers import PROVEN, Answer, Answers
from ..scenarios.areas import is_zone, zones_in
from ..scenarios.planner import Planner, Watch
from ..scenarios.scenario import Scenario, doubts_about
from ..solution import Solution
from ..solvers.exact import NoPlan, Search
from . import questions, views
from .controls import Controls
from .display import message
from .inputs import button
from .live_map import LiveMap
from .questions import Advice
from .toolbar import Toolbar
from .worker import GiveWay, Worker

BUSY = '<i class="fa fa-spinner fa-spin"></i> {}'
PAUSE = 0.3  # seconds: a hand on a slider will move again, so the thread is kept free for it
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
        self.plan: Solution | None = None
        self._advice: Advice | None = None
        self._jobs, self._controls = Worker(self._fail), Controls(region, self._changed)
        self._answers = Answers(self._controls.default)
        self._map = LiveMap(region, self._clicked) if region.located else None
        super().__init__(self._lay_out())
        self.add_class("locmodel-panel")
        self._controls.show(scenario or self._controls.default, self._controls.first_tokyo)

    def _lay_out(self) -> list[Any]:
        """Only things of a fixed size stand above the map, so that it never moves under the pointer."""
        self._status, self._totals, self._notice, self._advice_text = (
            w.HTML().add_class(f"locmodel-{part}")
            for part in ("status", "totals", "notice", "advice")
        )
        self._toolbar = Toolbar(self._controls, self._answers, self._notice, self._search_longer)
        self._advice_button = button("", self._take_advice)
        self._longer = button("Search longer", self._search_longer, "Try harder to prove this plan")
        self._controls.areas.menu.observe(lambda _: self._show_area(), "value")
        self._controls.tabs.observe(lambda _: self._show_area(), "selected_index")

        asks = [button(text, partial(self._ask, ask)) for text, ask in questions.ASKS.items()]
        left = w.VBox([self._controls.widget, self._totals]).add_class("locmodel-left")
        right = [
            w.HBox(asks, layout={"flex_flow": "row wrap"}),
            self._map or w.Label("No coordinates, so no map."),
            w.HBox([self._status, self._longer]),
            self._notice,
            w.HBox([self._advice_text, self._advice_button]),
        ]
        top = w.HBox([left, w.VBox(right)]).add_class("locmodel-columns")

        pages = [w.HTML().add_class(f"locmodel-{part}") for part in ("curves", "sensitivity")]
        self._charts = w.Tab(pages, titles=views.CHARTS).add_class("locmodel-charts")
        self._charts.observe(lambda _: self._jobs.submit(self._other_chart), "selected_index")
        style = w.HTML(f"<style>{STYLE}</style>", layout={"display": "none"})
        return [style, self._toolbar, top, self._toolbar.pins, self._charts]

    @property
    def scenario(self) -> Scenario:
        return self._controls.read()

    @scenario.setter
    def scenario(self, scenario: Scenario) -> None:
        self._controls.show(scenario)

    @property
    def region(self) -> Region:
        """A copy of the region given, or of the Tokyo that the controls have chosen."""
        return self._controls.region.snapshot()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until every view is up to date. False if the time ran out first."""
        return self._jobs.wait(timeout)

    def reset(self) -> None:
        self._toolbar.reset()

    def pin(self) -> None:
        """Add the present scenario to the comparison table."""
        self._toolbar.pin()

    # What the user does. Anything slow goes to the worker thread.

    def _clicked(self, zone: int) -> None:
        if (region := self._controls.region).candidate[zone]:
            self._controls.cycle(zone)
        else:
            self._notice.value = message(f"No center may open at {region.names[zone]}.")

    def _changed(self) -> None:
        self._toolbar.forget_restored_name()
        self._notice.value = ""
        self._advise(None)
        self._start("Solving…", self._redraw)

    def _search_longer(self) -> None:
        """Nobody knows its plan until it ends, so until then none can be kept."""
        self._start("Searching longer…", partial(self._redraw, longer=True), may_keep=False)

    def _ask(self, question: Callable[[Scenario, Planner], Advice]) -> None:
        def answer(give_way: GiveWay) -> None:
            scenario, region = self.scenario, self._controls.region
            advice = question(scenario, self._answers.planner(scenario, region, give_way))
            give_way()
            self.scenario = scenario if advice.button else advice.scenario
            self._advise(advice)

        self._start("Working it out…", answer)

    def _start(self, status: str, job: Callable[[GiveWay], None], may_keep: bool = True) -> None:
        """Say so at once, as the thread may be held up: a kernel that compiles cannot stop."""
        self._status.value, self._answers.settled = BUSY.format(status), None
        self._toolbar.allow_keeping(may_keep)
        self._jobs.submit(job)

    def _advise(self, advice: Advice | None) -> None:
        self._advice, hint = advice, MAP_HINT if self._map else ""
        self._advice_text.value = message(advice.text, views.ADVICE) if advice else hint
        self._advice_button.description = advice.button if advice else ""
        self._advice_button.layout.display = None if advice and advice.button else "none"

    def _take_advice(self) -> None:
        if self._advice:
            self.scenario = self._advice.scenario

    # The worker thread's jobs. Each calls `give_way`, which raises once there is a newer job.

    def _redraw(self, give_way: GiveWay, longer: bool = False) -> None:
        """The plan first, then its proof, then the chart."""
        for chart in self._charts.children:
            chart.value = ""
        scenario, region = self.scenario, self._controls.region
        planner = self._answers.planner(scenario, region, give_way)
        measure = partial(self._answers.measure, scenario, region)
        try:
            plan = replace(planner, watch=self._previewer(measure, give_way)).plan(scenario.centers)
        except (NoPlan, NoRoute) as error:
            self._fail(error)
            with suppress(NoPlan, NoRoute):
                self._advise(questions.workable_number(scenario, planner))
            return
        self._show(answer := measure(plan))
        wait = ", which may take a minute" if longer else ""
        self._status.value = BUSY.format(f"Checking whether any plan is better{wait}…")
        if longer:
            self._show(answer := self._answers.checked(replace(answer, longer=True), give_way))
        give_way()
        if len(answer.plan.tokens) and not self._advice:
            self._advise(questions.least_size(scenario, answer.plan))
        give_way(PAUSE)
        answer = self._answers.checked(answer, give_way)
        doubts = map(self._controls.reword, doubts_about(scenario, region, plan.problem))
        self._notice.value += "".join(message(f"Warning: {doubt}") for doubt in doubts)
        give_way()
        self._answers.settled, self._longer.disabled = answer, answer.verdict == PROVEN
        self._toolbar.allow_keeping(True)
        self._draw_chart(answer, give_way)

    def _previewer(self, measure: Callable[[Solution], Answer], give_way: GiveWay) -> Watch:
        """Limits on size make a search slow, so it then shows its first plan, and can be stopped."""
        before = self.plan

        def watch(search: Search) -> None:
            if not search.limited:
                return
            if self.plan is before and search.value < math.inf:
                with suppress(NoRoute):
                    self._show(measure(search.solution()))
                    self._status.value = BUSY.format("A first plan. Looking for a better one…")
            give_way()

        return watch

    def _show(self, answer: Answer | None) -> None:
        self.plan, region = answer.plan if answer else None, self._controls.region
        if self._map:
            marks: dict[str, Any] = {"fixed": [], "forbidden": [], "barred": []}
            for name in ("fixed", "forbidden"):
                for area in self._controls.inputs[name].value:
                    kind = name if is_zone(region, area) else "barred"
                    marks[kind] += np.flatnonzero(zones_in(region, area)).tolist()
            baseline = answer.baseline.plan.sites if answer else ()
            self._map.show(self.plan, baseline=baseline, **marks)
        self._totals.value = views.totals_html(answer, self._controls) if answer else ""
        self._longer.disabled = answer is None

    def _show_area(self) -> None:
        if self._map:
            area, region = self._controls.area_on_show, self._controls.region
            self._map.area = np.flatnonzero(zones_in(region, area)).tolist() if area else []

    def _other_chart(self, give_way: GiveWay) -> None:
        if answer := self._answers.settled:
            self._draw_chart(answer, give_way)
        else:
            self._redraw(give_way, longer=self._toolbar.keepers[0].disabled)

    def _draw_chart(self, answer: Answer, give_way: GiveWay) -> None:
        tab = self._charts.selected_index
        self._status.value = BUSY.format(f"{answer.verdict} Working on the chart below…")
        self._charts.children[tab].value = BUSY.format("Working…")
        planner = self._answers.planner(answer.scenario, answer.region, give_way)
        self._charts.children[tab].value = views.chart_html(tab, answer, planner, give_way)
        give_way()
        self._status.value = f"Up to date. {answer.verdict}"

    def _fail(self, error: Exception) -> None:
        """The map stays, bare, so that a click can take back the one that left no plan."""
        why = f"No plan: {self._controls.reword(error)}."
        self._status.value = message(why.replace("No plan: no plan", "No plan"))
        self._toolbar.allow_keeping(True)
        self._show(None)
