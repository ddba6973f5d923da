"""The panel's pinned scenarios: a row for each, with buttons to restore it and to remove it."""

from collections.abc import Callable, Iterable
from functools import partial
from html import escape
from typing import Any, NamedTuple

import ipywidgets as w

from ..scenarios import Scenario, compare
from ..solution import Solution, as_text
from .inputs import button, set_children
from .tokyos import Tokyo


class Pin(NamedTuple):
    """All that is needed to show a plan again. The scenario carries the pin's name."""

    scenario: Scenario
    tokyo: Tokyo | None
    plan: Solution
    longer: bool = False  # the plan came from the longer search
    verdict: str = ""  # if the attempt at a proof had ended


class Pins(w.VBox):
    def __init__(self, restore: Callable[[Pin], None]) -> None:
        super().__init__()
        self.add_class("locmodel-table")
        self.pins: dict[str, Pin] = {}
        self._restore = restore

    def add(self, pin: Pin) -> None:
        self.pins[pin.scenario.name] = pin
        self._draw()

    def remove(self, name: str) -> None:
        self.pins.pop(name, None)
        self._draw()

    def _draw(self) -> None:
        rows = []
        if self.pins:
            table = compare({name: pin.plan for name, pin in self.pins.items()})
            rows.append(w.HBox([_cells(table.columns, "b")]))
            for cells, (name, pin) in zip(table.to_numpy(), self.pins.items(), strict=True):
                restore = button("Restore", partial(self._restore, pin), "Set the controls to this")
                remove = button("Remove", partial(self.remove, name))
                rows.append(w.HBox([_cells(cells, "span"), restore, remove]))
        set_children(self, rows)


def _cells(texts: Iterable[str], tag: str) -> Any:
    cells = "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
    html = as_text(f'<div class="locmodel-row">{cells}</div>')
    return w.HTML(html, layout={"width": "calc(100% - 170px)", "flex": "none"})
