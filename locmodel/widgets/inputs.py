"""Single controls. Each has a `widget` to show, and a `value` in the library's own units.

As on a dropdown, `description` names the control and `label` is its value as shown.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np

from ..checks import number
from ..region import Region


def labelled(label: str, width: str = "98%") -> dict[str, Any]:
    style = {"description_width": "175px"}
    return {"description": label, "style": style, "layout": {"width": width, "flex": "none"}}


def button(label: str, action: Callable[[], Any], tooltip: str = "") -> Any:
    layout = {"width": "auto", "min_width": "70px", "flex": "none"}
    widget = w.Button(description=label, tooltip=tooltip, layout=layout)
    widget.on_click(lambda _: action())
    return widget


class Scale(NamedTuple):
    """A slider's ends and step, and the most that may be typed, all in the units shown."""

    low: float
    high: float
    step: float
    most: float = np.inf


class Dial:
    """A number to type, and a slider that follows it. A label with (%) shows a fraction in percent.

    The box holds the value: a slider would round it to its step, and keep it between its ends.
    """

    def __init__(self, label: str, scale: Scale, changed: Callable[[], None]) -> None:
        self.description, self._scale, self._changed = label, scale, changed
        self._unit = 100 if "(%)" in label else 1
        self._given = 0.0
        self.box = w.FloatText(**labelled(label, "260px"))
        self.slider = w.FloatSlider(min=scale.low, max=scale.high, step=scale.step, readout=False)
        self.slider.layout.flex = "1 1 60px"
        self.slider.value = self._notch()
        self.box.observe(self._typed, "value")
        self.slider.observe(self._slid, "value")
        self.widget = w.HBox([self.box, self.slider])

    def _notch(self) -> float:
        low, high, step, _ = self._scale
        return round(low + step * round((min(max(self.box.value, low), high) - low) / step), 9)

    def _typed(self, _: Any) -> None:
        self.slider.value = self._notch()
        self._changed()

    def _slid(self, change: Any) -> None:
        if round(change.new, 9) != self._notch():
            self.box.value = round(change.new, 9)

    def _shown(self, value: float) -> float:
        return float(f"{value * self._unit:.12g}")

    @property
    def label(self) -> str:
        return f"{self.box.value:,.12g}"

    @property
    def value(self) -> float:
        if self.box.value == self._shown(self._given):  # so that it comes back to its last bit
            return self._given
        least = -100 if self._scale.low < 0 else 0
        typed = number(self.description, self.box.value, least, self._scale.most)
        return float(f"{typed / self._unit:.12g}")

    @value.setter
    def value(self, value: float) -> None:
        self._given = value
        self.box.value = self._shown(value)


class Limit:
    """A number, or nothing for no limit."""

    def __init__(self, label: str, changed: Callable[[], None]) -> None:
        self.description = label
        self.widget = w.Text(placeholder="no limit", continuous_update=False, **labelled(label))
        self.widget.observe(lambda _: changed(), "value")

    @property
    def label(self) -> str:
        return str(self.widget.value.strip())

    @property
    def value(self) -> float | None:
        name, text = self.description, self.label
        try:
            typed = float(re.sub(r"(?<=\d),(?=\d{3}\b)", "", text)) if text else None
        except ValueError:
            raise ValueError(f"{name} must be a number or empty, got {text!r}") from None
        return None if typed is None else number(name, typed)

    @value.setter
    def value(self, value: float | None) -> None:
        self.widget.value = "" if value is None else f"{value:,}".removesuffix(".0")


def place_labels(region: Region) -> dict[str, str]:
    """For each candidate's id, a name that no other has; in alphabetical order."""
    zones = region.zones[region.candidate].sort_values("name", kind="stable")
    twins = zones["name"].duplicated(keep=False)
    labels = np.where(twins, zones["name"] + " [" + zones["id"] + "]", zones["name"])
    return dict(zip(zones["id"], labels.tolist(), strict=True))


class Places:
    """A list of places, by id: a menu adds one, and its button takes it off."""

    def __init__(self, label: str, region: Region, changed: Callable[[], None]) -> None:
        self.description, self._labels, self._changed = label, place_labels(region), changed
        self._region, self._ids = region, region.zones["id"].tolist()
        self._buttons: dict[str, Any] = {}
        options = [("choose…", ""), *((name, key) for key, name in self._labels.items())]
        self.menu = w.Dropdown(options=options, **labelled(label))
        self.menu.observe(self._add, "value")
        self.chosen = w.HBox(layout={"flex_flow": "row wrap"})
        self.widget = w.VBox([self.menu, self.chosen])

    def _add(self, change: Any) -> None:
        if change.new:
            self.value = (*self.value, change.new)
            self.menu.value = ""

    @property
    def value(self) -> tuple[str, ...]:
        return tuple(self._buttons)

    @value.setter
    def value(self, places: tuple[str, ...]) -> None:
        keys = dict.fromkeys(self._ids[self._region.position(place)] for place in places)
        old = dict(self._buttons)
        self._buttons = {key: old.pop(key, None) or self._button(key) for key in keys}
        self.chosen.children = list(self._buttons.values())
        for gone in old.values():
            gone.close()
        self._changed()

    @property
    def label(self) -> str:
        return " + ".join(self._labels.get(key, key) for key in self.value)

    @property
    def positions(self) -> list[int]:
        return [self._ids.index(key) for key in self.value]

    def include(self, position: int, wanted: bool) -> None:
        key = self._ids[position]
        others = tuple(other for other in self.value if other != key)
        self.value = (*others, key) if wanted else others

    def _button(self, key: str) -> Any:
        # A button's description is plain text: Jupyter renders neither markup nor TeX in it.
        label = f"{self._labels.get(key, key)} ✕"
        return button(label, lambda: self.include(self._ids.index(key), False))
