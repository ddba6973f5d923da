"""The panel's buttons for keeping an answer: as a pin, a file or a report."""

import warnings
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

import ipywidgets as w

from ..files.export import plan_csv
from ..scenarios import Scenario, saving
from ..scenarios.answers import Answer, Answers
from ..scenarios.report import report_html
from ..scenarios.scenario import differences
from .controls import Controls
from .display import message
from .inputs import button
from .pins import Pins
from .tokyos import TOKYOS, Tokyo, region_of, which_tokyo
from .transfer import Transfer


class Toolbar(w.HBox):
    """It writes what went wrong in `notice`, and calls `longer` to run the longer search again."""

    def __init__(
        self, controls: Controls, answers: Answers, notice: Any, longer: Callable[[], None]
    ) -> None:
        self._controls, self._answers, self._notice = controls, answers, notice
        self._longer, self._restored_name = longer, ""
        self.pins = Pins(lambda pin: self._show(pin.scenario, which_tokyo(pin.region), pin.longer))
        # The name is sent when the box loses the focus, and so before the click that takes it away.
        self.name = w.Text(placeholder="Name this scenario", continuous_update=False)
        self.name.layout.width = "170px"
        self.keepers = [
            button("Pin", self.pin, "Keep this scenario, to compare it and to report on it"),
            button("Download report", self._download_report, "This scenario and every pin"),
            button("Download plan", self._download_plan, "Each zone and its center, as CSV"),
            button("Save scenario", self._save, "A file that Open scenario reads back"),
        ]
        self.files = Transfer(self.load)
        row = [button("Reset", self.reset), self.name, *self.keepers, self.files]
        super().__init__(row, layout={"flex_flow": "row wrap"})

    def reset(self) -> None:
        self._controls.areas.menu.value = self.name.value = ""
        self._controls.show(self._controls.default, self._controls.first_tokyo)

    def forget_restored_name(self) -> None:
        """After a change, it is the name of another scenario."""
        if self.name.value == self._restored_name:
            self.name.value = ""

    def allow_keeping(self, allowed: bool) -> None:
        for keeper in self.keepers:
            keeper.disabled = not allowed

    def _present(self, failure: str) -> Answer | None:
        """The answer to what the controls say now, under the name that was typed."""
        self._notice.value = ""
        try:
            answer = self._answers.to(self._controls.read(), self._controls.region)
        except ValueError as error:
            self._notice.value = message(f"{failure}: {self._controls.reword(error)}")
            return None
        name = self.name.value.strip() or self._controls.describe(answer.scenario) or "No change"
        return replace(answer, scenario=replace(answer.scenario, name=name))

    def pin(self) -> None:
        if answer := self._present("Nothing was pinned"):
            self.pins.add(answer)
            self.name.value = ""

    def _save(self) -> None:
        if answer := self._present("Nothing was saved"):
            text = saving.dumps(asdict(answer.scenario), answer.region, answer.plan, answer.longer)
            self.files.offer("scenario.json", text.encode())

    def _download_plan(self) -> None:
        if answer := self._present("Nothing was saved"):
            self.files.offer("plan.csv", plan_csv(answer.plan))

    def _download_report(self) -> None:
        groups = self.pins.by_baseline()
        if shown := self._present("The scenario on the screen cannot go in a report"):
            group = groups.setdefault(shown.baseline, [shown.baseline])
            alike = (other for other in group if other.plan.value == shown.plan.value)
            if all(differences(other.scenario, shown.scenario) for other in alike):
                group.append(shown)
        if checked := [list(map(self._answers.checked, group)) for group in groups.values()]:
            self.files.offer("report.html", report_html(checked).encode())

    def _show(self, scenario: Scenario, tokyo: Tokyo | None, longer: bool) -> None:
        self._controls.show(scenario, tokyo)
        self.name.value = self._restored_name = scenario.name
        if longer:
            self._longer()

    def load(self, name: str, text: bytes) -> None:
        """Open a scenario. Its fingerprint tells which Tokyo it was saved for."""
        try:
            saved, tokyos = saving.loads(text), TOKYOS if self._controls.first_tokyo else []
            same = (t for t in tokyos if saving.fingerprint(region_of(t)) == saved.get("region"))
            region = region_of(tokyo) if (tokyo := next(same, None)) else self._controls.region
            with warnings.catch_warnings(record=True, action="always") as doubts:
                scenario = Scenario.from_json(text, region)
            self._show(scenario, tokyo, bool(saved.get("longer_search")))
            self._notice.value += "".join(message(f"{name}: {doubt.message}") for doubt in doubts)
        except ValueError as error:
            self._notice.value = message(f"{name}: {error}")
