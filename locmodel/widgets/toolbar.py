"""The panel's buttons for keeping an answer: as the baseline, a pin, a file or a report."""

import warnings
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import ipywidgets as w

from ..files.export import plan_csv
from ..scenarios import Scenario, saving
from ..scenarios.answers import Answer, Answers, Baseline
from ..scenarios.report import report_html
from ..scenarios.scenario import differences
from ..scenarios.wording import settings_text
from .controls import Controls
from .display import message
from .inputs import button
from .pins import Pins, unused_name
from .tokyos import Tokyo, region_of, tokyo_with_fingerprint, which_tokyo
from .transfer import Transfer


def baseline_title(name: str) -> str:
    """What the pins and the report call a baseline, given the name of its scenario."""
    if name in ("", Scenario.name):
        return "Baseline"
    if name.startswith("Baseline"):
        return name
    return f"Baseline: {name}"


class Toolbar(w.HBox):
    """It writes what went wrong in `notice`. `reset` and `longer` are the panel's own actions."""

    def __init__(
        self,
        controls: Controls,
        answers: Answers,
        notice: Any,
        reset: Callable[[], None],
        longer: Callable[[], None],
    ) -> None:
        self._controls, self._answers, self._notice = controls, answers, notice
        self._longer = longer
        self._restored_name = ""
        self.pins = Pins(self._restore)
        # The name is sent when the box loses the focus, and so before the click that takes it away.
        self.name = w.Text(placeholder="Name this scenario", continuous_update=False)
        self.name.layout.width = "150px"
        self.keepers = [
            button("Pin", self.pin, "Keep this scenario, to compare it and to report on it"),
            button("Set as baseline", self._set_baseline, "Measure changes from this scenario"),
            button("Download report", self._download_report, "This scenario and every pin"),
            button("Download plan", self._download_plan, "Each zone and its center, as CSV"),
            button("Save scenario", self._save, "A file that Open scenario reads back"),
        ]
        self.files = Transfer(self.load)
        back = button("Reset", reset, "Go back to the baseline")
        row = [back, self.name, *self.keepers, self.files]
        super().__init__(row, layout={"flex_flow": "row wrap"})

    def forget_restored_name(self) -> None:
        """After a change, it is the name of another scenario."""
        if self.name.value == self._restored_name:
            self.name.value = ""

    def allow_keeping(self, allowed: bool) -> None:
        for keeper in self.keepers:
            keeper.disabled = not allowed

    @property
    def _typed_name(self) -> str:
        return str(self.name.value.strip())

    def _present(self, failure: str) -> Answer | None:
        """The answer to what the controls say now, with a name. If there is none, say `failure`."""
        self._notice.value = ""
        try:
            answer = self._answers.to(self._controls.read(), self._controls.region)
        except ValueError as error:
            self._notice.value = message(f"{failure}: {error}")
            return None
        changes = differences(answer.scenario, answer.baseline.scenario)
        name = (
            self._typed_name or self.pins.name_of(answer) or settings_text(changes, answer.region)
        )
        return answer.named(name or "No change")

    def pin(self) -> None:
        if answer := self._present("Nothing was pinned"):
            self.pins.add(answer)
            self.name.value = ""

    def _set_baseline(self) -> None:
        """The pins that there are keep their own baseline, so the new one needs another title."""
        answer = self._present("The baseline is unchanged")
        if answer is None:
            return
        is_at_home = answer.region is self._answers.baseline.region
        if is_at_home and answer.repeats(answer.baseline) and not self._typed_name:
            return  # it is the baseline already

        taken = {baseline.scenario.name for baseline in self.pins.by_baseline()}
        title = unused_name(baseline_title(self._typed_name), taken)
        baseline = Baseline(answer.named(title).scenario, answer.region, title)
        baseline.adopt(answer)
        self._answers.baseline = baseline
        self.name.value = ""
        self._controls.start_from(baseline.scenario)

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
            if not any(map(shown.repeats, group)):
                group.append(shown)
        if not groups:
            return
        checked = [list(map(self._answers.checked, group)) for group in groups.values()]
        self.files.offer("report.html", report_html(checked).encode())

    def _restore(self, pin: Answer) -> None:
        self._show(pin.scenario, which_tokyo(pin.region), pin.longer)

    def _show(self, scenario: Scenario, tokyo: Tokyo | None, longer: bool) -> None:
        self._controls.show(scenario, tokyo)
        self.name.value = self._restored_name = scenario.name
        if longer:
            self._longer()

    def load(self, name: str, text: bytes) -> None:
        """Open a scenario. Its fingerprint tells which Tokyo it was saved for."""
        try:
            saved = saving.loads(text)
            tokyo = None
            if self._controls.is_tokyo:
                tokyo = tokyo_with_fingerprint(saved.get("region"))
            region = region_of(tokyo) if tokyo else self._controls.region
            with warnings.catch_warnings(record=True, action="always") as doubts:
                scenario = Scenario.from_json(text, region)
            self._show(scenario, tokyo, bool(saved.get("longer_search")))
            self._notice.value += "".join(message(f"{name}: {doubt.message}") for doubt in doubts)
        except ValueError as error:
            self._notice.value = message(f"{name}: {error}")
