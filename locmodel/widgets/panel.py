"""The what-if panel, kept up to date with its controls. Every answer comes from `scenarios`."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from ..checks import counted
from ..freight import NoRoute
from ..region import Region
from ..scenarios.answers import PROVEN, Answer, Answers, Baseline
from ..scenarios.areas import is_zone, zones_in
from ..scenarios.planner import Planner, Watch
from ..scenarios.scenario import Scenario
from ..solution import Solution
from ..solvers.exact import NoPlan, Search
from . import questions
from .controls import Controls
from .display import ADVICE, Output, message
from .inputs import button
from .live_map import LiveMap
from .panel_charts import CHARTS, chart_html
from .questions import Advice
from .scripted import Keys, asset
from .tokyos import which_tokyo
from .toolbar import Toolbar, baseline_title
from .views import totals_html
from .worker import GiveWay, Worker

BUSY = '<i class="fa fa-spinner fa-spin"></i> {}'
PAUSE = 0.3  # seconds: a hand on a slider will move again, so the thread is kept free for it
MAP_HINT = "Hover for figures. Click a site to fix it, again to forbid it, and again to free it."


def _text(part: str) -> Any:
    return w.HTML().add_class(f"locmodel-{part}")


class Panel(Output):
    """`scenario` is what the controls say; `plan` is its answer, once `wait()` has returned."""

    def __init__(self, region: Region, scenario: Scenario | None = None) -> None:
        if not isinstance(region, Region):
            raise ValueError(f"expected a Region, got {type(region).__name__}: use read_region")
        if not isinstance(scenario, Scenario | None):
            raise ValueError(f"expected a Scenario, got {type(scenario).__name__}")
        region = region.snapshot()
        if scenario is None:
            sites = int(region.candidate.sum())
            scenario = Scenario(name="Baseline", centers=min(Scenario.centers, sites))

        self.plan: Solution | None = None
        self._advice: Advice | None = None
        self._jobs = Worker(self._fail)
        self._controls = Controls(region)
        self._controls.start_from(scenario)
        # It is read back, so that it spells its places as the controls do.
        opening = self._controls.read()
        self._opening: Scenario | None = opening  # until the baseline has been planned
        baseline = Baseline(opening, self._controls.region, baseline_title(opening.name))
        self._answers = Answers(baseline)
        self._map = LiveMap(region, self._clicked) if region.located else None
        super().__init__(self._lay_out())
        self.add_class("locmodel-panel")
        self._controls.changed = self._changed
        self._changed()

    def _lay_out(self) -> list[Any]:
        """Only things of a fixed size stand above the map, so that it never moves under the pointer."""
        self._status = _text("status")
        self._totals = _text("totals")
        self._notice = _text("notice")
        self._advice_text = _text("advice")
        self._advice_button = button("", self._take_advice)
        self._longer = button("Search longer", self._search_longer, "Try harder to prove this plan")
        self._toolbar = Toolbar(
            self._controls, self._answers, self._notice, self.reset, self._search_longer
        )
        self._controls.areas.menu.observe(lambda _: self._show_area(), "value")
        self._controls.tabs.observe(lambda _: self._show_area(), "selected_index")

        asks = [button(text, partial(self._ask, ask)) for text, ask in questions.ASKS.items()]
        ask_row = w.HBox(asks, layout={"flex_flow": "row wrap"})
        drawing = self._map or w.Label("No coordinates, so no map.")
        status_row = w.HBox([self._status, self._longer])
        advice_row = w.HBox([self._advice_text, self._advice_button])
        messages = w.VBox([status_row, self._notice, advice_row]).add_class("locmodel-messages")
        left = w.VBox([self._controls.widget, self._totals]).add_class("locmodel-left")
        right = w.VBox([ask_row, drawing, messages]).add_class("locmodel-right")
        columns = w.HBox([left, right]).add_class("locmodel-columns")

        pages = [_text("curves"), _text("sensitivity")]
        self._charts = w.Tab(pages, titles=CHARTS).add_class("locmodel-charts")
        self._charts.observe(lambda _: self._jobs.submit(self._other_chart), "selected_index")
        style = w.HTML(f"<style>{asset('panel.css')}</style>", layout={"display": "none"})
        return [style, Keys(), self._toolbar, columns, self._toolbar.pins, self._charts]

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
        """Go back to the baseline, and to the whole map."""
        baseline = self._answers.baseline
        self._controls.areas.menu.value = self._toolbar.name.value = ""
        self._controls.start_from(baseline.scenario, which_tokyo(baseline.region))
        if self._map:
            self._map.zoom_out()

    def pin(self) -> None:
        """Add the present scenario to the comparison table."""
        self._toolbar.pin()

    # What the user does. Anything slow goes to the worker thread.

    def _clicked(self, zone: int) -> None:
        region = self._controls.region
        if region.candidate[zone]:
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
        self._status.value = BUSY.format(status)
        self._answers.settled = None
        self._toolbar.allow_keeping(may_keep)
        self._jobs.submit(job)

    def _advise(self, advice: Advice | None) -> None:
        self._advice = advice
        if advice:
            self._advice_text.value = message(advice.text, ADVICE)
        else:
            self._advice_text.value = MAP_HINT if self._map else ""
        offer = advice.button if advice else ""
        self._advice_button.description = offer
        self._advice_button.layout.display = None if offer else "none"

    def _take_advice(self) -> None:
        if self._advice:
            self.scenario = self._advice.scenario

    # The worker thread's jobs. Each calls `give_way`, which raises once there is a newer job.

    def _redraw(self, give_way: GiveWay, longer: bool = False) -> None:
        """The plan first, then its proof, then the chart."""
        for chart in self._charts.children:
            chart.value = ""
        scenario, region = self.scenario, self._controls.region
        baseline = self._answers.baseline.on(region, give_way)
        give_way()
        is_opening = scenario == self._opening
        self._opening = None
        if is_opening and baseline and baseline.scenario.centers != scenario.centers:
            self._open_with(baseline.scenario.centers, scenario)
            return

        answer = self._first_answer(scenario, region, give_way)
        if answer is None:
            return

        self._show(answer)
        wait = ", which may take a minute" if longer else ""
        self._status.value = BUSY.format(f"Checking whether any plan is better{wait}…")
        if longer and not answer.longer:
            answer = self._answers.checked(replace(answer, verdict="", longer=True), give_way)
            self._show(answer)
        give_way()
        if len(answer.plan.tokens) and not self._advice:
            self._advise(questions.least_size(scenario, answer.plan))

        give_way(PAUSE)
        answer = self._answers.checked(answer, give_way)
        give_way()
        self._answers.settled = answer
        self._longer.disabled = answer.verdict == PROVEN
        self._toolbar.allow_keeping(True)
        self._draw_chart(answer, give_way)

    def _open_with(self, centers: int, asked: Scenario) -> None:
        """Move from an opening scenario that has no plan to the number of centers that has one."""
        workable = replace(asked, centers=centers)
        self._controls.start_from(workable)
        failed = counted(asked.centers, "center")
        text = f"No plan was found with {failed}, so the baseline has {centers}."
        self._advise(Advice(text, workable))

    def _first_answer(self, scenario: Scenario, region: Region, give_way: GiveWay) -> Answer | None:
        """The short search's answer. If there is none, say why, and offer a number that has one."""
        planner = self._answers.planner(scenario, region, give_way)
        measure = partial(self._answers.measure, scenario, region)
        previewing = replace(planner, watch=self._previewer(measure, give_way))
        try:
            return self._answers.search(scenario, region, previewing)
        except (NoPlan, NoRoute) as error:
            self._fail(error)
        with suppress(NoPlan, NoRoute):
            self._advise(questions.workable_number(scenario, planner))
        return None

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
        self.plan = answer.plan if answer else None
        if self._map:
            marks: dict[str, Any] = self._marks()
            marks["baseline"] = answer.baseline.plan.sites if answer else ()
            self._map.show(self.plan, **marks)
        self._totals.value = totals_html(answer) if answer else ""
        self._longer.disabled = answer is None

    def _marks(self) -> dict[str, list[int]]:
        """The sites that are fixed, those forbidden by name, and those barred with their area."""
        region = self._controls.region
        marks: dict[str, list[int]] = {"baseline": [], "fixed": [], "forbidden": [], "barred": []}
        for name in ("fixed", "forbidden"):
            for area in self._controls.inputs[name].value:
                kind = name if is_zone(region, area) else "barred"
                marks[kind] += self._zones_in(area)
        return marks

    def _zones_in(self, area: str) -> list[int]:
        return np.flatnonzero(zones_in(self._controls.region, area)).tolist()

    def _show_area(self) -> None:
        if self._map:
            area = self._controls.area_on_show
            self._map.pick_out(self._zones_in(area) if area else [])

    def _other_chart(self, give_way: GiveWay) -> None:
        if answer := self._answers.settled:
            self._draw_chart(answer, give_way)
        else:
            was_searching_longer = self._toolbar.keepers[0].disabled
            self._redraw(give_way, longer=was_searching_longer)

    def _draw_chart(self, answer: Answer, give_way: GiveWay) -> None:
        tab = self._charts.selected_index
        self._status.value = BUSY.format(f"{answer.verdict} Working on the chart below…")
        self._charts.children[tab].value = BUSY.format("Working…")
        planner = self._answers.planner(answer.scenario, answer.region, give_way)
        self._charts.children[tab].value = chart_html(tab, answer, planner, give_way)
        give_way()
        self._status.value = f"Up to date. {answer.verdict}"

    def _fail(self, error: Exception) -> None:
        """The map stays, bare, so that a click can take back the one that left no plan."""
        why = f"No plan: {error}."
        if isinstance(error, NoPlan):  # its own text says that there is no plan
            text = str(error)
            why = f"{text[:1].upper()}{text[1:]}."
        self._status.value = message(why)
        self._toolbar.allow_keeping(True)
        self._show(None)
