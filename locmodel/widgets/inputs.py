"""Single controls. Each has a `widget` to show, and a `value` in the library's own units."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import ipywidgets as w
import numpy as np

from ..checks import number
from ..files.vocabulary import readings
from ..plots.basemap import round_down
from ..region import Region
from ..scenarios.areas import is_zone, zones_in
from ..scenarios.wording import area_label, number_text
from .scripted import Keys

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
    old = box.children
    box.children = list(children)
    for widget in old:
        widget.close()


class Scale(NamedTuple):
    """A slider's ends and step, and the most that may be typed, all in the units shown."""

    low: float
    high: float
    step: float
    most: float = np.inf

    def suited_to(self, multiple: float) -> "Scale":
        """The scale for a value that is this multiple of the usual one. A share keeps its scale."""
        if self.most < np.inf or not multiple:
            return self
        factor = float(round_down(1.5 * multiple))  # so 1, for a value that is near the usual one
        return Scale(self.low * factor, self.high * factor, self.step * factor)

    def notch(self, value: float) -> float:
        """The slider's position that is nearest to this value."""
        within = min(max(value, self.low), self.high)
        steps = round((within - self.low) / self.step)
        return _tidy(self.low + steps * self.step)


def _tidy(position: float) -> float:
    """A browser may send 5.000000001 for 5."""
    return float(f"{position:.8g}")


class Number:
    """A number to type and, given a `scale`, a slider that follows it.

    A label with (%) shows a fraction in percent. With a `placeholder`, the box may be left empty.
    It is a text box, because a browser's own number box turns 1,5 into 15.
    """

    def __init__(
        self, label: str, changed: Changed, scale: Scale | None = None, placeholder: str = ""
    ) -> None:
        self.description, self._changed, self._scale = label, changed, scale
        self._percent = "(%)" in label
        self._may_be_empty = bool(placeholder)
        self._given: float | None = None
        self.box = w.Text(continuous_update=False, **labelled(label, "280px" if scale else "98%"))
        self.box.placeholder = placeholder or self.box.placeholder
        self.box.observe(self._typed, "value")
        self.widget = self.box
        if scale:
            self.slider = w.FloatSlider(scale.low, min=scale.low, max=scale.high, step=scale.step)
            self.slider.readout = False
            self.slider.layout.flex = "1 1 60px"
            self.slider.observe(self._slid, "value")
            self.widget = w.HBox([self.box, self.slider])

    def rescale(self, scale: Scale) -> None:
        """Give the slider other ends. The number in the box stays as it is."""
        self._scale = scale
        self.slider.unobserve(self._slid, "value")
        with self.slider.hold_sync(), self.slider.hold_trait_notifications():
            self.slider.min, self.slider.max, self.slider.step = scale.low, scale.high, scale.step
        self._follow_the_box()
        self.slider.observe(self._slid, "value")

    def _number(self) -> float | None:
        """A comma is a decimal mark only where it cannot be setting thousands apart."""
        found = readings(self.box.value)
        return found.get(".", found.get(","))

    def _notch(self) -> float | None:
        """Where the box's number puts the slider, if there are both."""
        typed = self._number()
        if self._scale is None or typed is None:
            return None
        return self._scale.notch(typed)

    def _follow_the_box(self) -> None:
        # A slider that is there but for rounding is left: a correction would undo a key pressed meanwhile.
        notch = self._notch()
        if notch is not None and _tidy(self.slider.value) != notch:
            self.slider.value = notch

    def _typed(self, _: Any) -> None:
        self._follow_the_box()
        self._changed()

    def _slid(self, change: Any) -> None:
        if _tidy(change.new) != self._notch():
            self.box.value = number_text(_tidy(change.new))

    @property
    def value(self) -> float | None:
        text = self.box.value.strip()
        if self._given is not None and text == number_text(self._given, self._percent):
            return self._given  # to its last bit, which the text may not show
        if not text and self._may_be_empty:
            return None
        typed = self._checked(text)
        value = typed / 100 if self._percent else typed
        return float(f"{value:.12g}")

    @value.setter
    def value(self, value: float | None) -> None:
        self._given = value
        self.box.value = number_text(value, self._percent)

    def _checked(self, text: str) -> float:
        """The number in the box, in the units shown. Anything else raises an error."""
        typed = self._number()
        if typed is None:
            raise ValueError(f"{self.description} must be a number, got {text!r}")
        if self._scale is None:
            return number(self.description, typed)
        comma_is_unclear = "," in text and len(readings(text)) > 1
        if comma_is_unclear and typed > self._scale.high:
            raise ValueError(
                f"{self.description} is {text}: write it with a point, or with no comma"
            )
        return number(self.description, typed, 0, self._scale.most)


def area_key(region: Region, area: str) -> str:
    """One spelling for each area: a zone is known by its id. An unknown area raises an error."""
    inside = zones_in(region, area)
    if is_zone(region, area):
        return str(region.zones["id"].iloc[inside.argmax()])
    return area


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
        self.menu.add_class("locmodel-adds")  # so that typing a name adds nothing before Enter
        self.menu.observe(self._add, "value")
        self._chosen = w.HBox(layout={"flex_flow": "row wrap"})
        self.widget = w.VBox([self.menu, self._chosen, Keys()])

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
