"""The controls of the Areas tab."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import ipywidgets as w

from ..region import Region
from ..scenarios.areas import groups
from ..scenarios.wording import area_label, number_text
from .inputs import (
    Changed,
    Number,
    Places,
    Scale,
    area_key,
    button,
    labelled,
    set_children,
    zone_options,
)

LABELS = {"land_factors": "Land price", "demand_factors": "Demand"}


class Areas:
    """A menu of areas, and for the one that is chosen: its land price, its demand, and a ban.

    Below them is a button for each factor that has been changed, which undoes it.
    """

    def __init__(self, region: Region, forbidden: Places, changed: Changed) -> None:
        self._region, self._forbidden, self._changed = region, forbidden, changed
        self._factors: dict[str, dict[str, float]] = {name: {} for name in LABELS}
        self._errors: dict[str, str] = {}  # for each box that holds no factor
        self._showing = False  # while the boxes are being set, and not typed in

        options = [("choose…", "")]
        options += [(area_label(region, area), area) for area in groups(region)]
        options += zone_options(region, slice(None))
        self.menu = w.Dropdown(options=options, **labelled("Area"))
        self.menu.observe(lambda _: self._chosen(), "value")
        self.boxes = {
            name: Number(f"{label} here (×)", partial(self._typed, name), Scale(0, 3, 0.05))
            for name, label in LABELS.items()
        }
        self.ban = w.Checkbox(**labelled("No center here"))
        self.ban.observe(self._banned, "value")
        self._edits = w.HBox(layout={"flex_flow": "row wrap"})
        rows = [self.menu, *(box.widget for box in self.boxes.values()), self.ban, self._edits]
        self.widget = w.VBox(rows)
        self._fill_boxes()

    @property
    def value(self) -> dict[str, dict[str, float]]:
        """The scenario's `land_factors` and `demand_factors`. A box that holds no number raises."""
        if self._errors:
            raise ValueError(". ".join(self._errors.values()))
        return {name: dict(factors) for name, factors in self._factors.items()}

    @value.setter
    def value(self, settings: Mapping[str, Mapping[str, float]]) -> None:
        self._factors = {name: {} for name in LABELS}
        for name in LABELS:
            for area, factor in settings[name].items():
                key = area_key(self._region, area)  # two spellings of one area multiply
                self._set(name, key, self._factors[name].get(key, 1) * factor)
        self._fill_boxes()

    def _set(self, name: str, area: str, factor: float) -> None:
        if factor == 1:
            self._factors[name].pop(area, None)
        else:
            self._factors[name][area] = factor

    def _fill_boxes(self) -> None:
        """Show the chosen area's own factors."""
        area = self.menu.value
        self._showing = True
        for name, box in self.boxes.items():
            box.value = self._factors[name].get(area, 1.0)
            box.box.disabled = box.slider.disabled = not area
        self._showing = False
        self._errors = {}
        self.refresh()

    def _chosen(self) -> None:
        """Another area's factors replace a bad entry, and the scenario then has a plan again."""
        had_errors = bool(self._errors)
        self._fill_boxes()
        if had_errors:
            self._changed()

    def _typed(self, name: str) -> None:
        if self._showing:
            return
        try:
            self._set(name, self.menu.value, self.boxes[name].value or 0)
            self._errors.pop(name, None)
        except ValueError as error:
            self._errors[name] = str(error)
        self._changed()

    def _banned(self, change: Any) -> None:
        is_listed = self.menu.value in self._forbidden.value
        if change.new != is_listed:
            self._forbidden.include(self.menu.value, change.new)

    def refresh(self) -> None:
        """Bring the tick and the buttons up to date with the factors and the forbidden list."""
        self.ban.value = self.menu.value in self._forbidden.value
        self.ban.disabled = not self.menu.value

        edits = []  # each button's text, and its action
        for name, label in LABELS.items():
            for area, factor in self._factors[name].items():
                text = f"{label} × {number_text(factor)}: {area_label(self._region, area)} ✕"
                edits.append((text, partial(self._undo, name, area)))
        shown = [each.description for each in self._edits.children]
        if [text for text, _ in edits] != shown:
            set_children(self._edits, [button(text, undo) for text, undo in edits])

    def _undo(self, name: str, area: str) -> None:
        self._set(name, area, 1)
        self._fill_boxes()
        self._changed()
