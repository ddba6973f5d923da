"""The panel's pinned scenarios: a row for each, under the baseline that it is measured from."""

from collections.abc import Callable, Container, Iterable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ..scenarios.answers import Answer
from ..scenarios.comparing import KEPT, MOVED, amounts, effects
from ..solution import as_text
from .inputs import button, set_children

HEADINGS = ("Scenario", "Cost each day", "CO₂ each day", KEPT, MOVED, "Centers")


def unused_name(name: str, taken: Container[str]) -> str:
    """The name itself, or else such as "Dear land (2)"."""
    unused, copies = name, 1
    while unused in taken:
        copies += 1
        unused = f"{name} ({copies})"
    return unused


class Pins(w.VBox):
    def __init__(self, restore: Callable[[Answer], None]) -> None:
        super().__init__()
        self.add_class("locmodel-table")
        self.pins: dict[str, Answer] = {}
        self._restore = restore

    def name_of(self, answer: Answer) -> str | None:
        """The name under which this answer is pinned, if it is."""
        return next((name for name, pin in self.pins.items() if pin.repeats(answer)), None)

    def add(self, answer: Answer) -> None:
        """An answer has one row, so pinning it again only renames it."""
        self.pins = {name: pin for name, pin in self.pins.items() if not pin.repeats(answer)}
        name = unused_name(answer.scenario.name, self.pins)
        self.pins[name] = answer.named(name)
        self._draw()

    def remove(self, name: str) -> None:
        self.pins.pop(name, None)
        self._draw()

    def by_baseline(self) -> dict[Answer, list[Answer]]:
        """For each baseline, itself and then its pins."""
        groups: dict[Answer, list[Answer]] = {}
        for pin in self.pins.values():
            groups.setdefault(pin.baseline, [pin.baseline]).append(pin)
        return groups

    def _draw(self) -> None:
        rows = []
        for baseline, *pins in self.by_baseline().values():
            place = baseline.region.name or "this region"
            rows.append(self._row(baseline, f"{baseline.scenario.name} on {place}", ["", ""]))
            rows += map(self._pin_row, pins)
        if rows:
            rows.insert(0, w.HBox([_cells(HEADINGS, "b")]))
        set_children(self, rows)

    def _pin_row(self, pin: Answer) -> Any:
        name = pin.scenario.name
        row = self._row(pin, name, effects(pin).values())
        row.children += (button("Remove", partial(self.remove, name)),)
        return row

    def _row(self, answer: Answer, title: str, changes: Iterable[str]) -> Any:
        each_day = amounts(answer.plan)
        centers = ", ".join(answer.plan.names)
        texts = [title, each_day["total_yen"], each_day["co2_t"], *changes, centers]
        restore = button("Restore", partial(self._restore, answer), "Set the controls to this")
        return w.HBox([_cells(texts, "span"), restore])


def _cells(texts: Iterable[str], tag: str) -> Any:
    cells = "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
    html = as_text(f'<div class="locmodel-row">{cells}</div>')
    return w.HTML(html, layout={"width": "calc(100% - 170px)", "flex": "none"})
