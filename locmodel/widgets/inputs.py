"""Single controls. Each has a `widget` to show, and a `value` in the library's own units."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np

from ..checks import number
from ..files.vocabulary import readings
from ..region import Region
from ..scenarios.areas import groups, is_zone, zones_in
from ..scenarios.wording import area_label, number_text

Changed = Callable[[], None]


def labelled(label: str, width: str = "98%") -> dict[str, Any]:
    style = {"description_width": "206px"}
    return {"description": label, "style": style, "layout": {"width": width, "flex": "none"}}


def button(label: str, action: Callable[[], Any], tooltip: str = "") -> Any:
    """A button's label is plain text: Jupyter renders neither markup nor TeX in it."""
    layout = {"width": "auto", "min_width": "60px", "flex": "none"}
    widget = w.Button(description=label, tooltip=tooltip, layout=layout)
    widget.on_click(lambda _: action())
    return widget


def set_children(box: Any, children: Iterable[Any]) -> None:
    """Replace a box's widgets, and close the old ones, which would otherwise stay in memory."""
    old, box.children = box.children, list(children)
    for widget in old:
        widget.close()


class Scale(NamedTuple):
    """A slider's ends and step, and the most that may be typed, all in the units shown."""

    low: float
    high: float
    step: float
    most: float = np.inf


class Number:
    """A number to type and, given a `scale`, a slider that follows it.

    A label with (%) shows a fraction in percent. With a `placeholder`, the box may be left empty.
    It is a text box, because a browser's own number box turns 1,5 into 15.
    """

    def __init__(
        self, label: str, changed: Changed, scale: Scale | None = None, placeholder: str = ""
    ) -> None:
        self.description, self._changed, self._scale = label, changed, scale
        self._percent, self._placeholder = "(%)" in label, placeholder
        self._given: float | None = None
        self.box = w.Text(continuous_update=False, **labelled(label, "280px" if scale else "98%"))
        self.box.placeholder = placeholder or self.box.placeholder
        self.box.observe(self._typed, "value")
        self.widget = self.box
        if scale:
            self.slider = w.FloatSlider(scale.low, min=scale.low, max=scale.high, step=scale.step)
            self.slider.readout, self.slider.layout.flex = False, "1 1 60px"
            self.slider.observe(self._slid, "value")
            self.widget = w.HBox([self.box, self.slider])

    def _number(self) -> float | None:
        """A comma is a decimal mark only where it cannot be setting thousands apart."""
        found = readings(self.box.value)
        return found.get(".", found.get(","))

    def _notch(self) -> float | None:
        """The slider's position that is nearest to the box's number."""
        if self._scale is None or (typed := self._number()) is None:
            return None
        low, high, step, _ = self._scale
        return round(low + step * round((min(max(typed, low), high) - low) / step), 9)

    def _typed(self, _: Any) -> None:
        # A browser may send 5.000000001. Correcting that would undo any key pressed meanwhile.
        if (notch := self._notch()) is not None and round(self.slider.value, 9) != notch:
            self.slider.value = notch
        self._changed()

    def _slid(self, change: Any) -> None:
        if round(change.new, 9) != self._notch():
            self.box.value = number_text(round(change.new, 9))

    @property
    def value(self) -> float | None:
        text, typed = self.box.value.strip(), self._number()
        if self._given is not None and text == number_text(self._given, self._percent):
            return self._given  # to its last bit, which the text may not show
        if typed is None and (text or not self._placeholder):
            raise ValueError(f"{self.description} must be a number, got {text!r}")
        if typed is None:
            return None
        if self._scale and typed > self._scale.high and "," in text and len(readings(text)) > 1:
            raise ValueError(
                f"{self.description} is {text}: write it with a point, or with no comma"
            )
        number(self.description, typed, 0, self._scale.most if self._scale else np.inf)
        return float(f"{typed / 100 if self._percent else typed:.12g}")

    @value.setter
    def value(self, value: float | None) -> None:
        self._given = value
        self.box.value = number_text(value, self._percent)


def area_key(region: Region, area: str) -> str:
    """One spelling for each area: a zone is known by its id. An unknown area raises an error."""
    inside = zones_in(region, area)
    return str(region.zones["id"].iloc[inside.argmax()]) if is_zone(region, area) else area


def zone_options(region: Region, which: Any) -> list[tuple[str, str]]:
    """A menu's entries for some of the zones, in alphabetical order, each with a label of its own."""
    zones = region.zones[which].sort_values("name", kind="stable")
    twins = zones["name"].duplicated(keep=False)
    labels = np.where(twins, zones["name"] + " [" + zones["id"] + "]", zones["name"])
    return list(zip(labels.tolist(), zones["id"], strict=True))


class Places:
    """A list of sites or areas: a menu adds a site, and each entry's button takes it off."""

    def __init__(self, label: str, region: Region, changed: Changed) -> None:
        self.description, self._region, self._changed = label, region, changed
        self._keys: tuple[str, ...] = ()
        options = [("choose…", ""), *zone_options(region, region.candidate)]
        self.menu = w.Dropdown(options=options, **labelled(label))
        self.menu.observe(self._add, "value")
        self._chosen = w.HBox(layout={"flex_flow": "row wrap"})
        self.widget = w.VBox([self.menu, self._chosen])

    def _add(self, change: Any) -> None:
        if change.new:
            self.include(change.new, True)
            self.menu.value = ""

    @property
    def value(self) -> tuple[str, ...]:
        return self._keys

    @value.setter
    def value(self, places: tuple[str, ...]) -> None:
        self._keys = tuple(dict.fromkeys(area_key(self._region, place) for place in places))
        set_children(self._chosen, map(self._button, self._keys))
        self._changed()

    def include(self, key: str, wanted: bool) -> None:
        others = tuple(other for other in self._keys if other != key)
        self.value = (*others, key) if wanted else others

    def _button(self, key: str) -> Any:
        return button(f"{area_label(self._region, key)} ✕", lambda: self.include(key, False))


class Areas:
    """A menu of areas, and for the one that is chosen: its land price, its demand, and a ban.

    Below them is a button for each factor that has been changed, which undoes it.
    """

    LABELS: Mapping[str, str] = {"land_factors": "Land price", "demand_factors": "Demand"}

    def __init__(self, region: Region, forbidden: Places, changed: Changed) -> None:
        self._region, self._forbidden, self._changed = region, forbidden, changed
        self._factors: dict[str, dict[str, float]] = {name: {} for name in self.LABELS}
        self._showing = False  # while the boxes are being set, and not typed in
        options = [(area_label(region, area), area) for area in groups(region)]
        options = [("choose…", ""), *options, *zone_options(region, slice(None))]
        self.menu = w.Dropdown(options=options, **labelled("Area"))
        self.menu.observe(lambda _: self._choose(), "value")
        self.boxes = {
            name: Number(f"{label} here (×)", self._typed, Scale(0, 3, 0.05))
            for name, label in self.LABELS.items()
        }
        self.ban = w.Checkbox(**labelled("No center here"))
        self.ban.observe(self._banned, "value")
        self._edits = w.HBox(layout={"flex_flow": "row wrap"})
        rows = [self.menu, *(box.widget for box in self.boxes.values()), self.ban, self._edits]
        self.widget = w.VBox(rows)
        self._choose()

    @property
    def value(self) -> dict[str, dict[str, float]]:
        """The scenario's `land_factors` and `demand_factors`. A box that holds no number raises."""
        factors = {name: dict(each) for name, each in self._factors.items()}
        for name, box in self.boxes.items() if self.menu.value else ():
            factors[name][self.menu.value] = box.value or 0
        return {name: {a: f for a, f in each.items() if f != 1} for name, each in factors.items()}

    @value.setter
    def value(self, factors: Mapping[str, Mapping[str, float]]) -> None:
        self._factors = {name: {} for name in self.LABELS}
        for name, own in self._factors.items():
            for area, factor in factors[name].items():
                key = area_key(self._region, area)
                own[key] = own.get(key, 1) * factor
        self._choose()

    def _choose(self) -> None:
        """Show the chosen area's own factors."""
        area, self._showing = self.menu.value, True
        for name, box in self.boxes.items():
            box.value = self._factors[name].get(area, 1.0)
            box.box.disabled = box.slider.disabled = not area
        self._showing = False
        self.refresh()

    def _typed(self) -> None:
        if not self._showing:
            with suppress(ValueError):  # the panel reads the value too, and reports the error
                self._factors = self.value
            self._changed()

    def _banned(self, change: Any) -> None:
        if change.new != (self.menu.value in self._forbidden.value):
            self._forbidden.include(self.menu.value, change.new)

    def refresh(self) -> None:
        """Bring the tick and the buttons up to date with the factors and the forbidden list."""
        self.ban.value = self.menu.value in self._forbidden.value
        self.ban.disabled = not self.menu.value
        labels = {
            (name, area): f"{label} × {number_text(factor)}: {area_label(self._region, area)} ✕"
            for name, label in self.LABELS.items()
            for area, factor in self._factors[name].items()
        }
        if list(labels.values()) != [each.description for each in self._edits.children]:
            set_children(self._edits, (button(labels[e], partial(self._undo, *e)) for e in labels))

    def _undo(self, name: str, area: str) -> None:
        self._factors[name].pop(area, None)
        self._choose()
        self._changed()
