"""The panel's pinned scenarios: a row for each, under the baseline that it is measured from."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ..scenarios.answers import Answer
from ..scenarios.comparing import KEPT, MOVED, effects, totals
from ..solution import as_text
from .inputs import button, set_children

HEADINGS = ("Scenario", "Cost each day", "CO₂ each day", KEPT, MOVED, "Centers")


class Pins(w.VBox):
    def __init__(self, restore: Callable[[Answer], None]) -> None:
        super().__init__()
        self.add_class("locmodel-table")
        self.pins: dict[str, Answer] = {}
        self._restore = restore

    def add(self, pin: Answer) -> None:
        name, copies = pin.scenario.name, 1
        while name in self.pins:
            copies += 1
            name = f"{pin.scenario.name} ({copies})"
        self.pins[name] = replace(pin, scenario=replace(pin.scenario, name=name))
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
        rows = [self._row(answer) for group in self.by_baseline().values() for answer in group]
        set_children(self, [w.HBox([_cells(HEADINGS, "b")]), *rows] if rows else [])

    def _row(self, answer: Answer) -> Any:
        name, changes = answer.scenario.name, list(effects(answer).values())
        buttons = [button("Restore", partial(self._restore, answer), "Set the controls to this")]
        if answer.measured_from:
            buttons.append(button("Remove", partial(self.remove, name)))
        else:
            name, changes = f"{name} on {answer.region.name or 'this region'}", ["", ""]
        amounts = totals(answer.plan, answer.plan)["Each day"].tail(2)
        texts = [name, *amounts, *changes, ", ".join(answer.plan.names)]
        return w.HBox([_cells(texts, "span"), *buttons])


def _cells(texts: Iterable[str], tag: str) -> Any:
    cells = "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
    html = as_text(f'<div class="locmodel-row">{cells}</div>')
    return w.HTML(html, layout={"width": "calc(100% - 170px)", "flex": "none"})
