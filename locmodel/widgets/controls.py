"""The what-if panel's controls, and how they map to a Scenario."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import ipywidgets as w

from ..region import Region
from ..scenarios.scenario import Scenario, differences, settings
from .inputs import Dial, Limit, Places, Scale, labelled
from .tokyos import FITS, Tokyo

FACTOR, LOADING, GROWTH = Scale(0, 3, 0.05), Scale(10, 100, 1, most=100), Scale(-90, 200, 5)
DIALS = {
    "Prices": {
        "transport_rate_factor": ("Transport rate (×)", FACTOR),
        "delivery_rate_factor": ("Delivery rate (×)", FACTOR),
        "land_price_factor": ("Land price (×)", FACTOR),
        "floor_price": ("Floor price (yen/m²·day)", Scale(0, 120, 1)),
        "exponent": ("Scale exponent", Scale(0, 1, 0.01, most=1)),
    },
    "Trucks": {
        "transport_loading": ("Transport loading (%)", LOADING),
        "delivery_loading": ("Delivery loading (%)", LOADING),
        "transport_capacity_t": ("Transport capacity (t)", Scale(1, 25, 0.5)),
        "delivery_capacity_t": ("Delivery capacity (t)", Scale(0.5, 12, 0.25)),
        "transport_co2_g_km": ("Transport CO₂ (g/km)", Scale(0, 1000, 10)),
        "delivery_co2_g_km": ("Delivery CO₂ (g/km)", Scale(0, 1000, 10)),
    },
    "Demand": {
        "core_growth": ("Growth in the core (%)", GROWTH),
        "suburb_growth": ("Growth in the suburbs (%)", GROWTH),
    },
}
LIMITS = {"center_minimum_t": "Least size (t/day)", "center_capacity_t": "Greatest size (t/day)"}
PLACES = {"fixed": "Fixed open", "forbidden": "Forbidden"}
HINTS = {
    "Prices": "Factors multiply the region's own values. Exponent 1 has no economies of scale.",
    "Trucks": "Transport runs into a center, and delivery out of it.",
    "Demand": "The core is the innermost half of the demand.",
    "Sites": "The sizes bind each center that is in use. A place's button takes it off its list.",
    "Tokyo": "The paper's survey is not available, so demand and rates are our reconstruction. "
    "The baseline stays on the Tokyo that the panel opened with.",
}
OBJECTIVES = [("Cost", "cost"), ("CO₂", "co2"), ("Cost with a carbon price", "carbon")]
RULES = [("Nearest center", "nearest"), ("Cheapest center", "cheapest")]


class Controls:
    """The tab that chooses a Tokyo is there only if the region is one."""

    def __init__(self, region: Region, tokyo: Tokyo | None, changed: Callable[[], None]) -> None:
        self._region, self._base = region, Scenario()
        self._changed, self._quiet = changed, False
        most = min(20, region.candidate.sum())
        self.inputs: dict[str, Any] = {
            "centers": w.IntSlider(1, 1, most, **labelled("Number of centers")),
            "objective": w.Dropdown(options=OBJECTIVES, **labelled("Minimise")),
            "carbon_price": w.FloatText(step=100_000, **labelled("Carbon price (yen/t CO₂)")),
            "assign": w.Dropdown(options=RULES, **labelled("Each zone goes to")),
        }
        main = list(self.inputs.values())
        self.fit = w.Dropdown(options=[(v, k) for k, v in FITS.items()], **labelled("Fitted to"))
        self.roads = w.Dropdown(
            options=[("Straight lines", False), ("Roads", True)], **labelled("Distances")
        )
        if tokyo:
            self.fit.value, self.roads.value = tokyo
        for control in (*main, self.fit, self.roads):
            control.observe(lambda _: self._notify(), "value")

        tabs: dict[str, dict[str, Any]] = {
            tab: {name: Dial(*dial, self._notify) for name, dial in dials.items()}
            for tab, dials in DIALS.items()
        }
        tabs["Sites"] = {name: Limit(label, self._notify) for name, label in LIMITS.items()}
        tabs["Sites"] |= {name: Places(text, region, self._notify) for name, text in PLACES.items()}
        pages = {tab: [each.widget for each in inputs.values()] for tab, inputs in tabs.items()}
        for inputs in tabs.values():
            self.inputs |= inputs
        if tokyo:
            pages["Tokyo"] = [self.fit, self.roads]
        small = '<div style="font-size: 0.85em; line-height: 1.4">{}</div>'
        boxes = [w.VBox([*page, w.HTML(small.format(HINTS[tab]))]) for tab, page in pages.items()]
        self.widget = w.VBox([*main, w.Tab(boxes, titles=list(pages))])

    def _notify(self) -> None:
        self.inputs["carbon_price"].disabled = self.inputs["objective"].value != "carbon"
        if not self._quiet:
            self._changed()

    @contextmanager
    def _as_one_change(self) -> Iterator[None]:
        self._quiet = True
        try:
            yield
        finally:
            self._quiet = False
        self._notify()

    @property
    def tokyo(self) -> Tokyo:
        return Tokyo(self.fit.value, self.roads.value)

    @property
    def marks(self) -> dict[str, Any]:
        """The positions of the fixed and the forbidden sites."""
        return {name: self.inputs[name].positions for name in PLACES}

    def read(self) -> Scenario:
        """Settings that have no control keep the values of the scenario last shown."""
        values = {name: control.value for name, control in self.inputs.items()}
        if values["objective"] != "carbon":  # the box is greyed out, and keeps its price for later
            values["carbon_price"] = 0.0
        own = {name: values.pop(name) for name in vars(self._base.parameters) if name in values}
        return replace(self._base, parameters=replace(self._base.parameters, **own), **values)

    def show(self, scenario: Scenario, tokyo: Tokyo | None = None) -> None:
        """Set every control, or none if the scenario names a place that is not here."""
        for place in (*scenario.fixed, *scenario.forbidden):
            self._region.position(place)
        values = settings(scenario)
        with self._as_one_change():
            self._base = scenario
            self.inputs["centers"].max = max(self.inputs["centers"].max, scenario.centers)
            for name, control in self.inputs.items():
                control.value = values[name]
            if tokyo:
                self.fit.value, self.roads.value = tokyo

    def reword(self, error: Exception) -> str:
        """The library's message, with the label of a control in place of its parameter's name."""
        about = re.match(r"(\w+)( (must be|is \d+, but) .*)", str(error), re.DOTALL)
        if about and about[1] in self.inputs:
            return str(self.inputs[about[1]].description + about[2])
        return str(error)

    def changes(self, base: Scenario) -> list[str]:
        """The settings that differ from the base's, as their controls show them."""
        return [
            _reading(self.inputs[name]) if name in self.inputs else f"{name}: {value}"
            for name, value in differences(self.read(), base).items()
        ]

    def cycle(self, site: int) -> None:
        """A free site becomes fixed, a fixed one forbidden, and a forbidden one free."""
        fixed, forbidden = (site in sites for sites in self.marks.values())
        with self._as_one_change():
            self.inputs["fixed"].include(site, not fixed and not forbidden)
            self.inputs["forbidden"].include(site, fixed)


def _reading(control: Any) -> str:
    """A control with no `label`, unlike a menu, shows its value."""
    shown = control.label if hasattr(control, "label") else f"{control.value:,.12g}"
    return f"{control.description}: {shown}"
